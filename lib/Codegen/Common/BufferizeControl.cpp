//===- BufferizeControl.cpp - References across branches, loops and calls -===//

#include "Bufferizer.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/CostModel.h"

using namespace mlir;

namespace remora::nest {

static MutableArrayRef<OpOperand> getYieldedUses(Region &region) {
  return region.front().getTerminator()->getOpOperands();
}

Values Bufferizer::dropChained(ValueRange values) const {
  return Values(llvm::make_filter_range(
      values, [&](Value value) { return !chained.contains(value); }));
}

Values Bufferizer::takeFor(MutableArrayRef<OpOperand> uses,
                           ValueRange targets) {
  Values taken;
  for (auto [use, target] : llvm::zip_equal(uses, targets))
    if (!chained.contains(target))
      taken.push_back(take(use));
  return taken;
}

void Bufferizer::copyIf(scf::IfOp branch) {
  Values inherited;
  DenseSet<Value> seen;
  forEachInput(branch, [&](Value value) {
    if (owners.lookup(value) == branch->getBlock() && get(value) &&
        seen.insert(value).second &&
        findLastUser(value, branch->getBlock()) == branch)
      inherited.push_back(value);
  });
  auto copyBranch = [&](Region &region) {
    if (!region.empty())
      return copyBlock(
          region.front(),
          [&] { return takeFor(getYieldedUses(region), branch.getResults()); },
          inherited);
    for (Value value : inherited)
      builder.callRuntime("remoraRtRelease", get(value));
    return Values();
  };
  defineAll(dropChained(branch.getResults()),
            builder.ifElse(
                get(branch.getCondition()),
                [&] { return copyBranch(branch.getThenRegion()); },
                [&] { return copyBranch(branch.getElseRegion()); }));
}

/// Whether `loop` may run too long to go without noticing an interruption.
static bool mayRunLong(scf::ForOp loop) {
  if (loop.getInductionVar().use_empty() || containsLoop(loop.getRegion()))
    return true;
  if (getConstantLength(cast<CountedLoop>(*loop)).value_or(INT64_MAX) <=
      cost::mostUnpolledSteps)
    return false;
  // An array that it steps through bounds it.
  IndexAnalysis analysis;
  Polynomial index = analysis.get(loop.getInductionVar());
  auto isStepping = [&](ValueRange indices) {
    return llvm::any_of(indices, [&](Value position) {
      return analysis.get(position).divide(index).first != Polynomial(0);
    });
  };
  return llvm::none_of(*loop.getBody(), [&](Operation &op) {
    auto read = dyn_cast<ReadOp>(op);
    auto insert = dyn_cast<InsertOp>(op);
    return (read && isStepping(read.getIndices())) ||
           (insert && isStepping(insert.getIndices()));
  });
}

void Bufferizer::copyFor(scf::ForOp loop) {
  ValueRange results = loop.getResults();
  Values bounds = getAll(loop->getOperands().take_front(3)),
         inits = takeFor(loop.getInitArgsMutable(), results);
  if (loop->hasAttr(independentMark) && inits.empty()) {
    builder.parallel(bounds[0], bounds[1], [&](Value index) {
      define(loop.getInductionVar(), index);
      copyBlock(*loop.getBody(), [] { return Values(); });
    });
    return;
  }
  auto step = [&](Value index, ValueRange state) {
    if (mayRunLong(loop))
      PollOp::create(builder);
    defineAll(dropChained(loop.getBody()->getArguments()),
              concatenate(index, state));
    return copyBlock(*loop.getBody(), [&] {
      return takeFor(getYieldedUses(loop.getRegion()), results);
    });
  };
  defineAll(dropChained(results),
            builder.forLoop(bounds[0], bounds[1], bounds[2], inits, step));
}

void Bufferizer::copyWhile(scf::WhileOp loop) {
  Values results = dropChained(loop.getResults());
  auto copy = scf::WhileOp::create(
      builder, convertTypes(ValueRange(results)),
      takeFor(loop->getOpOperands(), loop.getBeforeArguments()));
  auto copyPart = [&](Region &region, ValueRange targets) {
    Values state = dropChained(region.getArguments());
    builder.fill(copy->getRegion(region.getRegionNumber()),
                 convertTypes(ValueRange(state)), [&](ValueRange arguments) {
                   if (&region == &loop.getAfter())
                     PollOp::create(builder);
                   defineAll(state, arguments);
                   return copyBlock(region.front(), [&] {
                     return takeFor(getYieldedUses(region), targets);
                   });
                 });
  };
  copyPart(loop.getBefore(), concatenate(loop.getConditionOp().getCondition(),
                                         loop.getResults()));
  copyPart(loop.getAfter(), loop.getBeforeArguments());
  defineAll(results, copy.getResults());
}

void Bufferizer::copyCall(func::CallOp call) {
  Values arguments =
      llvm::map_to_vector(call->getOpOperands(), [&](OpOperand &use) {
        return updatesParameter(call, use.getOperandNumber()) ? take(use)
                                                              : get(use.get());
      });
  auto copy =
      func::CallOp::create(builder, call.getCallee(),
                           convertTypes(call.getResultTypes()), arguments);
  PollOp::create(builder);
  defineAll(call.getResults(), copy.getResults());
}

} // namespace remora::nest
