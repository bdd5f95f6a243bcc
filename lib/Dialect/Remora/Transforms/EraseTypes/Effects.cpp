//===- Effects.cpp - Primitives that fail, print or read files ------------===//

#include "remora/Runtime/Effects.h"
#include "../Layouts.h"
#include "Eraser.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void Eraser::createFailure(StringRef message) {
  createCheck(builder, builder.getLoc(),
              arith::ConstantIntOp::create(builder, 0, 1), message, {});
}

void Eraser::refuseUndefined(ValueRange sources) {
  if (llvm::any_of(sources, [](Value source) {
        auto compute = source.getDefiningOp<ComputeOp>();
        return compute && compute.getPrimitive().id == PrimitiveId::Undefined;
      }))
    createFailure(runtime::undefinedMessage);
}

Values Eraser::eraseAssert(ComputeOp op) {
  ValueRange arguments = op.getArguments();
  std::string message = "an assertion failed";
  if (auto text = arguments[1].getDefiningOp<ConstantOp>()) {
    auto codePoints = text.getValue().getValues<int32_t>();
    message = syntax::encodeUTF8(
        std::u32string(codePoints.begin(), codePoints.end()));
  }
  int64_t count = 0;
  for (char digit = '0'; digit <= '9'; ++digit)
    if (StringRef(message).contains(std::string{'{', digit, '}'}))
      count = digit - '0' + 1;

  Dim length = getArrayType(arguments[2]).getShape().getDim(0);
  Values shown;
  for (int64_t position = 0; position < count; ++position) {
    Value index = indices.createIndex(position);
    auto getShown = [&](bool exists) {
      return exists ? getItem(getDirect(arguments[2]), index)
                    : Values{indices.createInt(0)};
    };
    std::optional<int64_t> known = length.asConstant();
    shown.append(known ? getShown(position < *known)
                       : createIf(arith::CmpIOp::create(
                                      builder, arith::CmpIPredicate::ult, index,
                                      indices.getValue(length)),
                                  builder.getI64Type(), getShown));
  }
  createCheck(builder, op.getLoc(), getDirect(arguments[0])[0], message, shown);
  return getDirect(arguments[3]);
}

Values Eraser::eraseTrace(ComputeOp op) {
  ValueRange arguments = op.getArguments();
  auto fields = llvm::map_to_vector(arguments.take_front(2), getArrayType);
  auto pair = RecordType::get(
      builder.getContext(),
      {builder.getStringAttr("file"), builder.getStringAttr("value")}, fields);
  BuiltinOp::create(builder, TypeRange(), "trace",
                    arrays.packArray(getDirect(arguments.take_front(2)),
                                     ArrayType::get(pair)),
                    getDetail("remora.layout", describeLayout(pair)));
  return getDirect(arguments[2]);
}

Values Eraser::eraseReadItems(ComputeOp op) {
  ArrayType items = Representation::asScalarBox(op.getType()).getBody();
  Shape item = items.getShape().dropFront(1);
  if (!asBaseAtom(items.getAtom())) {
    createFailure(runtime::unreadableMessage);
    return arrays.createDirectPlaceholder(op.getType());
  }
  Type vector = RankedTensorType::get({ShapedType::kDynamic},
                                      arrays.getLeaves(items).front().element);
  Value atoms = BuiltinOp::create(builder, vector, "read_items",
                                  getDirect(op.getArguments()), nullptr)
                    .getResult(0);
  Value size = builder.createOrFold<arith::MaxSIOp>(
      indices.getValue(indices.getSize(item)), indices.createIndex(1));
  Dim count = indices.bindNew(builder.createOrFold<arith::DivUIOp>(
      tensor::DimOp::create(builder, atoms, 0), size));
  items = ArrayType::get(items.getAtom(), Shape{count} + item);
  return createBox(op.getType(), Term(count),
                   arrays.reshape(ValueRange(atoms), items), items);
}

Values Eraser::eraseWriteItems(ComputeOp op) {
  ArrayType type = getArrayType(op.getArguments()[0]);
  NamedAttrList details(
      getDetail("remora.layout", describeLayout(type.getAtom())));
  details.set("remora.items", builder.getUnitAttr());
  BuiltinOp::create(builder, TypeRange(), "emit",
                    arrays.packArray(getDirect(op.getArguments()), type),
                    details.getDictionary(builder.getContext()));
  return {arith::ConstantIntOp::create(builder, 1, 1)};
}

Values Eraser::eraseReadFile(ComputeOp op) {
  ArrayType type = op.getType();
  if (!asBaseAtom(type.getAtom())) {
    createFailure(runtime::unreadableMessage);
    return arrays.createDirectPlaceholder(type);
  }
  NamedAttrList details(getDetail("remora.atom", getAtomName(op)));
  if (op.getPrimitive().id == PrimitiveId::ReadRawFile)
    details.set("remora.raw", builder.getUnitAttr());
  Type vector = RankedTensorType::get({ShapedType::kDynamic},
                                      arrays.getLeaves(type).front().element);
  auto read = BuiltinOp::create(
      builder, vector, "read_file",
      ValueRange{arrays.flatten(getDirect(op.getArguments())[0]),
                 indices.getExtents(type.getShape())},
      details.getDictionary(builder.getContext()));
  return arrays.reshape(read.getResults(), type);
}
