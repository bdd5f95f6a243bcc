//===- Unroll.cpp - Short loops as straight code --------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

/// The indices of `loop`, if they are known and at most `most`.
static Verdict<SmallVector<int64_t>> listIndices(CountedLoop loop,
                                                 int64_t most) {
  std::optional<int64_t> length = getConstantLength(loop);
  if (!length)
    return Refusal{"its length is not known"};
  if (*length > most)
    return Refusal{"it is too long"};
  if (*length * cost::countOps(loop) > cost::mostUnrolledOps)
    return Refusal{"its body is too large"};
  int64_t first = loop.getLower() ? *getConstantIntValue(loop.getLower()) : 0;
  return llvm::to_vector_of<int64_t>(llvm::seq(first, first + *length));
}

static bool isInRegisters(Value cell) {
  return !getRank(cell.getType()) || cell.getDefiningOp<StackOp>();
}

static LogicalResult unrollBuild(BuildOp build, PatternRewriter &rewriter) {
  auto indices = listIndices(build, cost::mostUnrolledCells);
  if (!indices)
    return rewriter.notifyMatchFailure(build, indices.getRefusal().reason);
  if (indices->empty())
    return rewriter.notifyMatchFailure(build, "it has no cells");
  if (!llvm::all_of(build.getCells(), isInRegisters))
    return rewriter.notifyMatchFailure(build, "its cells are large");

  LoopBuilder builder(build);
  SmallVector<Values> cells(build.getNumResults());
  for (int64_t index : *indices)
    for (auto [list, cell] : llvm::zip(
             cells, builder.apply(build.getBody(), builder.constant(index))))
      list.push_back(cell);
  Values stacks;
  for (auto [result, list] : llvm::enumerate(cells))
    stacks.push_back(builder.stack(list, build.getExtentsOfCell(result)));
  rewriter.replaceOp(build, stacks);
  return success();
}

static LogicalResult unrollReduce(ReduceOp reduce, PatternRewriter &rewriter) {
  auto indices = listIndices(reduce, cost::mostUnrolledSteps);
  if (!indices)
    return rewriter.notifyMatchFailure(reduce, indices.getRefusal().reason);

  LoopBuilder builder(reduce);
  Values totals(reduce.getInits());
  for (int64_t index : *indices) {
    Values item = builder.apply(reduce.getItem(), builder.constant(index));
    totals = llvm::map_to_vector(
        builder.combine(reduce.getCombine(), totals, item), settleSum);
  }
  rewriter.replaceOp(reduce, totals);
  return success();
}

static LogicalResult unrollFor(scf::ForOp loop, PatternRewriter &rewriter) {
  if (llvm::any_of(loop.getResultTypes(), getRank))
    return rewriter.notifyMatchFailure(loop, "it carries an array");
  if (!isOneInteger(loop.getStep()))
    return rewriter.notifyMatchFailure(loop, "its step is not 1");
  auto indices = listIndices(cast<CountedLoop>(*loop), cost::mostUnrolledSteps);
  if (!indices)
    return rewriter.notifyMatchFailure(loop, indices.getRefusal().reason);

  LoopBuilder builder(loop);
  Values state(loop.getInitArgs());
  for (int64_t index : *indices)
    state = builder.apply(
        loop.getRegion(),
        concatenate(builder.constant(loop.getStep().getType(), index), state));
  rewriter.replaceOp(loop, state);
  return success();
}

static Verdict<> checkSingle(ScatterOp scatter) {
  if (getConstantLength(scatter).value_or(INT64_MAX) > 1)
    return Refusal{"it may have several items"};
  return granted;
}

bool expandSingleScatters(Region &body, StepLog &log) {
  bool changed = false;
  for (ScatterOp scatter : collect<ScatterOp>(body))
    if (log.admits("updates", scatter, checkSingle(scatter))) {
      lowerScatter(scatter);
      changed = true;
    }
  return changed;
}

bool unrollShortLoops(Region &body, StepLog &log) {
  RewritePatternSet patterns(body.getContext());
  patterns.add(unrollBuild).add(unrollReduce).add(unrollFor);
  return log.applyPatterns("unroll", body, std::move(patterns));
}

} // namespace remora::nest
