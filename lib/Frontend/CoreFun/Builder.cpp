//===- Builder.cpp - Implicitly typed remora ops --------------------------===//

#include "Builder.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

ArrayType Builder::getScalarType(runtime::Atom atom) {
  return ArrayType::get(getAtomType(ops.getContext(), atom));
}

ArrayType Builder::getRecordType(ArrayRef<StringRef> names,
                                 ArrayRef<ArrayType> fields) {
  if (llvm::is_contained(fields, nullptr))
    return nullptr;
  auto attributes = llvm::map_to_vector(
      names, [&](StringRef name) { return ops.getStringAttr(name); });
  return ArrayType::get(RecordType::get(ops.getContext(), attributes, fields));
}

Value Builder::integer(int64_t number, runtime::Atom atom) {
  ArrayType type = getScalarType(atom);
  llvm::APInt bits = llvm::APInt(64, number)
                         .zextOrTrunc(type.getAtom().getIntOrFloatBitWidth());
  return ConstantOp::create(
      ops, loc, type,
      mlir::DenseIntElementsAttr::get(
          mlir::RankedTensorType::get({}, type.getAtom()), ArrayRef(bits)));
}

Value Builder::boolean(bool truth) {
  return integer(truth, runtime::Atom::Bool);
}

Value Builder::record(ArrayRef<StringRef> names, ValueRange fields) {
  return RecordOp::create(ops, loc, unknown, fields,
                          ops.getStrArrayAttr(names));
}

Value Builder::field(Value record, StringRef name) {
  if (auto made = record.getDefiningOp<RecordOp>())
    for (auto [label, value] : llvm::zip(made.getNames(), made.getFields()))
      if (llvm::cast<mlir::StringAttr>(label) == name)
        return value;
  return FieldOp::create(ops, loc, unknown, record, name);
}

Value Builder::annotate(Value value, ArrayType type) {
  return type ? AnnotateOp::create(ops, loc, unknown, value, type) : value;
}

Value Builder::apply(Value function, ValueRange arguments) {
  return ApplyOp::create(ops, loc, unknown, function, arguments);
}

Value Builder::apply(PrimitiveId primitive, ValueRange arguments) {
  return apply(
      PrimitiveOp::create(ops, loc, unknown, getPrimitive(primitive), {}),
      arguments);
}

Value Builder::convert(Value number, runtime::Atom atom) {
  return apply(getConversion(atom).id, number);
}

void Builder::fill(mlir::Region &region, ArrayRef<ArrayType> parameters,
                   FunctionBody body) {
  mlir::OpBuilder::InsertionGuard guard(ops);
  llvm::SaveAndRestore place(loc);
  mlir::Block *block = ops.createBlock(&region);
  for (ArrayType type : parameters)
    block->addArgument(type ? type : unknown, loc);
  Value value = body(block->getArguments());
  YieldOp::create(ops, loc, value);
}

Value Builder::choose(Value condition, Body whenTrue, Body whenFalse) {
  auto op = IfOp::create(ops, loc, unknown, condition);
  fill(op.getThenRegion(), {}, [&](ValueRange) { return whenTrue(); });
  fill(op.getElseRegion(), {}, [&](ValueRange) { return whenFalse(); });
  return op;
}

Value Builder::both(Value first, Body second) {
  if (!first)
    return second();
  bool isTrue = false;
  Value result = choose(
      first,
      [&] {
        Value value = second();
        isTrue = !value;
        return value ? value : boolean(true);
      },
      [&] { return boolean(false); });
  if (!isTrue)
    return result;
  result.getDefiningOp()->erase();
  return first;
}

void Builder::require(Value condition, const Twine &message, ValueRange shown) {
  if (!condition)
    return;
  auto characters = llvm::to_vector_of<int32_t>(message.str());
  int64_t length = characters.size(), count = shown.size();
  Value text = ConstantOp::create(
      ops, loc,
      ArrayType::get(CharType::get(ops.getContext()), Shape::ofExtents(length)),
      ops.getI32TensorAttr(characters));
  Value numbers = FrameOp::create(
      ops, loc,
      getScalarType(runtime::Atom::Int).inFrame(Shape::ofExtents(count)), shown,
      count);
  apply(PrimitiveId::Assert, {condition, text, numbers, condition});
}

Value Builder::unbox(Value box, llvm::function_ref<Value(Value)> body) {
  auto op = UnboxOp::create(ops, loc, unknown, box, nullptr);
  fill(op.getBody(), {ArrayType()},
       [&](ValueRange contents) { return body(contents[0]); });
  return op;
}

Value Builder::function(ArrayRef<ArrayType> parameters, FunctionBody body) {
  auto op = FnOp::create(ops, loc, unknown, nullptr, nullptr, nullptr);
  if (llvm::is_contained(parameters, nullptr))
    op.setRanks(SmallVector<int64_t>(parameters.size(), 0));
  fill(op.getBody(), parameters, body);
  return op;
}

DefOp Builder::declare(const Twine &name) {
  auto atEnd = mlir::OpBuilder::atBlockEnd(module.getBody());
  auto def =
      DefOp::create(atEnd, loc, (prefix + Twine(++definitionCount)).str(),
                    nullptr, unknown, ops.getStringAttr(name));
  def.setPrivate();
  return def;
}

void Builder::define(DefOp def, ArrayRef<ArrayType> parameters,
                     ArrayType result, FunctionBody body,
                     std::optional<remora::Variable> dimension) {
  if (result && !llvm::is_contained(parameters, nullptr)) {
    auto type =
        ArrayType::get(FnType::get(ops.getContext(), parameters, result));
    def.setType(dimension
                    ? ArrayType::get(quantify(Quantifier::Pi, *dimension, type))
                    : type);
  }
  auto makeFunction = [&](ValueRange) { return function(parameters, body); };
  fill(def.getBody(), {}, [&](ValueRange) -> Value {
    if (!dimension)
      return makeFunction({});
    auto op = IndexFnOp::create(ops, loc, unknown,
                                getBindsAttr(ops.getContext(), *dimension));
    fill(op.getBody(), {}, makeFunction);
    return op;
  });
}

Value Builder::refer(DefOp def) {
  return RefOp::create(ops, loc, unknown, def.getSymName());
}

} // namespace remora::corefun
