//===- Data.cpp - Ops that build and read data ----------------------------===//

#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values Eraser::erase(ConstantOp op) {
  Leaf leaf = arrays.getLeaves(getArrayType(op))[0];
  if (op.getValue().empty())
    return {arrays.createEmpty(leaf)};
  DenseElementsAttr value = op.getValue().bitcast(leaf.element);
  return {arith::ConstantOp::create(
      builder, leaf.shape.empty() ? value.getSplatValue<TypedAttr>()
                                  : TypedAttr(value))};
}

Values Eraser::erase(DimOp op) {
  return {indices.getInt(op.getDim().getValue())};
}

Values Eraser::erase(FrameOp op) {
  ArrayType type = getArrayType(op);
  if (op.getShape().empty())
    return getDirect(op.getCells());
  if (op.getCells().empty())
    return arrays.createEmpty(type);
  Values cells = getStored(op.getCells()), results;
  SmallVector<Leaf> leaves = arrays.getLeaves(type);
  for (auto [position, leaf] : llvm::enumerate(leaves)) {
    Shape cellShape = leaf.shape.dropFront(op.getShape().size());
    Values pieces;
    for (size_t i = position; i < cells.size(); i += leaves.size())
      pieces.push_back(cells[i]);
    if (cellShape.empty()) {
      results.push_back(builder.createOrFold<tensor::FromElementsOp>(
          arrays.getType(leaf), pieces));
      continue;
    }
    for (Value &piece : pieces)
      piece = arrays.reshape(piece, {leaf.element, Shape{Dim(1)} + cellShape});
    Value joined = builder.createOrFold<tensor::ConcatOp>(0, pieces);
    results.push_back(op.getShape().size() == 1 ? joined
                                                : arrays.reshape(joined, leaf));
  }
  return results;
}

Values Eraser::erase(RecordOp op) {
  if (op.getFields().empty())
    return arrays.createStoredPlaceholder(getArrayType(op));
  return getDirect(op.getFields());
}

Values Eraser::erase(FieldOp op) {
  ArrayType records = getArrayType(op.getRecord());
  auto record = cast<RecordType>(records.getAtom());
  ValueRange values = direct.at(op.getRecord()), field;
  for (ArrayType type :
       record.getFields().take_front(*record.findField(op.getName()) + 1))
    field = take(
        values, arrays.getDirectTypes(type.inFrame(records.getShape())).size());
  return field;
}

Values Eraser::createBox(ArrayType type, ArrayRef<Term> hidden,
                         ValueRange contents, ArrayType actual) {
  Values box = indices.getValues(hidden);
  ValueRange values = box;
  ArrayType general = arrays.open(Representation::asScalarBox(type), values);
  box.append(arrays.coerce(contents, actual, general));
  return box;
}

Values Eraser::erase(BoxOp op) {
  return createBox(getArrayType(op), getTerms(op.getIndicesAttr()),
                   getDirect(op.getContents()), getArrayType(op.getContents()));
}

Values Eraser::erase(UnboxOp op) {
  Values box = getDirect(op.getBoxes());
  ValueRange contents = box;
  indices.bind(getBinders(op.getBindsAttr()), contents);
  return eraseRegion(op.getBody(), contents);
}

Values Eraser::replicate(ValueRange values, size_t axis, ArrayType type) {
  Values results;
  for (auto [value, init] : llvm::zip(values, arrays.createEmpty(type)))
    results.push_back(
        TensorRepOp::create(builder, init.getType(), value, axis, init));
  return results;
}

Values Eraser::erase(RepOp op) {
  if (op.getExpansion().getValue().empty())
    return getDirect(op.getArray());
  return replicate(getStored(op.getArray()), op.getFrame().getValue().size(),
                   op.getType());
}

Values Eraser::erase(ClosureOp op) {
  return {indices.createInt(int64_t(op.getTag())),
          arrays.pack(getDirect(op->getOperands()))};
}

Values Eraser::eraseSealing(ComputeOp op) {
  Values argument = getDirect(op.getArguments());
  Type atom = std::get<Type>(getTerms(op.getTerms())[0]);
  Value tag = indices.createInt(
      sealTags.try_emplace(atom, sealTags.size() + 1).first->second);
  if (op.getPrimitive().id == PrimitiveId::Seal)
    return {tag, arrays.pack(argument)};
  createCheck(builder, op.getLoc(),
              builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::eq,
                                                  argument[0], tag),
              "this Opaque holds a value of another type", {});
  return arrays.unpack(argument[1], arrays.getDirectTypes(op.getType()));
}

Values Eraser::erase(CastOp op) {
  return arrays.coerce(getDirect(op.getArray()), op.getArray().getType(),
                       op.getType());
}

Values Eraser::erase(UndefinedOp op) {
  return arrays.createDirectPlaceholder(op.getType());
}

void Eraser::checkNatural(Value extent) {
  createCheck(builder, builder.getLoc(),
              builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::sge,
                                                  extent, indices.createInt(0)),
              "negative extent {0}", extent);
}

Values Eraser::erase(NaturalOp op) {
  checkNatural(indices.toInt(indices.getSignedValue(op.getDim().getValue())));
  return {};
}
