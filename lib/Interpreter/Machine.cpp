//===- Machine.cpp - Errors and memory ------------------------------------===//

#include "Evaluator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "remora/Runtime/Effects.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

LogicalResult Machine::fail(const Twine &message) {
  auto isUsers = [](Operation *op) {
    auto def = op->getParentOfType<DefOp>();
    return !def || !def.getLibrary();
  };
  Operation *site = *llvm::find_if(llvm::reverse(active), isUsers);
  error = InterpreterError{site->getLoc(), message.str()};
  return failure();
}

LogicalResult Machine::poll() {
  if (!hooks.isInterrupted || !hooks.isInterrupted())
    return success();
  LogicalResult result = fail("interrupted");
  error->wasInterrupted = true;
  return result;
}

LogicalResult Machine::checkPosition(int64_t position, int64_t length) {
  if (position >= 0 && position < length)
    return success();
  return fail("index " + Twine(position) +
              " is out of range for an axis of length " + Twine(length));
}

LogicalResult Machine::checkDefined(Arguments arrays) {
  for (const Array &array : arrays)
    if (array.isUndefined())
      return fail(runtime::undefinedMessage);
  return success();
}

Result Machine::allocate(Kind kind, ArrayRef<int64_t> shape) {
  if (shape.empty() && kind != Kind::Object)
    return Array(kind);
  if (std::optional<Array> array = Array::allocate(kind, shape))
    return std::move(*array);
  return fail("out of memory: cannot allocate an array of shape " +
              toSource(Shape::ofExtents(shape)));
}

Result Machine::gather(const Array &source, ArrayRef<int64_t> shape,
                       int64_t width, function_ref<int64_t(int64_t)> choose) {
  Result result = allocate(source.getKind(), shape);
  if (failed(result) || result->empty())
    return result;
  visitKind(source.getKind(), [&]<typename T>() {
    const T *from = source.getAtoms<T>().data();
    T *to = result->getAtoms<T>().data();
    for (int64_t run = 0, runs = result->size() / width; run < runs; ++run)
      to = std::copy_n(from + choose(run) * width, width, to);
  });
  return result;
}

Result Machine::gatherItems(const Array &source, int64_t length,
                            function_ref<int64_t(int64_t)> choose) {
  ArrayRef<int64_t> item = source.getItemShape();
  return gather(source, join(length, item), countAtoms(item), choose);
}

Result Machine::collapse(ArrayRef<int64_t> shape, size_t frameRank,
                         function_ref<Result(int64_t)> compute) {
  if (frameRank == 0)
    return compute(0);
  Result result = Array::withoutAtoms(shape);
  int64_t cells = countAtoms(shape.take_front(frameRank));
  for (int64_t position = 0; position < cells; ++position) {
    Result cell = compute(position);
    if (failed(cell) || failed(checkDefined(*cell)) || failed(poll()))
      return failure();
    // Only a cell says what kind of atoms the array has.
    if (position == 0 && failed(result = allocate(cell->getKind(), shape)))
      return failure();
    result->writeCell(position, *cell);
  }
  return result;
}
