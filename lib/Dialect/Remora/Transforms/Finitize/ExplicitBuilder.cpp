//===- ExplicitBuilder.cpp - Shorthand for ops of the explicit form -------===//

#include "ExplicitBuilder.h"
#include "remora/Dialect/Remora/IR/Rules.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

template <typename T>
static Value createConstant(ExplicitBuilder &builder, Type atom, Type storage,
                            ArrayRef<int64_t> shape, ArrayRef<T> atoms) {
  return ConstantOp::create(
      builder, ArrayType::get(atom, Shape::ofExtents(shape)),
      DenseIntElementsAttr::get(RankedTensorType::get(shape, storage), atoms));
}

Value ExplicitBuilder::integer(const Dim &dim) {
  if (std::optional<int64_t> constant = dim.asConstant())
    return createConstant<int64_t>(*this, getI64Type(), getI64Type(), {},
                                   *constant);
  return DimOp::create(*this, ArrayType::get(getI64Type()),
                       DimAttr::get(getContext(), dim));
}

Value ExplicitBuilder::truth(bool value) {
  return createConstant<bool>(*this, getI1Type(), getI1Type(), {}, value);
}

Value ExplicitBuilder::placeholder(ArrayType type) {
  return InvalidOp::create(*this, type);
}

Value ExplicitBuilder::apply(Value function, ValueRange arguments) {
  return ApplyOp::create(
      *this,
      inferApplication(getArrayType(function), arguments.getTypes())
          .value()
          .result,
      function, arguments);
}

Value ExplicitBuilder::call(PrimitiveId id, ArrayRef<Term> terms,
                            ValueRange arguments) {
  const Primitive &primitive = getPrimitive(id);
  return apply(PrimitiveOp::create(
                   *this,
                   ArrayType::get(primitive.instantiate(getContext(), terms)),
                   primitive, terms),
               arguments);
}

Value ExplicitBuilder::scalar(PrimitiveId id, ValueRange arguments) {
  return call(id, Term(getAtom(arguments.back())), arguments);
}

Value ExplicitBuilder::check(Value condition, StringRef message,
                             ValueRange values, Value guarded) {
  SmallVector<int32_t> characters(message.begin(), message.end());
  int64_t length = characters.size(), count = values.size();
  Value text = createConstant<int32_t>(*this, CharType::get(getContext()),
                                       getI32Type(), length, characters);
  Value shown = count ? frame(values, count)
                      : empty(ArrayType::get(getI64Type(), Shape{Dim(0)}));
  return call(PrimitiveId::Assert, {guarded.getType(), Dim(length), Dim(count)},
              {condition, text, shown, guarded});
}

Value ExplicitBuilder::fill(Region &region, ArrayRef<ArrayType> parameters,
                            function_ref<Value(ValueRange)> body) {
  InsertionGuard guard(*this);
  Block *block = createBlock(&region);
  for (ArrayType parameter : parameters)
    block->addArgument(parameter, getLoc());
  Value result = body(block->getArguments());
  YieldOp::create(*this, result);
  return result;
}

Value ExplicitBuilder::function(ArrayRef<ArrayType> parameters,
                                function_ref<Value(ValueRange)> body) {
  auto op =
      FnOp::create(*this, getType<UnknownType>(), nullptr, nullptr, nullptr);
  ArrayType result = getArrayType(fill(op.getBody(), parameters, body));
  op.getResult().setType(
      ArrayType::get(FnType::get(getContext(), parameters, result)));
  return op;
}

Value ExplicitBuilder::ifElse(Value condition, Body thenBody, Body elseBody) {
  auto op = IfOp::create(*this, getType<UnknownType>(), condition);
  fill(op.getThenRegion(), {}, [&](ValueRange) { return thenBody(); });
  op.getResult().setType(fill(op.getElseRegion(), {}, [&](ValueRange) {
                           return elseBody();
                         }).getType());
  return op;
}

Value ExplicitBuilder::record(ArrayRef<StringRef> names, ValueRange fields) {
  ArrayAttr list = getStrArrayAttr(names);
  auto type = RecordType::get(getContext(),
                              llvm::to_vector(list.getAsRange<StringAttr>()),
                              llvm::map_to_vector(fields, getArrayType));
  return RecordOp::create(*this, ArrayType::get(type), fields, list);
}

Value ExplicitBuilder::field(Value records, StringRef name) {
  auto type = cast<RecordType>(getAtom(records));
  ArrayType cell = type.getFields()[*type.findField(name)];
  return FieldOp::create(*this, cell.inFrame(getShape(records)), records, name);
}

Value ExplicitBuilder::frame(ValueRange cells, ArrayRef<int64_t> shape) {
  return FrameOp::create(
      *this, getArrayType(cells[0]).inFrame(Shape::ofExtents(shape)), cells,
      shape);
}

Variable ExplicitBuilder::makeVariable(Variable like) {
  return Variable::named(like.getSort(),
                         (getSourceName(like.getName()) + Twine(renamingMark) +
                          "f" + Twine(++variableCount))
                             .str());
}

Value ExplicitBuilder::box(Value items) {
  Variable length = makeVariable(Variable::named(Sort::Dim, "$n"));
  auto hidden = ArrayType::get(
      getAtom(items), Shape{Dim(length)} + getShape(items).dropFront(1));
  return BoxOp::create(
      *this, ArrayType::get(quantify(Quantifier::Sigma, length, hidden)), items,
      getTermsAttr(getContext(), Term(getShape(items).getDim(0))));
}

Value ExplicitBuilder::unbox(Value box, function_ref<Value(Dim, Value)> body) {
  Variable length = makeVariable(Variable::named(Sort::Dim, "$n"));
  auto op = UnboxOp::create(*this, getType<UnknownType>(), box,
                            getBindsAttr(getContext(), length));
  ArrayType contents =
      instantiate(cast<QuantifiedType>(getAtom(box)), Term(Dim(length)));
  op.getResult().setType(fill(op.getBody(), contents, [&](ValueRange items) {
                           return body(Dim(length), items[0]);
                         }).getType());
  return op;
}

Value ExplicitBuilder::withDim(Value number, function_ref<Value(Dim)> body) {
  // Its items have no atoms, so even the interpreter spends nothing on them.
  return unbox(call(PrimitiveId::Dimension, {}, number),
               [&](const Dim &dim, Value) { return body(dim); });
}

Value ExplicitBuilder::tabulate(const Dim &count,
                                function_ref<Value(Value)> cell) {
  if (count == Dim(1))
    return frame(cell(integer(0)), 1);
  return eachCell(call(PrimitiveId::IotaStatic, Term(Shape{count}), {}), 1,
                  cell);
}

Value ExplicitBuilder::empty(ArrayType type) {
  Value none =
      FrameOp::create(*this, ArrayType::get(type.getAtom(), Shape{Dim(0)}),
                      ValueRange(), ArrayRef<int64_t>{0});
  return reshape(none, type.getShape());
}

Value ExplicitBuilder::eachCell(Value array, size_t frameRank,
                                function_ref<Value(Value)> body) {
  if (frameRank == 0)
    return body(array);
  auto cell =
      ArrayType::get(getAtom(array), getShape(array).dropFront(frameRank));
  return apply(function(cell, [&](ValueRange cells) { return body(cells[0]); }),
               array);
}

Value ExplicitBuilder::item(Value array, Value position) {
  const Shape &shape = getShape(array);
  return call(PrimitiveId::Index,
              {getAtom(array), shape.getDim(0), shape.dropFront(1)},
              {array, position});
}

Value ExplicitBuilder::slice(Value items, const Dim &start, const Dim &count) {
  Dim rest = getShape(items).getDim(0) - start;
  Shape cell = getShape(items).dropFront(1);
  if (start != Dim(0))
    items = call(PrimitiveId::Drop, {getAtom(items), start, rest, cell}, items);
  if (count != rest)
    items = call(PrimitiveId::Take, {getAtom(items), count, rest - count, cell},
                 items);
  return items;
}

Value ExplicitBuilder::append(Value front, Value back) {
  return call(PrimitiveId::Append,
              {getAtom(front), getShape(front).getDim(0),
               getShape(back).getDim(0), getShape(front).dropFront(1)},
              {front, back});
}

Value ExplicitBuilder::reshape(Value array, const Shape &shape) {
  if (getShape(array) == shape)
    return array;
  return call(PrimitiveId::ReshapeStatic,
              {getAtom(array), shape, getShape(array)}, array);
}
