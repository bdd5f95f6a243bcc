//===- LanePlan.cpp - Which loops are cheapest in lanes -------------------===//

#include "LanePlan.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

/// The operator of `loop`, if it has one that runs in lanes.
static Region *findOperator(DivisibleLoop loop) {
  auto combining = dyn_cast<CombiningOp>(*loop);
  return combining && !findCounted(loop) ? &combining.getCombine() : nullptr;
}

LaneAnalysis analyzeLanes(DivisibleLoop loop) {
  LaneAnalysis lanes(loop.getLoopBody());
  if (Region *combine = findOperator(loop))
    lanes.addVarying(*combine);
  return lanes;
}

static cost::LoopProfile makeProfile(DivisibleLoop loop,
                                     const LaneAnalysis &lanes) {
  using Kind = cost::LoopProfile::Kind;
  cost::LoopProfile profile{Kind::Ordered};
  if (isa<ParallelOp>(*loop))
    profile.kind = Kind::Map;
  if (isa<ReduceOp>(*loop)) {
    profile.kind = findCounted(loop) ? Kind::Count : Kind::Reduction;
    profile.carriedVectors = loop->getNumResults();
  }
  profile.hasNarrowAtoms = lanes.narrowestBits < 32;
  loop.getLoopBody().walk([&](Operation *op) {
    profile.instructions += cost::countInstructions(*op);
    profile.hasDivergentWhile |= isa<scf::WhileOp>(op) && lanes.diverges(op);
    profile.hasScratch |= isa<ScratchOp>(op);
    // What an outer loop carries can wait in memory.
    if (!isLoop(op) || containsLoop(op->getRegions().front()))
      return;
    profile.carriedVectors =
        std::max<int64_t>(profile.carriedVectors,
                          llvm::count_if(op->getResults(), [&](Value result) {
                            return lanes.varies(result);
                          }));
    int64_t own = 0;
    op->walk([&](Operation *inner) {
      own += isa<arith::MinimumFOp, arith::MaximumFOp>(inner)
                 ? cost::floatExtreme
                 : cost::countInstructions(*inner);
    });
    profile.innerInstructions = std::max(profile.innerInstructions, own);
  });
  return profile;
}

int64_t LanePlan::getTrips(Operation *op) const {
  return outermost && op != outermost ? cost::estimateTrips(op, guess)
                                      : cost::estimateTrips(op);
}

/// What a load or a store costs in `width` lanes, beyond its one instruction.
static double estimateAccess(LaneKind offset, Type atom, bool isStore,
                             int64_t width) {
  if (offset.stride > 1 &&
      offset.stride <= cost::getLargestShuffledStride(atom))
    return cost::shuffle * *offset.stride;
  if (isStore)
    return offset.stride == 1 ? 0 : cost::scatter * width;
  return offset.stride && std::abs(*offset.stride) <= 1 ? 0
                                                        : cost::gather * width;
}

static int64_t countInLanes(Operation &op, const LaneAnalysis &lanes,
                            int64_t width) {
  if (!isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp, arith::RemUIOp>(
          op) ||
      lanes.get(op.getResult(0)).stride ||
      !op.getResult(0).getType().isInteger(64))
    return cost::countInstructions(op);
  // No processor divides 64-bit integers in lanes.
  return lanes.varies(op.getOperand(1))
             ? cost::countInstructions(op) * (1 + width)
             : cost::reciprocalDivision;
}

/// The cost of running `region` once in `width` lanes.
double LanePlan::estimateInLanes(Region &region, Operation *loop,
                                 const LaneAnalysis &lanes,
                                 int64_t width) const {
  double total = 0;
  for (Operation &op : region.getOps()) {
    for (Region &inner : op.getRegions())
      total += getTrips(&op) * estimateInLanes(inner, loop, lanes, width);
    total += countInLanes(op, lanes, width);
    if (usesLaneMemory(op)) {
      if (lanes.varies(op.getOperands().back()))
        total += (isa<StoreOp>(op) ? cost::scatter : cost::gather) * width;
      continue;
    }
    if (auto store = dyn_cast<StoreOp>(op))
      total += estimateAccess(lanes.get(store.getOffset()),
                              store.getValue().getType(), true, width);
    if (auto load = dyn_cast<LoadOp>(op)) {
      Verdict<CountedLoop> repeats = findStagingPoint(load, loop, lanes);
      total += repeats ? cost::staging * width / getTrips(*repeats)
                       : estimateAccess(lanes.get(load.getOffset()),
                                        load.getType(), false, width);
    }
  }
  return total;
}

static constexpr Refusal doesNotPay = {"it is short or reads scattered memory"};

Verdict<LanePlan::Choice> LanePlan::tryLanes(DivisibleLoop loop) const {
  LaneAnalysis lanes = analyzeLanes(loop);
  // An operator that is run on half a vector runs with no mask.
  if (auto combining = dyn_cast<CombiningOp>(*loop);
      combining &&
      (!llvm::all_of(combining.getCombine().getOps(),
                     [](Operation &step) { return isPure(&step); }) ||
       containsLoop(combining.getCombine())))
    return Refusal{"its operator may fail or loop"};
  if (!lanes.obstacle.empty())
    return Refusal{lanes.obstacle};

  // Wider totals and results may take two registers, so that the inputs fill
  // one.
  int64_t laneBits = lanes.inputBits && isa<ParallelOp, ReduceOp>(*loop)
                         ? std::max(lanes.inputBits, lanes.widestBits / 2)
                         : lanes.widestBits;
  double trips = getTrips(loop);
  int64_t tailWidth =
      std::min<int64_t>({machine.vectorBits / laneBits, cost::mostNativeLanes,
                         int64_t(llvm::bit_ceil(uint64_t(trips)))});
  if (tailWidth < 2)
    return doesNotPay;
  std::optional<int64_t> upper = getConstantIntValue(loop.getUpper());
  double step = estimateInLanes(loop.getLoopBody(), loop, lanes, tailWidth) + 1,
         once = upper ? 0 : cost::tail;
  if (Region *combine = findOperator(loop)) {
    double combining = estimateInLanes(*combine, loop, lanes, tailWidth) +
                       combine->getNumArguments() / 2.0;
    auto reduce = dyn_cast<ReduceOp>(*loop);
    bool interleaves =
        reduce && (reduce.getCommutative() || reduce.getPosition());
    step += combining;
    (interleaves ? once : step) += combining * llvm::Log2_64(tailWidth);
  }
  int64_t width = std::min(
      tailWidth * cost::chooseUnrolling(machine, makeProfile(loop, lanes)),
      cost::mostLanes);
  // Loads lane by lane hide a chain's latency themselves, and are much code.
  if (holdsOp(loop.getLoopBody(), [&](Operation *op) {
        auto load = dyn_cast<LoadOp>(op);
        return load && !usesLaneMemory(*op) &&
               !lanes.get(load.getOffset()).stride &&
               !findStagingPoint(load, loop, lanes);
      }))
    width = std::min(width, 2 * tailWidth);
  while (width > tailWidth &&
         cost::findCap(loop.getUpper()).value_or(width) < width)
    width /= 2;
  return Choice{std::ceil(trips / tailWidth) * step + once, width, tailWidth};
}

double LanePlan::plan(Operation *op) {
  double inner = 0;
  for (Region &region : op->getRegions())
    inner += plan(region);
  double scalar = getTrips(op) * (inner + 1);
  auto loop = dyn_cast<DivisibleLoop>(op);
  if (!loop)
    return scalar;
  Verdict<Choice> choice = tryLanes(loop);
  if (choice && choice->cost >= scalar)
    choice = containsLoop(loop.getLoopBody())
                 ? Refusal{"a loop inside it does better in lanes"}
                 : doesNotPay;
  choices.insert_or_assign(op, choice);
  return choice ? choice->cost : scalar;
}

double LanePlan::plan(Region &region) {
  double total = 0;
  for (Operation &op : region.getOps())
    total += op.getNumRegions() ? plan(&op) : cost::countInstructions(op);
  return total;
}

} // namespace remora::nest
