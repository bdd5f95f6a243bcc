//===- Sums.cpp - Long float sums, in blocks ------------------------------===//

#include "Loops.h"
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
        inner.setRange(start, end);
        return builder.combine(reduce.getCombine(), total, inner.getResults());
      });
  reduce->replaceAllUsesWith(totals);
  reduce.erase();
  return inner;
}

/// Scans the same items in blocks, each from the identity and after the total
/// of those before it. Returns the scan of one block.
static PrefixOp scanInBlocks(PrefixOp prefix) {
  LoopBuilder builder(prefix);
  Value lower = prefix.getLower(), upper = prefix.getUpper();
  Value size = cost::getScanBlock(
      builder, builder.max(builder.sub(upper, lower), builder.constant(0)));
  PrefixOp inner;
  builder.forLoop(
      lower, upper, size,
      prefix.getBases().empty() ? prefix.getInits() : prefix.getBases(),
      [&](Value start, ValueRange bases) {
        inner =
            copyWithBases(builder, prefix, start,
                          builder.min(builder.add(start, size), upper), bases);
        return builder.combine(prefix.getCombine(), bases, inner.getTotals());
      });
  prefix.erase();
  return inner;
}

PrefixOp copyWithBases(LoopBuilder &builder, PrefixOp prefix, Value lower,
                       Value upper, ValueRange bases) {
  auto copy = PrefixOp::create(builder, TypeRange(bases), lower, upper,
                               prefix.getInits(), prefix.getBuffers(),
                               prefix.getOffset(), bases);
  IRMapping mapping;
  prefix.getItem().cloneInto(&copy.getItem(), mapping);
  prefix.getCombine().cloneInto(&copy.getCombine(), mapping);
  return copy;
}

/// The most items that a float sum in `width` lanes takes with no blocks.
static int64_t getLongestPlainSum(int64_t width) {
  return 2 * width * cost::additionsPerBlock;
}

static Verdict<> checkBlocks(CombiningOp loop, int64_t width) {
  if (!addsFloats(loop.getCombine()))
    return Refusal{"it adds no floats"};
  auto reduce = dyn_cast<ReduceOp>(*loop);
  if ((reduce && reduce.getPartial()) ||
      getConstantLength(cast<CountedLoop>(*loop)).value_or(INT64_MAX) <=
          (reduce ? getLongestPlainSum(width) : cost::shortestScanBlock))
    return Refusal{"it is short"};
  return granted;
}

DivisibleLoop keepAccurate(DivisibleLoop loop, int64_t width, StepLog &log) {
  auto combining = dyn_cast<CombiningOp>(*loop);
  if (!combining || !log.admits("blocks", loop, checkBlocks(combining, width)))
    return loop;
  if (auto prefix = dyn_cast<PrefixOp>(*loop))
    return scanInBlocks(prefix);
  auto reduce = cast<ReduceOp>(*loop);
  int64_t block = width * cost::additionsPerBlock;
  if (getConstantLength(loop).value_or(INT64_MAX) > getLongestPlainSum(block))
    reduce = reduceInBlocks(reduce, block * cost::additionsPerBlock);
  return reduceInBlocks(reduce, block);
}

SmallVector<DivisibleLoop> keepAccurateIfLong(DivisibleLoop loop, int64_t width,
                                              StepLog &log) {
  auto reduce = dyn_cast<ReduceOp>(*loop);
  if (!reduce || !checkBlocks(reduce, width) ||
      getConstantIntValue(reduce.getUpper()) ||
      containsLoop(reduce.getItem()) || isa<TasksOp>(reduce->getParentOp()))
    return {keepAccurate(loop, width, log)};
  LoopBuilder builder(reduce);
  SmallVector<DivisibleLoop> copies;
  auto copy = [&] {
    copies.push_back(cast<DivisibleLoop>(builder.clone(*reduce)));
    return Values(copies.back()->getResults());
  };
  reduce.replaceAllUsesWith(builder.ifElse(
      builder.less(builder.constant(getLongestPlainSum(width)),
                   builder.sub(reduce.getUpper(), reduce.getLower())),
      copy, copy));
  reduce.erase();
  copies[0] = keepAccurate(copies[0], width, log);
  return copies;
}

} // namespace remora::nest
