//===- Sums.cpp - Long float sums, in blocks ------------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

/// Reduces the same items in blocks of `size`, and returns the reduction of one
/// block.
static ReduceOp reduceInBlocks(ReduceOp reduce, int64_t size) {
  LoopBuilder builder(reduce);
  Value lower = reduce.getLower(), upper = reduce.getUpper();
  Value blocks = builder.ceilDiv(
      builder.max(builder.sub(upper, lower), builder.constant(0)),
      builder.constant(size));
  ReduceOp inner;
  Values totals = builder.forLoop(
      builder.constant(0), blocks, 1, reduce.getInits(),
      [&](Value block, ValueRange total) {
        Value start = builder.add(lower, builder.mul(block, size)),
              end = builder.min(builder.add(start, size), upper);
        inner = cast<ReduceOp>(builder.clone(*reduce));
        inner->setOperands(0, 2, {start, end});
        return builder.combine(reduce.getCombine(), total, inner.getResults());
      });
  reduce->replaceAllUsesWith(totals);
  reduce.erase();
  return inner;
}

/// How many sequential additions a float sum makes before it starts afresh.
static constexpr int64_t additionsPerBlock = 256;

static bool addsFloats(ReduceOp reduce) {
  return reduce.getCombine()
      .walk([](Operation *op) {
        return isa<arith::AddFOp, math::FmaOp>(op) ? WalkResult::interrupt()
                                                   : WalkResult::advance();
      })
      .wasInterrupted();
}

ReduceOp keepAccurate(ReduceOp reduce, int64_t width) {
  if (reduce->removeAttr(shortMark))
    return reduce;
  bool isKnown = getConstantIntValue(reduce.getLower()) &&
                 getConstantIntValue(reduce.getUpper());
  int64_t length = isKnown ? estimateTrips(reduce) : INT64_MAX;
  for (int64_t size : {width * additionsPerBlock * additionsPerBlock,
                       width * additionsPerBlock})
    if (addsFloats(reduce) && length > 2 * size)
      reduce = reduceInBlocks(reduce, size);
  return reduce;
}

SmallVector<ReduceOp> keepAccurateIfLong(ReduceOp reduce, int64_t width) {
  if (!addsFloats(reduce) || reduce->hasAttr(shortMark) ||
      getConstantIntValue(reduce.getUpper()) ||
      containsLoop(reduce.getItem()) || isa<TasksOp>(reduce->getParentOp()))
    return {keepAccurate(reduce, width)};
  LoopBuilder builder(reduce);
  SmallVector<ReduceOp> copies;
  auto copy = [&] {
    copies.push_back(cast<ReduceOp>(builder.clone(*reduce)));
    return Values(copies.back().getResults());
  };
  reduce.replaceAllUsesWith(builder.ifElse(
      builder.less(builder.constant(2 * width * additionsPerBlock),
                   builder.sub(reduce.getUpper(), reduce.getLower())),
      copy, copy));
  reduce.erase();
  copies[0] = keepAccurate(copies[0], width);
  return copies;
}

} // namespace remora::nest
