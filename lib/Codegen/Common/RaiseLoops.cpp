//===- RaiseLoops.cpp - Control flow to the array form --------------------===//

#include "Raiser.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

Raiser::Arrays Raiser::raiseIf(scf::IfOp op) {
  auto raiseBranch = [&](Region &branch) {
    return branch.empty()
               ? Values()
               : flatten(raiseBlock(branch.front(), {}), op.getResultTypes());
  };
  return unflatten(builder.ifElse(
                       getScalar(op.getCondition()),
                       [&] { return raiseBranch(op.getThenRegion()); },
                       [&] { return raiseBranch(op.getElseRegion()); }),
                   op.getResultTypes());
}

Raiser::Arrays Raiser::raiseWhile(scf::WhileOp op) {
  TypeRange state = op->getOperandTypes(), passed = op.getResultTypes();
  auto copy = scf::WhileOp::create(builder, flattenTypes(passed),
                                   flatten(getAll(op.getInits()), state));
  builder.fill(copy.getBefore(), flattenTypes(state), [&](ValueRange values) {
    Arrays tested = raiseBlock(*op.getBeforeBody(), unflatten(values, state));
    return concatenate(tested[0].value,
                       flatten(ArrayRef(tested).drop_front(), passed));
  });
  builder.fill(copy.getAfter(), flattenTypes(passed), [&](ValueRange values) {
    return flatten(raiseBlock(*op.getAfterBody(), unflatten(values, passed)),
                   state);
  });
  return unflatten(copy.getResults(), passed);
}

Raiser::Arrays Raiser::raiseFor(scf::ForOp op) {
  // An array that is only written into keeps its extents, and stays an array.
  Arrays inits = getAll(op.getInitArgs());
  auto isWrittenInto = [&](size_t number) {
    Operation *last = op.getYieldedValues()[number].getDefiningOp();
    return isa_and_present<tensor::InsertOp, tensor::InsertSliceOp>(last) &&
           last->getOperand(1) == op.getRegionIterArg(number);
  };
  auto pack = [&](ArrayRef<Array> state) {
    Values values;
    for (auto [number, array] : llvm::enumerate(state))
      values.append(isWrittenInto(number)
                        ? Values{array.value}
                        : flatten(array, op.getResult(number).getType()));
    return values;
  };
  auto unpack = [&](ValueRange values) {
    Arrays state;
    for (auto [number, type] : llvm::enumerate(op.getResultTypes())) {
      state.push_back(isWrittenInto(number)
                          ? Array{values[0], inits[number].extents}
                          : unflatten(values, type)[0]);
      values = values.drop_front(
          isWrittenInto(number) ? 1 : flattenTypes(type).size());
    }
    return state;
  };
  Values bounds = getScalars(op->getOperands().take_front(3));
  auto copy =
      scf::ForOp::create(builder, bounds[0], bounds[1], bounds[2], pack(inits));
  SmallVector<Type> types(copy.getBody()->getArgumentTypes());
  copy.getRegion().getBlocks().clear();
  builder.fill(copy.getRegion(), types, [&](ValueRange values) {
    Arrays arguments = unpack(values.drop_front());
    arguments.insert(arguments.begin(), {values[0]});
    return pack(raiseBlock(*op.getBody(), arguments));
  });
  return unpack(copy.getResults());
}

} // namespace remora::nest
