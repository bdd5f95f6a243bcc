//===- Primitives.cpp - First-order primitives ----------------------------===//

#include "Primitives.h"
#include "Builders.h"
#include "Complexes.h"
#include "Data.h"
#include "Effects.h"
#include "Loops.h"
#include "Parts.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static Values eraseScalar(ErasureState &state, ComputeOp op) {
  Types types = state.arrays.getDirectTypes(op.getType());
  ValueRange arguments = op.getArguments();
  bool isChoice = op.getPrimitive().id == PrimitiveId::Select;
  if (!isChoice && (holdsComplexes(op) || holdsComplexes(arguments[0])))
    return eraseOnComplexes(state, op);
  if (!isChoice)
    return {ScalarOp::create(state.builder, types[0], op.getName(),
                             getAtomName(arguments[0]),
                             state.values.getDirect(arguments))};
  Value condition = state.values.getDirect(arguments[0])[0];
  if (!llvm::all_of(types, [](Type type) { return type.isIntOrFloat(); }))
    return createIf(state.builder, condition, types, [&](bool isTrue) {
      return state.values.getDirect(arguments[isTrue ? 1 : 2]);
    });
  Values results;
  for (auto [ifTrue, ifFalse] : llvm::zip(state.values.getDirect(arguments[1]),
                                          state.values.getDirect(arguments[2])))
    results.push_back(
        arith::SelectOp::create(state.builder, condition, ifTrue, ifFalse));
  return results;
}

static Values eraseFlatten(ErasureState &state, ComputeOp op) {
  Values results;
  for (auto [leaf, type] :
       llvm::zip(state.values.getStored(op.getArguments()),
                 state.arrays.getStoredTypes(op.getType()))) {
    SmallVector<ReassociationIndices> groups = {{0, 1}};
    for (int64_t axis = 1; axis < cast<RankedTensorType>(type).getRank();
         ++axis)
      groups.push_back({axis + 1});
    Value collapsed =
        tensor::CollapseShapeOp::create(state.builder, leaf, groups);
    results.push_back(
        state.builder.createOrFold<tensor::CastOp>(type, collapsed));
  }
  return results;
}

static Values eraseSort(ErasureState &state, ComputeOp op) {
  Value vector = op.getArguments()[0];
  auto type =
      cast<RankedTensorType>(state.arrays.getStoredTypes(op.getType())[0]);
  auto sorted = BuiltinOp::create(
      state.builder, Type(type.clone({ShapedType::kDynamic})), op.getName(),
      state.arrays.flatten(state.values.getDirect(vector)[0]),
      getDetail(state.builder, "remora.atom", getAtomName(vector)));
  return state.arrays.reshape(sorted.getResults(), op.getType());
}

static Values reshapeCyclically(ErasureState &state, Value source,
                                const Shape &shape) {
  ImplicitLocOpBuilder &builder = state.builder;
  Indices &indices = state.indices;
  ArrayType from = getArrayType(source);
  auto withShape = [&](const Shape &other) {
    return ArrayType::get(from.getAtom(), other);
  };
  Values values = state.values.getStored(source);
  if (from.getShape() == shape)
    return values;
  Dim available = indices.getSize(from.getShape());
  Dim needed = indices.getSize(shape);
  if (available == needed)
    return state.arrays.reshape(values, withShape(shape));

  Value zero = indices.createIndex(0);
  auto compareToZero = [&](arith::CmpIPredicate predicate, const Dim &dim) {
    return builder.createOrFold<arith::CmpIOp>(predicate, indices.getValue(dim),
                                               zero);
  };
  Value hasAtoms = compareToZero(arith::CmpIPredicate::ne, available);
  Value needsNone = compareToZero(arith::CmpIPredicate::eq, needed);
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::OrIOp>(hasAtoms, needsNone),
              "cannot reshape an array with no atoms to one with {0}",
              indices.getInt(needed));
  if (from.getShape().size() != 1)
    values = state.arrays.reshape(values, withShape({available}));
  values = createViews(state, ViewKind::Cycle, values, {}, withShape({needed}));
  return shape.size() == 1 ? values
                           : state.arrays.reshape(values, withShape(shape));
}

static Shape bindExtents(ErasureState &state, Value vector) {
  Indices &indices = state.indices;
  Value extents = state.values.getDirect(vector)[0], one = indices.createInt(1);
  // The float product says whether the integer one overflowed.
  Values sizes = createFor(
      state, indices.getValue(getArrayType(vector).getShape().getDim(0)),
      {one, indices.toFloat(one)}, [&](Value axis, ValueRange products) {
        Value extent = TensorItemOp::create(state.builder, extents, axis);
        indices.checkNatural(extent);
        return Values{arith::MulIOp::create(state.builder, products[0], extent),
                      arith::MulFOp::create(state.builder, products[1],
                                            indices.toFloat(extent))};
      });
  indices.checkSize(sizes[1]);
  Values shape = {state.arrays.flatten(extents), indices.toIndex(sizes[0])};
  ValueRange values = shape;
  return std::get<Shape>(indices.bindNew(Sort::Shape, values)[0]);
}

/// The direct result of a primitive that hides the whole shape of its contents.
static Values eraseToBox(ErasureState &state, ComputeOp op) {
  Indices &indices = state.indices;
  ValueRange arguments = op.getArguments();
  QuantifiedType box = Representation::asScalarBox(op.getType());
  Type atom = box.getBody().getAtom();
  Shape shape;
  Values contents;
  switch (op.getPrimitive().id) {
  case PrimitiveId::Iota:
    shape = bindExtents(state, arguments[0]);
    contents = {createIota(state, shape)};
    break;
  case PrimitiveId::IotaVector: {
    Value length = state.values.getDirect(arguments[0])[0];
    indices.checkNatural(length);
    indices.checkSize(indices.toFloat(length));
    shape = {indices.bindNew(indices.toIndex(length))};
    contents = {createIota(state, shape)};
    break;
  }
  case PrimitiveId::Dimension:
    indices.checkNatural(state.values.getDirect(arguments[0])[0]);
    shape = {indices.bindNew(
                 indices.toIndex(state.values.getDirect(arguments[0])[0])),
             Dim(0)};
    contents = state.arrays.createEmpty(ArrayType::get(atom, shape));
    break;
  case PrimitiveId::Ravel:
    shape = {indices.getSize(getArrayType(arguments[0]).getShape())};
    contents = reshapeCyclically(state, arguments[0], shape);
    break;
  case PrimitiveId::Reshape:
    shape = bindExtents(state, arguments[0]);
    contents = reshapeCyclically(state, arguments[1], shape);
    break;
  default:
    contents = BuiltinOp::create(state.builder,
                                 state.arrays.getStoredTypes(box.getBody()),
                                 "read_numbers", ValueRange(), nullptr)
                   .getResults();
    shape = {
        indices.bindNew(tensor::DimOp::create(state.builder, contents[0], 0))};
  }
  Term hidden =
      box.getSorts()[0] == Sort::Shape ? Term(shape) : Term(shape.getDim(0));
  return createBox(state, op.getType(), hidden, contents,
                   ArrayType::get(atom, shape));
}

static Values eraseFilter(ErasureState &state, ComputeOp op) {
  Value mask = state.values.getDirect(op.getArguments()[0])[0];
  Values items = state.values.getDirect(op.getArguments()[1]);
  ArrayType type = getArrayType(op.getArguments()[1]);
  bool areScalars = llvm::all_of(items, [](Value leaf) {
    return cast<RankedTensorType>(leaf.getType()).getRank() == 1;
  });
  Values filtered =
      areScalars ? items
                 : Values{createIota(state, type.getShape().takeFront(1))};
  Types types;
  for (Value vector : filtered)
    types.push_back(
        cast<RankedTensorType>(vector.getType()).clone({ShapedType::kDynamic}));
  auto filter = TensorFilterOp::create(
      state.builder, state.builder.getIndexType(), types, mask, filtered);

  Dim count = state.indices.bindNew(filter.getCount());
  auto keptType = ArrayType::get(type.getAtom(),
                                 Shape{count} + type.getShape().dropFront(1));
  Values kept = filter.getKept();
  if (!areScalars)
    kept = createViews(state, ViewKind::Gather, items, kept, keptType);
  return createBox(state, op.getType(), Term(count), kept, keptType);
}

/// The stored result of a primitive that does not look inside boxes.
static Values eraseOnArrays(ErasureState &state, ComputeOp op,
                            ArrayRef<Term> terms) {
  Indices &indices = state.indices;
  ArrayType type = op.getType();
  ValueRange arguments = op.getArguments();
  auto getArray = [&] { return state.values.getStored(arguments[0]); };
  auto getDim = [&](size_t term) {
    return indices.getValue(std::get<Dim>(terms[term]));
  };
  auto createView = [&](ViewKind kind, ValueRange others = {}) {
    return createViews(state, kind, getArray(), others, type);
  };

  using enum PrimitiveId;
  switch (op.getPrimitive().id) {
  case ShapeOf:
    return state.arrays.reshape(indices.getExtents(std::get<Shape>(terms[1])),
                                type);
  case Head:
    return getItem(state, getArray(), indices.createIndex(0));
  case Tail:
    return getItem(state, getArray(), getDim(1));
  case PrimitiveId::Index: {
    Value position = state.values.getDirect(arguments[1])[0];
    Value length = indices.getInt(std::get<Dim>(terms[1]));
    createCheck(state.builder, op.getLoc(),
                state.builder.createOrFold<arith::CmpIOp>(
                    arith::CmpIPredicate::ult, position, length),
                outOfRangeMessage, {position, length});
    if (std::get<Dim>(terms[1]) == Dim(0))
      return state.arrays.createStoredPlaceholder(type);
    return getItem(state, getArray(), indices.toIndex(position));
  }
  case Take:
    return createView(ViewKind::Slice, indices.createIndex(0));
  case Drop:
    return createView(ViewKind::Slice, getDim(1));
  case Reverse:
    return createView(ViewKind::Reverse);
  case Rotate:
    return createView(ViewKind::Rotate, state.values.getDirect(arguments[1]));
  case Transpose:
    return createView(ViewKind::Transpose);
  case Windows:
    return createView(ViewKind::Windows);
  case Append: {
    Values results;
    for (auto [front, back, init] :
         llvm::zip(state.values.getDirect(arguments[0]),
                   state.values.getDirect(arguments[1]),
                   state.arrays.createEmpty(type)))
      results.push_back(TensorViewOp::create(state.builder, init.getType(),
                                             ViewKind::Append,
                                             ValueRange{front, back}, init));
    return results;
  }
  case Flatten:
    return eraseFlatten(state, op);
  case Fill: {
    const Shape &frame = std::get<Shape>(terms[1]);
    // Fusion may mean that it is never allocated, so its size is checked here.
    indices.checkCountable(frame);
    return frame.empty() ? getArray() : replicate(state, getArray(), 0, type);
  }
  case IotaStatic:
    indices.checkCountable(type.getShape());
    return {createIota(state, type.getShape())};
  case Part:
    return erasePart(state, op);
  case Update:
    return eraseUpdate(state, op);
  case ReshapeStatic:
    indices.checkCountable(type.getShape());
    return reshapeCyclically(state, arguments[0], type.getShape());
  case PrimitiveId::Sort:
  case Grade:
    return eraseSort(state, op);
  case ArgMin:
  case ArgMax:
    return eraseArgExtreme(state, op);
  case Reduce:
  case ReduceFrom:
    return eraseReduce(state, op, terms);
  case InclusiveScan:
  case Scan:
    return eraseScan(state, op);
  case Scatter:
    return eraseScatter(state, op);
  default:
    llvm_unreachable("the primitive belongs to another family");
  }
}

Values erasure::eraseCompute(ErasureState &state, ComputeOp op) {
  using enum PrimitiveId;
  switch (op.getPrimitive().id) {
#define SCALAR(ID, ...) case ID:
#define CONVERSION SCALAR
#include "remora/Dialect/Remora/IR/Primitives.def"
    return eraseScalar(state, op);
  case Fold:
    return eraseFold(state, op);
  case Iterate:
    return eraseIterate(state, op);
  case While:
    return eraseWhile(state, op);
  case For:
    return eraseFor(state, op);
  case Size: {
    Value integer = state.values.getDirect(op.getArguments())[0];
    return {state.indices.toIndex(integer), integer};
  }
  case Iota:
  case IotaVector:
  case Dimension:
  case Ravel:
  case Reshape:
  case ReadNumbers:
    return eraseToBox(state, op);
  case Filter:
    return eraseFilter(state, op);
  case Seal:
  case Unseal:
    return eraseSealing(state, op);
  case Assert:
    return eraseAssert(state, op);
  case Undefined:
    return state.arrays.createDirectPlaceholder(op.getType());
  case Trace:
    return eraseTrace(state, op);
  case ReadFile:
  case ReadRawFile:
    return eraseReadFile(state, op);
  case ReadItems:
    return eraseReadItems(state, op);
  case WriteItems:
    return eraseWriteItems(state, op);
  case ComputeOrdinal:
    return BuiltinOp::create(state.builder, state.builder.getI64Type(),
                             "ordinal",
                             state.values.getDirect(op.getArguments()), nullptr)
        .getResults();
  case ShapeOf:
  case Head:
  case Tail:
  case PrimitiveId::Index:
  case Take:
  case Drop:
  case Reverse:
  case Rotate:
  case Transpose:
  case Windows:
  case Append:
  case Flatten:
  case Fill:
  case IotaStatic:
  case ReshapeStatic:
  case PrimitiveId::Sort:
  case Grade:
  case ArgMin:
  case ArgMax:
  case Reduce:
  case ReduceFrom:
  case InclusiveScan:
  case Scan:
  case Scatter:
  case Part:
  case Update:
    return state.arrays.toDirect(
        eraseOnArrays(state, op, getTerms(op.getTerms())), op.getType());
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
    break;
  }
  llvm_unreachable("--remora-finitize replaces this primitive");
}
