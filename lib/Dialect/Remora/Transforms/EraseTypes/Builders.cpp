//===- Builders.cpp - Pieces that many ops are erased to ------------------===//

#include "Builders.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

void erasure::buildBody(ImplicitLocOpBuilder &builder, Region &region,
                        TypeRange arguments,
                        function_ref<Values(ValueRange)> body) {
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(
      &region, {}, arguments,
      SmallVector<Location>(arguments.size(), builder.getLoc()));
  YieldOp::create(builder, body(block->getArguments()));
}

Values erasure::createIf(ImplicitLocOpBuilder &builder, Value condition,
                         TypeRange results, function_ref<Values(bool)> branch) {
  auto op = scf::IfOp::create(builder, results, condition,
                              /*addThenBlock=*/true, /*addElseBlock=*/true);
  OpBuilder::InsertionGuard guard(builder);
  for (bool isTrue : {true, false}) {
    builder.setInsertionPointToEnd(isTrue ? op.thenBlock() : op.elseBlock());
    scf::YieldOp::create(builder, branch(isTrue));
  }
  return op.getResults();
}

Values erasure::createFor(ErasureState &state, Value count, ValueRange initial,
                          function_ref<Values(Value, ValueRange)> body) {
  return createFor(state, state.indices.createIndex(0), count, initial, body);
}

Values erasure::createFor(ErasureState &state, Value first, Value end,
                          ValueRange initial,
                          function_ref<Values(Value, ValueRange)> body) {
  ImplicitLocOpBuilder &builder = state.builder;
  auto loop = scf::ForOp::create(builder, first, end,
                                 state.indices.createIndex(1), initial);
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(loop.getBody());
  scf::YieldOp::create(builder,
                       body(loop.getInductionVar(), loop.getRegionIterArgs()));
  return loop.getResults();
}

Values erasure::replicate(ErasureState &state, ValueRange values, size_t axis,
                          ArrayType type) {
  Values results;
  for (auto [value, init] : llvm::zip(values, state.arrays.createEmpty(type)))
    results.push_back(
        TensorRepOp::create(state.builder, init.getType(), value, axis, init));
  return results;
}

Values erasure::createViews(ErasureState &state, ViewKind kind,
                            ValueRange source, ValueRange others,
                            ArrayType type) {
  Values results;
  for (auto [leaf, init] : llvm::zip(source, state.arrays.createEmpty(type))) {
    Values sources = {leaf};
    llvm::append_range(sources, others);
    results.push_back(TensorViewOp::create(state.builder, init.getType(), kind,
                                           sources, init));
  }
  return results;
}

Value erasure::createIota(ErasureState &state, const Shape &shape) {
  if (shape.empty())
    return state.indices.createInt(0);
  Value init =
      state.arrays.createEmpty(Leaf{state.builder.getI64Type(), shape});
  return TensorViewOp::create(state.builder, init.getType(), ViewKind::Iota,
                              ValueRange(), init);
}

Values erasure::getItem(ErasureState &state, ValueRange array, Value position) {
  Values item;
  for (Value leaf : array)
    item.push_back(TensorItemOp::create(state.builder, leaf, position));
  return item;
}

Values erasure::createBox(ErasureState &state, ArrayType type,
                          ArrayRef<Term> hidden, ValueRange contents,
                          ArrayType actual) {
  Values box = state.indices.getValues(hidden);
  ValueRange values = box;
  ArrayType general =
      state.arrays.open(Representation::asScalarBox(type), values);
  box.append(state.arrays.coerce(contents, actual, general));
  return box;
}

DictionaryAttr erasure::getDetail(ImplicitLocOpBuilder &builder, StringRef name,
                                  StringRef text) {
  return builder.getDictionaryAttr(
      builder.getNamedAttr(name, builder.getStringAttr(text)));
}
