//===- Vectorize.cpp - Choosing the loops to run in lanes -----------------===//

#include "Loops.h"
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

int64_t estimateTrips(Operation *loop) {
  constexpr int64_t guess = 100;
  std::optional<LoopRange> range = getLoopRange(loop->getRegion(0));
  if (!range)
    return isLoop(loop) ? guess : 1;
  std::optional<int64_t> lower =
      range->lower ? getConstantIntValue(range->lower) : 0;
  std::optional<int64_t> upper = getConstantIntValue(range->upper);
  return lower && upper ? std::clamp<int64_t>(*upper - *lower, 1, INT32_MAX)
                        : guess;
}

ReduceOp reduceInBlocks(ReduceOp reduce, int64_t size) {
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

namespace {

/// How many sequential additions a float sum makes before it starts afresh.
constexpr int64_t additionsPerBlock = 256;

bool addsFloats(ReduceOp reduce) {
  return reduce.getCombine()
      .walk([](arith::AddFOp) { return WalkResult::interrupt(); })
      .wasInterrupted();
}

/// Gives a float sum that `width` lanes share two levels of blocks, if it may
/// be long.
ReduceOp keepAccurate(ReduceOp reduce, int64_t width) {
  bool isKnown = getConstantIntValue(reduce.getLower()) &&
                 getConstantIntValue(reduce.getUpper());
  int64_t length = isKnown ? estimateTrips(reduce) : INT64_MAX;
  for (int64_t size : {width * additionsPerBlock * additionsPerBlock,
                       width * additionsPerBlock})
    if (addsFloats(reduce) && length > 2 * size)
      reduce = reduceInBlocks(reduce, size);
  return reduce;
}

class Vectorizer {
public:
  Vectorizer(const VectorUnit &unit, LoopNotes &notes)
      : unit(unit), notes(notes) {}

  /// The least cost of `region`, recording the loops that give it.
  double plan(Region &region) {
    double total = 0;
    for (Operation &op : region.getOps())
      total += op.getNumRegions() ? planLoop(&op) : estimateCost(op);
    return total;
  }

  void apply(Region &region) {
    for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
      auto found = widths.find(&op);
      if (found != widths.end()) {
        auto [width, tailWidth] = found->second;
        widths.erase(found);
        widen(&op, width, tailWidth);
        continue;
      }
      if (isa<ParallelOp, ReduceOp, PrefixOp, CompressOp>(op) &&
          !containsLoop(op.getRegion(0)) && !obstacles.contains(&op))
        notes.add(&op, "scalar, because it is short or reads scattered memory");
      else if (StringRef obstacle = obstacles.lookup(&op); !obstacle.empty())
        notes.add(&op, "scalar, because " + obstacle);
      for (Region &inner : op.getRegions())
        apply(inner);
      if (auto reduce = dyn_cast<ReduceOp>(op))
        keepAccurate(reduce, 1);
    }
  }

private:
  static LaneAnalysis analyze(Operation *loop) {
    LaneAnalysis lanes(loop->getRegion(0));
    if (loop->getNumRegions() > 1)
      lanes.addVarying(loop->getRegion(1));
    return lanes;
  }

  /// The cost of running `region` once in `width` lanes.
  double estimateInLanes(Region &region, Operation *loop,
                         const LaneAnalysis &lanes, int64_t width) {
    double total = 0;
    for (Operation &op : region.getOps()) {
      for (Region &inner : op.getRegions())
        total +=
            estimateTrips(&op) * estimateInLanes(inner, loop, lanes, width);
      total += estimateCost(op);
      auto load = dyn_cast<LoadOp>(op);
      if (Operation *repeats =
              load ? findStagingPoint(load, loop, lanes) : nullptr) {
        total += 2.0 * width / estimateTrips(repeats);
      } else if (isa<LoadOp, StoreOp>(op)) {
        LaneKind offset = lanes.get(op.getOperand(isa<LoadOp>(op) ? 1 : 2));
        if (!offset.stride || std::abs(*offset.stride) > 1 ||
            (isa<StoreOp>(op) && offset.stride != 1))
          total += (isa<LoadOp>(op) ? 1.5 : 2) * width;
      } else if (isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp,
                     arith::RemUIOp>(op) &&
                 !lanes.get(op.getResult(0)).stride) {
        total += estimateCost(op) * width;
      }
    }
    return total;
  }

  /// How many registers' worth of lanes to run at once: enough to hide the
  /// latency of a chain of steps, and few enough that the chain's state fits.
  int64_t chooseUnrolling(Operation *loop, const LaneAnalysis &lanes) {
    int64_t state = isa<ReduceOp>(loop) ? loop->getNumResults() : 0, cost = 0;
    bool hasWhile = false;
    loop->getRegion(0).walk([&](Operation *op) {
      cost += estimateCost(*op);
      hasWhile |= isa<scf::WhileOp>(op) && lanes.diverges(op);
      if (isLoop(op))
        state += llvm::count_if(op->getResults(), [&](Value result) {
          return lanes.varies(result);
        });
    });
    if (!state || isa<PrefixOp, CompressOp>(loop) || cost > 200)
      return 1;
    int64_t most = hasWhile || (cost > 24 && isa<ReduceOp>(loop))     ? 2
                   : state == 1 && cost < 16 && isa<ParallelOp>(loop) ? 8
                                                                      : 4;
    return std::clamp<int64_t>(
        llvm::bit_floor(uint64_t(unit.registers / (3 * state))), 1, most);
  }

  double planLoop(Operation *op) {
    double trips = estimateTrips(op), inner = 0;
    for (Region &region : op->getRegions())
      inner += plan(region);
    double scalar = trips * (inner + 1);
    if (!isa<ParallelOp, ReduceOp, PrefixOp, CompressOp>(op))
      return scalar;
    bool isInnermost = !containsLoop(op->getRegion(0));
    LaneAnalysis lanes = analyze(op);
    // Wider totals and results may take two registers, so that the inputs fill
    // one.
    int64_t laneBits = lanes.inputBits && isa<ParallelOp, ReduceOp>(op)
                           ? std::max(lanes.inputBits, lanes.widestBits / 2)
                           : lanes.widestBits;
    int64_t native = std::min<int64_t>(unit.bits / laneBits, 64);
    if (isa<CompressOp>(op) && (!unit.hasMasks || native > 16))
      lanes.obstacle = "this processor cannot compress a vector of these atoms";
    // An operator that is run on half a vector runs with no mask.
    if (op->getNumRegions() > 1 &&
        (!llvm::all_of(op->getRegion(1).getOps(),
                       [](Operation &step) { return isPure(&step); }) ||
         containsLoop(op->getRegion(1))))
      lanes.obstacle = "its operator may fail or loop";
    if (!lanes.obstacle.empty()) {
      if (isInnermost)
        obstacles[op] = lanes.obstacle;
      return scalar;
    }

    int64_t tailWidth =
        std::min<int64_t>(native, llvm::bit_ceil(uint64_t(trips)));
    double step = estimateInLanes(op->getRegion(0), op, lanes, tailWidth) + 1,
           once = 0;
    if (op->getNumRegions() > 1) {
      double combine = estimateInLanes(op->getRegion(1), op, lanes, tailWidth) +
                       op->getRegion(1).getNumArguments() / 2.0;
      auto reduce = dyn_cast<ReduceOp>(op);
      bool interleaves =
          reduce && (reduce.getCommutative() || reduce.getPosition());
      step += combine;
      (interleaves ? once : step) += combine * llvm::Log2_64(tailWidth);
    }
    double vector = std::ceil(trips / tailWidth) * step + once;
    if (tailWidth < 2 || vector >= scalar)
      return scalar;
    int64_t width =
        std::min<int64_t>(tailWidth * chooseUnrolling(op, lanes), 128);
    while (width > tailWidth &&
           getConstantIntValue(op->getOperand(1)).value_or(width) < width)
      width /= 2;
    widths[op] = {width, tailWidth};
    return vector;
  }

  void widen(Operation *loop, int64_t width, int64_t tailWidth) {
    notes.add(loop, Twine(isa<ParallelOp>(loop) ? "map"
                          : isa<ReduceOp>(loop) ? "reduction"
                          : isa<PrefixOp>(loop) ? "scan"
                                                : "filter") +
                        " in vectors of " + Twine(width) + " lanes");
    stageLoads(loop, analyze(loop));
    SmallVector<ReduceOp> sums;
    loop->getRegion(0).walk([&](Operation *op) {
      widths.erase(op);
      if (auto reduce = dyn_cast<ReduceOp>(op))
        sums.push_back(reduce);
    });
    for (ReduceOp sum : sums)
      keepAccurate(sum, 1);
    if (auto reduce = dyn_cast<ReduceOp>(loop))
      loop = keepAccurate(reduce, width);
    widenLoop(loop, analyze(loop), width, tailWidth);
  }

  const VectorUnit &unit;
  LoopNotes &notes;
  DenseMap<Operation *, std::pair<int64_t, int64_t>> widths;
  DenseMap<Operation *, StringRef> obstacles;
};

} // namespace

void vectorizeLoops(Region &body, const VectorUnit &unit, LoopNotes &notes) {
  Vectorizer vectorizer(unit, notes);
  vectorizer.plan(body);
  vectorizer.apply(body);
}

} // namespace remora::nest
