//===- Data.cpp - Ops that build and read data ----------------------------===//

#include "Data.h"
#include "Builders.h"
#include "Complexes.h"
#include "Regions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values erasure::eraseConstant(ErasureState &state, ConstantOp op) {
  Leaf leaf = state.arrays.getLeaves(getArrayType(op))[0];
  if (op.getValue().empty())
    return state.arrays.createEmpty(getArrayType(op));
  auto create = [&](DenseElementsAttr value) -> Value {
    return arith::ConstantOp::create(
        state.builder, leaf.shape.empty() ? value.getSplatValue<TypedAttr>()
                                          : TypedAttr(value));
  };
  if (holdsComplexes(op))
    return llvm::map_to_vector(splitComplexes(op.getValue()), create);
  return {create(op.getValue().bitcast(leaf.element))};
}

Values erasure::eraseDim(ErasureState &state, DimOp op) {
  const Dim &dim = op.getDim().getValue();
  return {op.getIsSigned()
              ? state.indices.toInt(state.indices.getSignedValue(dim))
              : state.indices.getInt(dim)};
}

Values erasure::eraseFrame(ErasureState &state, FrameOp op) {
  Representation &arrays = state.arrays;
  ArrayType type = getArrayType(op);
  if (op.getShape().empty())
    return state.values.getDirect(op.getCells());
  if (op.getCells().empty())
    return arrays.createEmpty(type);
  Values cells = state.values.getStored(op.getCells()), results;
  SmallVector<Leaf> leaves = arrays.getLeaves(type);
  for (auto [position, leaf] : llvm::enumerate(leaves)) {
    Shape cellShape = leaf.shape.dropFront(op.getShape().size());
    Values pieces;
    for (size_t i = position; i < cells.size(); i += leaves.size())
      pieces.push_back(cells[i]);
    if (cellShape.empty()) {
      results.push_back(state.builder.createOrFold<tensor::FromElementsOp>(
          arrays.getType(leaf), pieces));
      continue;
    }
    for (Value &piece : pieces)
      piece = arrays.reshape(piece, {leaf.element, Shape{Dim(1)} + cellShape});
    Value joined = state.builder.createOrFold<tensor::ConcatOp>(0, pieces);
    results.push_back(op.getShape().size() == 1 ? joined
                                                : arrays.reshape(joined, leaf));
  }
  return results;
}

Values erasure::eraseRecord(ErasureState &state, RecordOp op) {
  if (op.getFields().empty())
    return state.arrays.createStoredPlaceholder(getArrayType(op));
  return state.values.getDirect(op.getFields());
}

Values erasure::eraseField(ErasureState &state, FieldOp op) {
  ArrayType records = getArrayType(op.getRecord());
  auto record = cast<RecordType>(records.getAtom());
  Values fields = state.values.getDirect(op.getRecord());
  ValueRange values = fields, field;
  for (ArrayType type :
       record.getFields().take_front(*record.findField(op.getName()) + 1))
    field = take(
        values,
        state.arrays.getDirectTypes(type.inFrame(records.getShape())).size());
  return field;
}

Values erasure::eraseBox(ErasureState &state, BoxOp op) {
  return createBox(state, getArrayType(op), getTerms(op.getIndicesAttr()),
                   state.values.getDirect(op.getContents()),
                   getArrayType(op.getContents()));
}

Values erasure::eraseUnbox(ErasureState &state, UnboxOp op) {
  Values box = state.values.getDirect(op.getBoxes());
  ValueRange contents = box;
  state.indices.bind(getBinders(op.getBindsAttr()), contents);
  return eraseRegion(state, op.getBody(), contents);
}

Values erasure::eraseRep(ErasureState &state, RepOp op) {
  if (op.getExpansion().getValue().empty())
    return state.values.getDirect(op.getArray());
  return replicate(state, state.values.getStored(op.getArray()),
                   op.getFrame().getValue().size(), op.getType());
}

Values erasure::eraseClosure(ErasureState &state, ClosureOp op) {
  return {state.indices.createInt(int64_t(op.getTag())),
          state.arrays.pack(state.values.getDirect(op->getOperands()))};
}

Values erasure::eraseSealing(ErasureState &state, ComputeOp op) {
  Values argument = state.values.getDirect(op.getArguments());
  Type atom = std::get<Type>(getTerms(op.getTerms())[0]);
  Value tag = state.indices.createInt(state.sealTags.getTag(atom));
  if (op.getPrimitive().id == PrimitiveId::Seal)
    return {tag, state.arrays.pack(argument)};
  createCheck(state.builder, op.getLoc(),
              state.builder.createOrFold<arith::CmpIOp>(
                  arith::CmpIPredicate::eq, argument[0], tag),
              "this Opaque holds a value of another type", {});
  return state.arrays.unpack(argument[1],
                             state.arrays.getDirectTypes(op.getType()));
}

Values erasure::eraseCast(ErasureState &state, CastOp op) {
  return state.arrays.coerce(state.values.getDirect(op.getArray()),
                             op.getArray().getType(), op.getType());
}

Values erasure::eraseUndefined(ErasureState &state, UndefinedOp op) {
  return state.arrays.createDirectPlaceholder(op.getType());
}

Values erasure::eraseNatural(ErasureState &state, NaturalOp op) {
  state.indices.checkNatural(op.getDim().getValue());
  return {};
}
