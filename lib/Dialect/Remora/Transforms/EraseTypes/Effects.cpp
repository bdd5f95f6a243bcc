//===- Effects.cpp - Primitives that fail, print or read files ------------===//

#include "remora/Runtime/Effects.h"
#include "../Layouts.h"
#include "Builders.h"
#include "Complexes.h"
#include "Effects.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static void createFailure(ImplicitLocOpBuilder &builder, StringRef message) {
  createCheck(builder, builder.getLoc(),
              arith::ConstantIntOp::create(builder, 0, 1), message, {});
}

void erasure::refuseUndefined(ErasureState &state, ValueRange sources) {
  if (llvm::any_of(sources, [](Value source) {
        auto compute = source.getDefiningOp<ComputeOp>();
        return compute && compute.getPrimitive().id == PrimitiveId::Undefined;
      }))
    createFailure(state.builder, runtime::undefinedMessage);
}

/// How many values `message` needs: one more than the greatest of its `{0}` to
/// `{9}`.
static int64_t countShownValues(StringRef message) {
  int64_t count = 0;
  for (char digit = '0'; digit <= '9'; ++digit)
    if (message.contains(std::string{'{', digit, '}'}))
      count = digit - '0' + 1;
  return count;
}

Values erasure::eraseAssert(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  ValueRange arguments = op.getArguments();
  Value condition = arguments[0], format = arguments[1], numbers = arguments[2],
        result = arguments[3];
  std::string message = "an assertion failed";
  if (auto text = format.getDefiningOp<ConstantOp>()) {
    auto codePoints = text.getValue().getValues<int32_t>();
    message = syntax::encodeUTF8(
        std::u32string(codePoints.begin(), codePoints.end()));
  }
  int64_t count = countShownValues(message);

  Dim length = getArrayType(numbers).getShape().getDim(0);
  Values shown;
  for (int64_t position = 0; position < count; ++position) {
    Value index = state.indices.createIndex(position);
    auto getShown = [&](bool exists) {
      return exists ? getItem(state, state.values.getDirect(numbers), index)
                    : Values{state.indices.createInt(0)};
    };
    std::optional<int64_t> known = length.asConstant();
    shown.append(known ? getShown(position < *known)
                       : createIf(builder,
                                  arith::CmpIOp::create(
                                      builder, arith::CmpIPredicate::ult, index,
                                      state.indices.getValue(length)),
                                  builder.getI64Type(), getShown));
  }
  createCheck(builder, op.getLoc(), state.values.getDirect(condition)[0],
              message, shown);
  return state.values.getDirect(result);
}

Values erasure::eraseTrace(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  ValueRange arguments = op.getArguments();
  auto fields = llvm::map_to_vector(arguments.take_front(2), getArrayType);
  auto pair = RecordType::get(
      builder.getContext(),
      {builder.getStringAttr("file"), builder.getStringAttr("value")}, fields);
  BuiltinOp::create(
      builder, TypeRange(), "trace",
      state.arrays.packArray(state.values.getDirect(arguments.take_front(2)),
                             ArrayType::get(pair)),
      getDetail(builder, "remora.layout", describeLayout(pair)));
  return state.values.getDirect(arguments[2]);
}

Values erasure::eraseReadItems(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Indices &indices = state.indices;
  ArrayType items = Representation::asScalarBox(op.getType()).getBody();
  Shape item = items.getShape().dropFront(1);
  if (!asBaseAtom(items.getAtom())) {
    createFailure(builder, runtime::unreadableMessage);
    return state.arrays.createDirectPlaceholder(op.getType());
  }
  Type vector = RankedTensorType::get(
      {ShapedType::kDynamic}, state.arrays.getLeaves(items).front().element);
  Values atoms =
      BuiltinOp::create(builder, vector, "read_items",
                        state.values.getDirect(op.getArguments()), nullptr)
          .getResults();
  if (isa<ComplexType>(items.getAtom()))
    atoms = splitInterleaved(state, atoms[0]);
  Value size = builder.createOrFold<arith::MaxSIOp>(
      indices.getValue(indices.getSize(item)), indices.createIndex(1));
  Dim count = indices.bindNew(builder.createOrFold<arith::DivUIOp>(
      tensor::DimOp::create(builder, atoms[0], 0), size));
  items = ArrayType::get(items.getAtom(), Shape{count} + item);
  return createBox(state, op.getType(), Term(count),
                   state.arrays.reshape(ValueRange(atoms), items), items);
}

Values erasure::eraseWriteItems(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  ArrayType type = getArrayType(op.getArguments()[0]);
  NamedAttrList details(
      getDetail(builder, "remora.layout", describeLayout(type.getAtom())));
  details.set("remora.items", builder.getUnitAttr());
  BuiltinOp::create(
      builder, TypeRange(), "emit",
      state.arrays.packArray(state.values.getDirect(op.getArguments()), type),
      details.getDictionary(builder.getContext()));
  return {arith::ConstantIntOp::create(builder, 1, 1)};
}

Values erasure::eraseReadFile(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Representation &arrays = state.arrays;
  ArrayType type = op.getType();
  if (!asBaseAtom(type.getAtom()) || holdsComplexes(op)) {
    createFailure(builder, runtime::unreadableMessage);
    return arrays.createDirectPlaceholder(type);
  }
  NamedAttrList details(getDetail(builder, "remora.atom", getAtomName(op)));
  if (op.getPrimitive().id == PrimitiveId::ReadRawFile)
    details.set("remora.raw", builder.getUnitAttr());
  Type vector = RankedTensorType::get({ShapedType::kDynamic},
                                      arrays.getLeaves(type).front().element);
  auto read = BuiltinOp::create(
      builder, vector, "read_file",
      ValueRange{arrays.flatten(state.values.getDirect(op.getArguments())[0]),
                 state.indices.getExtents(type.getShape())},
      details.getDictionary(builder.getContext()));
  return arrays.reshape(read.getResults(), type);
}
