//===- LanePlan.cpp - Which loops are cheapest in lanes -------------------===//

#include "LanePlan.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

int64_t estimateCost(Operation &op) {
  if (op.hasTrait<OpTrait::ConstantLike>() ||
      op.hasTrait<OpTrait::IsTerminator>())
    return 0;
  if (isa<math::ExpOp, math::LogOp, math::SinOp, math::CosOp, math::TanOp,
          math::TanhOp, math::ErfOp, math::Atan2Op, math::PowFOp>(op))
    return 25;
  if (isa<arith::DivFOp, math::SqrtOp, arith::DivSIOp, arith::DivUIOp,
          arith::RemSIOp, arith::RemUIOp>(op))
    return 8;
  return isa<RuntimeOp, CallOpInterface>(op) ? 100 : 1;
}

int64_t estimateTrips(Operation *loop, int64_t guess) {
  std::optional<LoopRange> range = getLoopRange(loop->getRegion(0));
  if (!range)
    return isLoop(loop) ? guess : 1;
  std::optional<int64_t> lower =
      range->lower ? getConstantIntValue(range->lower) : 0;
  std::optional<int64_t> upper = getConstantIntValue(range->upper);
  return lower && upper ? std::clamp<int64_t>(*upper - *lower, 1, INT32_MAX)
                        : guess;
}

LaneAnalysis analyzeLanes(Operation *loop) {
  LaneAnalysis lanes(loop->getRegion(0));
  if (loop->getNumRegions() > 1 && !findCounted(loop))
    lanes.addVarying(loop->getRegion(1));
  return lanes;
}

/// How many registers' worth of lanes to run at once: enough to hide the
/// latency of a chain of steps, and few enough that the chain's state fits.
static int64_t chooseUnrolling(Operation *loop, const LaneAnalysis &lanes,
                               const VectorUnit &unit) {
  int64_t state = isa<ReduceOp>(loop) ? loop->getNumResults() : 0, cost = 0,
          innerCost = 0;
  bool hasWhile = false, hasScratch = false;
  loop->getRegion(0).walk([&](Operation *op) {
    cost += estimateCost(*op);
    hasWhile |= isa<scf::WhileOp>(op) && lanes.diverges(op);
    hasScratch |= isa<ScratchOp>(op);
    // What an outer loop carries can wait in memory.
    if (!isLoop(op) || containsLoop(op->getRegion(0)))
      return;
    state = std::max<int64_t>(
        state, llvm::count_if(op->getResults(), [&](Value result) {
          return lanes.varies(result);
        }));
    int64_t own = 0;
    op->walk([&](Operation *inner) {
      // These take several registers.
      own += isa<arith::MinimumFOp, arith::MaximumFOp>(inner)
                 ? 16
                 : estimateCost(*inner);
    });
    innerCost = std::max(innerCost, own);
  });
  if (isa<PrefixOp, CompressOp>(loop) || cost > 200)
    return 1;
  if (findCounted(loop))
    return 2;
  // Straight code is a chain too, if it is long.
  if (!state)
    return cost < 24 || lanes.narrowestBits < 32 ? 1 : 4;
  bool isLight = state == 1 && innerCost < 16 && isa<ParallelOp>(loop);
  int64_t most = hasWhile || hasScratch ? 2 : isLight ? 8 : 4;
  int64_t registersEach = (hasWhile || isLight ? 2 : 3) * state;
  return std::clamp<int64_t>(
      llvm::bit_floor(uint64_t(unit.registers / registersEach)), 1, most);
}

int64_t LanePlan::getTrips(Operation *op) const {
  return outermost && op != outermost ? estimateTrips(op, guess)
                                      : estimateTrips(op);
}

/// The cost of running `region` once in `width` lanes.
double LanePlan::estimateInLanes(Region &region, Operation *loop,
                                 const LaneAnalysis &lanes,
                                 int64_t width) const {
  double total = 0;
  for (Operation &op : region.getOps()) {
    for (Region &inner : op.getRegions())
      total += getTrips(&op) * estimateInLanes(inner, loop, lanes, width);
    total += estimateCost(op);
    auto load = dyn_cast<LoadOp>(op);
    if (Operation *repeats =
            load ? findStagingPoint(load, loop, lanes) : nullptr) {
      total += 2.0 * width / getTrips(repeats);
    } else if (isa<LoadOp, StoreOp>(op) && !usesLaneMemory(op)) {
      LaneKind offset = lanes.get(op.getOperand(isa<LoadOp>(op) ? 1 : 2));
      if (offset.stride > 1 && offset.stride <= largestShuffledStride)
        total += 2 * *offset.stride;
      else if (!offset.stride || std::abs(*offset.stride) > 1 ||
               (isa<StoreOp>(op) && offset.stride != 1))
        total += (isa<LoadOp>(op) ? 1.5 : 2) * width;
    } else if (isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp,
                   arith::RemUIOp>(op) &&
               !lanes.get(op.getResult(0)).stride &&
               op.getResult(0).getType().isInteger(64)) {
      total += estimateCost(op) * width;
    }
  }
  return total;
}

std::optional<LanePlan::Choice> LanePlan::tryLanes(Operation *loop) {
  constexpr double tailCost = 10;
  bool isInnermost = !containsLoop(loop->getRegion(0));
  LaneAnalysis lanes = analyzeLanes(loop);
  double trips = getTrips(loop);
  // Wider totals and results may take two registers, so that the inputs fill
  // one.
  int64_t laneBits = lanes.inputBits && isa<ParallelOp, ReduceOp>(loop)
                         ? std::max(lanes.inputBits, lanes.widestBits / 2)
                         : lanes.widestBits;
  int64_t native = std::min<int64_t>(unit.bits / laneBits, 64);
  // An operator that is run on half a vector runs with no mask.
  if (loop->getNumRegions() > 1 &&
      (!llvm::all_of(loop->getRegion(1).getOps(),
                     [](Operation &step) { return isPure(&step); }) ||
       containsLoop(loop->getRegion(1))))
    lanes.obstacle = "its operator may fail or loop";
  if (!lanes.obstacle.empty()) {
    if (isInnermost)
      obstacles[loop] = lanes.obstacle;
    return std::nullopt;
  }

  int64_t tailWidth =
      std::min<int64_t>(native, llvm::bit_ceil(uint64_t(trips)));
  double step = estimateInLanes(loop->getRegion(0), loop, lanes, tailWidth) + 1,
         once = getConstantIntValue(loop->getOperand(1)) ? 0 : tailCost;
  if (loop->getNumRegions() > 1 && !findCounted(loop)) {
    double combine =
        estimateInLanes(loop->getRegion(1), loop, lanes, tailWidth) +
        loop->getRegion(1).getNumArguments() / 2.0;
    auto reduce = dyn_cast<ReduceOp>(loop);
    bool interleaves =
        reduce && (reduce.getCommutative() || reduce.getPosition());
    step += combine;
    (interleaves ? once : step) += combine * llvm::Log2_64(tailWidth);
  }
  if (tailWidth < 2)
    return std::nullopt;
  int64_t width =
      std::min<int64_t>(tailWidth * chooseUnrolling(loop, lanes, unit), 128);
  while (width > tailWidth &&
         getConstantIntValue(loop->getOperand(1)).value_or(width) < width)
    width /= 2;
  return Choice{std::ceil(trips / tailWidth) * step + once, width, tailWidth};
}

double LanePlan::plan(Operation *op) {
  double inner = 0;
  for (Region &region : op->getRegions())
    inner += plan(region);
  double scalar = getTrips(op) * (inner + 1);
  std::optional<Choice> choice =
      isa<ParallelOp, ReduceOp, PrefixOp, CompressOp>(op) ? tryLanes(op)
                                                          : std::nullopt;
  if (!choice || choice->cost >= scalar)
    return scalar;
  choices[op] = *choice;
  return choice->cost;
}

double LanePlan::plan(Region &region) {
  double total = 0;
  for (Operation &op : region.getOps())
    total += op.getNumRegions() ? plan(&op) : estimateCost(op);
  return total;
}

} // namespace remora::nest
