//===- ArrayPrimitives.cpp - Primitives that build and rearrange arrays ---===//

#include "Evaluator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Runtime/Files.h"
#include <cmath>
#include <numeric>

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

static Result makeVector(Machine &machine, ArrayRef<int64_t> numbers) {
  Result vector = machine.allocate(getKind<int64_t>(), int64_t(numbers.size()));
  if (succeeded(vector))
    llvm::copy(numbers, vector->getAtoms<int64_t>().begin());
  return vector;
}

/// Boxes `contents`, hiding its first `axes` axes as one index.
static Result hide(Result contents, size_t axes) {
  if (failed(contents))
    return failure();
  Extents hidden(contents->getShape().take_front(axes));
  return makeScalarObject(Box{{hidden}, std::move(*contents)});
}

static LogicalResult checkExtents(Machine &machine, ArrayRef<int64_t> shape) {
  for (int64_t extent : shape)
    if (extent < 0)
      return machine.fail("negative extent " + Twine(extent));
  return success();
}

static Result append(Machine &machine, const Array &xs, const Array &ys) {
  Result result = machine.allocate(
      (xs.empty() ? ys : xs).getKind(),
      join(xs.getLength() + ys.getLength(), xs.getItemShape()));
  if (succeeded(result)) {
    result->write(0, xs, 0, xs.size());
    result->write(xs.size(), ys, 0, ys.size());
  }
  return result;
}

static Result reverseItems(Machine &machine, const Array &xs) {
  int64_t length = xs.getLength();
  return machine.gatherItems(xs, length,
                             [&](int64_t i) { return length - 1 - i; });
}

static Result rotateItems(Machine &machine, const Array &xs, int64_t amount) {
  int64_t length = xs.getLength();
  return machine.gatherItems(xs, length, [&](int64_t i) {
    return (i + amount % length + length) % length;
  });
}

static Result transpose(Machine &machine, const Array &matrix) {
  int64_t rows = matrix.getShape()[0], columns = matrix.getShape()[1];
  return machine.gather(matrix, {columns, rows}, 1, [&](int64_t i) {
    return i % rows * columns + i / rows;
  });
}

static Array flatten(const Array &xs) {
  ArrayRef<int64_t> shape = xs.getShape();
  return xs.view(0, join(countAtoms(shape.take_front(2)), shape.drop_front(2)));
}

static Result windows(Machine &machine, const Array &xs, int64_t width) {
  ArrayRef<int64_t> item = xs.getItemShape();
  return machine.gather(xs, join({xs.getLength() - width + 1, width}, item),
                        countAtoms(item),
                        [&](int64_t i) { return i / width + i % width; });
}

static Result indexItem(Machine &machine, const Array &xs, int64_t position) {
  if (failed(machine.checkPosition(position, xs.getLength())))
    return failure();
  return xs.getItem(position);
}

static Result fillFrame(Machine &machine, ArrayRef<int64_t> frame,
                        const Array &cell) {
  return machine.gather(cell, join(frame, cell.getShape()), cell.size(),
                        [](int64_t) { return 0; });
}

static Result makeIota(Machine &machine, ArrayRef<int64_t> shape) {
  if (failed(checkExtents(machine, shape)))
    return failure();
  Result result = machine.allocate(getKind<int64_t>(), shape);
  if (succeeded(result)) {
    MutableArrayRef<int64_t> atoms = result->getAtoms<int64_t>();
    std::iota(atoms.begin(), atoms.end(), int64_t(0));
  }
  return result;
}

static Result reshape(Machine &machine, ArrayRef<int64_t> shape,
                      const Array &xs) {
  if (failed(checkExtents(machine, shape)))
    return failure();
  if (countAtoms(shape) <= xs.size())
    return xs.view(0, shape);
  if (xs.empty())
    return machine.fail("cannot reshape an array with no atoms to " +
                        toSource(Shape::ofExtents(shape)));
  return machine.gather(xs, shape, 1, [&](int64_t i) { return i % xs.size(); });
}

static Result filter(Machine &machine, ArrayRef<bool> mask, const Array &xs) {
  const bool *next = mask.begin();
  return machine.gatherItems(xs, llvm::count(mask, true), [&](int64_t) {
    next = std::find(next, mask.end(), true);
    return next++ - mask.begin();
  });
}

template <typename T>
static bool isNaN(T atom) {
  return std::isnan(double(atom));
}

static Result grade(Machine &machine, const Array &vector) {
  Result order = makeIota(machine, vector.size());
  if (failed(order) || order->empty())
    return order;
  visitOrderedKind(vector.getKind(), [&]<typename T>() {
    ArrayRef<T> keys = vector.getAtoms<T>();
    auto precedes = [&](int64_t i, int64_t j) {
      if (isNaN(keys[i]) || isNaN(keys[j]))
        return std::pair(isNaN(keys[i]), i) < std::pair(isNaN(keys[j]), j);
      return keys[i] == keys[j] ? i < j : keys[i] < keys[j];
    };
    llvm::sort(order->getAtoms<int64_t>(),
               function_ref<bool(int64_t, int64_t)>(precedes));
  });
  return order;
}

static Result sortAtoms(Machine &machine, const Array &vector) {
  Result order = grade(machine, vector);
  if (failed(order))
    return failure();
  return machine.gatherItems(vector, vector.size(), [&](int64_t i) {
    return order->getAtoms<int64_t>()[i];
  });
}

static Array findExtreme(const Array &vector, bool least) {
  return visitOrderedKind(vector.getKind(), [&]<typename T>() {
    ArrayRef<T> keys = vector.getAtoms<T>();
    int64_t best = 0;
    for (int64_t i = 1; i < vector.size() && !isNaN(keys[best]); ++i)
      if (isNaN(keys[i]) ||
          (least ? keys[i] < keys[best] : keys[i] > keys[best]))
        best = i;
    return Array::scalar(best);
  });
}

static Result readNumbers(Machine &machine) {
  auto numbers = runtime::readIntegersFromInput();
  if (!numbers)
    return machine.fail(numbers.getError().message);
  return makeVector(machine, *numbers);
}

Result interpreter::applyArrayPrimitive(Evaluator &evaluator,
                                        const Builtin &builtin,
                                        Arguments cells) {
  auto getDim = [&](StringRef name) { return builtin.getIndex(name).front(); };
  using enum PrimitiveId;
  switch (builtin.primitive->id) {
  case ShapeOf:
    return makeVector(evaluator, cells[0].getShape());
  case Head:
    return cells[0].getItem(0);
  case Tail:
    return cells[0].getItem(cells[0].getLength() - 1);
  case Take:
    return cells[0].getItems(0, getDim("$k"));
  case Drop:
    return cells[0].getItems(getDim("$k"), getDim("$d"));
  case Append:
    return append(evaluator, cells[0], cells[1]);
  case Reverse:
    return reverseItems(evaluator, cells[0]);
  case Rotate:
    return rotateItems(evaluator, cells[0], cells[1].getScalar<int64_t>());
  case Transpose:
    return transpose(evaluator, cells[0]);
  case Flatten:
    return flatten(cells[0]);
  case Windows:
    return windows(evaluator, cells[0], getDim("$k"));
  case Index:
    return indexItem(evaluator, cells[0], cells[1].getScalar<int64_t>());
  case Fill:
    return fillFrame(evaluator, builtin.getIndex("@s"), cells[0]);
  case IotaStatic:
    return makeIota(evaluator, builtin.getIndex("@s"));
  case Iota:
  case IotaVector:
    return hide(makeIota(evaluator, cells[0].getAtoms<int64_t>()),
                cells[0].size());
  case Dimension:
    if (failed(checkExtents(evaluator, cells[0].getAtoms<int64_t>())))
      return failure();
    return hide(Array::withoutAtoms({cells[0].getScalar<int64_t>(), 0}), 1);
  case Size:
    return makeScalarObject(
        Box{{Extents{cells[0].getScalar<int64_t>()}}, cells[0]});
  case Part:
  case Update:
    return applyPartPrimitive(evaluator, builtin, cells);
  case Ravel:
    return hide(cells[0].view(0, cells[0].size()), 1);
  case Reshape:
    return hide(reshape(evaluator, cells[0].getAtoms<int64_t>(), cells[1]),
                cells[0].size());
  case ReshapeStatic:
    return reshape(evaluator, builtin.getIndex("@s"), cells[0]);
  case Filter:
    return hide(filter(evaluator, cells[0].getAtoms<bool>(), cells[1]), 1);
  case Sort:
    return sortAtoms(evaluator, cells[0]);
  case Grade:
    return grade(evaluator, cells[0]);
  case ArgMin:
    return findExtreme(cells[0], /*least=*/true);
  case ArgMax:
    return findExtreme(cells[0], /*least=*/false);
  case ReadNumbers:
    return hide(readNumbers(evaluator), 1);
  case Seal:
    return makeScalarObject(Sealed(builtin.atom, cells[0]));
  case Unseal:
    if (const auto &sealed = getObject<Sealed>(cells[0], 0);
        sealed.atom == builtin.atom)
      return sealed.contents;
    return evaluator.fail("this Opaque holds a value of another type");
  case Assert:
  case Undefined:
  case Trace:
  case ReadFile:
  case ReadRawFile:
  case ComputeOrdinal:
  case ReadItems:
  case WriteItems:
    return applyEffectPrimitive(evaluator, builtin, cells);
  case Reduce:
  case ReduceFrom:
  case InclusiveScan:
  case Fold:
  case Scan:
  case Scatter:
  case Iterate:
  case While:
  case For:
    return applyLoopPrimitive(evaluator, builtin, cells);
  case ToOrdinal:
  case IndexMap:
  case OrdinalIota:
  case OrdinalLength:
  case OrdinalIndex:
  case InfiniteTake:
  case InfiniteDrop:
  case InfiniteWindows:
  case InfiniteAppend:
  case InfiniteFlatten:
  case Stream:
#define SCALAR(ID, ...) case ID:
#define CONVERSION SCALAR
#include "remora/Dialect/Remora/IR/Primitives.def"
    break;
  }
  return evaluator.fail("the interpreter cannot evaluate " +
                        builtin.primitive->name);
}
