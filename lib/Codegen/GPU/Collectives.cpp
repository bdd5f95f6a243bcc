//===- Collectives.cpp - Reductions and scans within a block --------------===//

#include "ThreadCode.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::offload {

Reduction ThreadCode::describe(ValueRange identities, Region &item,
                               Region &combine, bool isCommutative) {
  return {get(identities),
          [this, &item](Value position) { return emitRegion(item, position); },
          [this, &combine](ValueRange left, ValueRange right) {
            return emitRegion(combine, nest::concatenate(left, right));
          },
          isCommutative};
}

Values ThreadCode::selectEach(Value condition, ValueRange a, ValueRange b) {
  Values chosen;
  for (auto [first, second] : llvm::zip(a, b))
    chosen.push_back(select(condition, first, second));
  return chosen;
}

Values ThreadCode::accumulateInBlocks(
    const Reduction &reduction, Value lower, Value upper, int64_t step,
    function_ref<Values(Value, ValueRange)> accumulate) {
  int64_t span = cost::additionsPerBlock * step;
  bool hasFloats = llvm::any_of(ValueRange(reduction.identities).getTypes(),
                                llvm::IsaPred<FloatType>);
  if (!hasFloats || getConstantIntValue(upper).value_or(INT64_MAX) <= span)
    return forLoop(lower, upper, step, reduction.identities, accumulate);
  return forLoop(lower, upper, span, reduction.identities,
                 [&](Value start, ValueRange total) {
                   return reduction.combine(
                       total, forLoop(start, min(add(start, span), upper), step,
                                      reduction.identities, accumulate));
                 });
}

Values ThreadCode::reduceInThread(const Reduction &reduction, Value lower,
                                  Value upper, int64_t step) {
  return accumulateInBlocks(
      reduction, lower, upper, step, [&](Value position, ValueRange total) {
        return reduction.combine(total, reduction.item(position));
      });
}

/// Joins neighbouring runs of lanes, the lower on the left, so order is kept.
Values ThreadCode::combineAcrossWarp(const Reduction &reduction,
                                     Values values) {
  for (int64_t distance = 1; distance < warpSize; distance *= 2) {
    Values others = shuffle(values, constant(distance), gpu::ShuffleMode::XOR);
    if (reduction.isCommutative) {
      values = reduction.combine(values, others);
      continue;
    }
    Value isLower =
        less(rem(getThread(), constant(2 * distance)), constant(distance));
    values = reduction.combine(selectEach(isLower, values, others),
                               selectEach(isLower, others, values));
  }
  return values;
}

Values ThreadCode::reduceInWarp(const Reduction &reduction, Value lower,
                                Value upper) {
  if (reduction.isCommutative)
    return combineAcrossWarp(
        reduction,
        reduceInThread(reduction, add(lower, getLane()), upper, warpSize));
  // Lanes may not interleave, so each coalesced run of items is joined at once.
  return accumulateInBlocks(
      reduction, lower, upper, warpSize, [&](Value start, ValueRange total) {
        Value position = add(start, getLane());
        Values items = ifElse(
            less(position, upper), [&] { return reduction.item(position); },
            [&] { return reduction.identities; });
        return reduction.combine(total, combineAcrossWarp(reduction, items));
      });
}

Values ThreadCode::reduceInBlock(const Reduction &reduction, Value lower,
                                 Value upper) {
  constexpr int64_t warps = blockSize / warpSize;
  Value warp = div(getThread(), constant(warpSize));
  Value share = roundUp(ceilDiv(sub(upper, lower), constant(warps)), warpSize);
  Value start = add(lower, mul(warp, share));
  Values own = reduceInWarp(reduction, start, min(add(start, share), upper));

  Values shared = llvm::map_to_vector(
      own, [&](Value part) { return addShared(part.getType(), warps); });
  ifThen(equal(getLane(), constant(0)), [&] {
    for (auto [part, pointer] : llvm::zip(own, shared))
      storeAt(part, pointer, warp);
  });
  barrier();
  Reduction ofWarps = reduction;
  ofWarps.item = [&](Value position) {
    Values parts;
    for (auto [part, pointer] : llvm::zip(own, shared))
      parts.push_back(loadAt(part.getType(), pointer, position));
    return parts;
  };
  Values total = ifElse(
      equal(getThread(), constant(0)),
      [&] { return reduceInThread(ofWarps, constant(0), constant(warps)); },
      [&] { return own; });
  barrier();
  return total;
}

Values ThreadCode::scanInWarp(const Reduction &reduction, Values values) {
  for (int64_t distance = 1; distance < warpSize; distance *= 2) {
    Values earlier = shuffle(values, constant(distance), gpu::ShuffleMode::UP);
    values = ifElse(
        less(getLane(), constant(distance)), [&] { return values; },
        [&] { return reduction.combine(earlier, values); });
  }
  return values;
}

} // namespace remora::offload
