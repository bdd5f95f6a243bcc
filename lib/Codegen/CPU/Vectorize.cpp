//===- Vectorize.cpp - Running the chosen loops in lanes ------------------===//

#include "LanePlan.h"
#include "Passes.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

static StringRef describe(DivisibleLoop loop) {
  return llvm::TypeSwitch<Operation *, StringRef>(loop)
      .Case([](ParallelOp) { return "map"; })
      .Case([](ReduceOp) { return "reduction"; })
      .Case([](PrefixOp) { return "scan"; })
      .Case([](CompressOp) { return "filter"; });
}

static SmallVector<DivisibleLoop> findCellLoops(ParallelOp map) {
  SmallVector<DivisibleLoop> loops;
  map.getBody().walk([&](DivisibleLoop loop) { loops.push_back(loop); });
  return loops;
}

/// A copy of `map`, in no block, in which each lane could have a cell.
static OwningOpRef<ParallelOp> copyForLanes(ParallelOp map) {
  ParallelOp copy = map.clone();
  copy.getBody().walk([](Operation *op) {
    if (auto scratch = dyn_cast<ScratchOp>(op))
      scratch.setPerLane(true);
    else if (auto prefix = dyn_cast<PrefixOp>(op))
      lowerLoop(prefix);
  });
  return copy;
}

namespace {

class Vectorizer {
public:
  Vectorizer(const Machine &machine, StepLog &log)
      : machine(machine), log(log), plan(machine) {}

  void run(Region &body) {
    plan.plan(body);
    apply(body);
  }

private:
  void apply(Region &region) {
    for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
      auto loop = dyn_cast<DivisibleLoop>(op);
      if (loop) {
        Verdict<LanePlan::Choice> choice = plan.choices.at(&op);
        if (log.admits("vectors", loop, choice)) {
          widen(loop, *choice, "");
          continue;
        }
        if (!containsLoop(loop.getLoopBody()))
          log.note(op.getLoc(),
                   "scalar, because " + choice.getRefusal().reason);
        else if (auto map = dyn_cast<ParallelOp>(op))
          addCopyForShortCells(map);
      }
      for (Region &inner : op.getRegions())
        apply(inner);
      if (loop)
        keepAccurate(loop, 1, log);
    }
  }

  struct ShortCells {
    OwningOpRef<ParallelOp> copy;
    LanePlan::Choice choice;
    int64_t longest;
  };

  /// Loops over a short cell fill no vector, and its temporaries are small
  /// enough for each lane to have its own. So a copy of `map` that runs in
  /// lanes itself may pay, up to some length of cell.
  Verdict<ShortCells> matchShortCells(ParallelOp map) {
    SmallVector<DivisibleLoop> loops = findCellLoops(map);
    if (loops.empty())
      return Refusal{"its cells have no maps, reductions or scans"};
    if (cost::countOps(map) > cost::mostOpsCopiedForShortCells)
      return Refusal{"its code is too long to copy"};
    if (!llvm::all_of(
            loops, [&](CountedLoop loop) { return hasFixedRange(loop, map); }))
      return Refusal{"its cells differ in length"};
    OwningOpRef<ParallelOp> copy = copyForLanes(map);
    for (auto [typical, longest] : cost::shortCells) {
      Verdict<LanePlan::Choice> choice =
          LanePlan(machine, *copy, typical).tryLanes(*copy);
      if (!choice)
        return choice.getRefusal();
      if (choice->cost > LanePlan(machine, map, typical).plan(map))
        continue;
      if (llvm::any_of(loops, [&](CountedLoop loop) {
            return getConstantLength(loop) > longest;
          }))
        break;
      return ShortCells{std::move(copy), *choice, longest};
    }
    return Refusal{"its cells do better in lanes of their own"};
  }

  void addCopyForShortCells(ParallelOp map) {
    Verdict<ShortCells> match = matchShortCells(map);
    if (!log.admits("short-cells", map, match))
      return;
    // The frame's length has no say, so a cell's result does not depend on it.
    LoopBuilder builder(map);
    IRMapping before;
    Value pays;
    for (DivisibleLoop loop : findCellLoops(map)) {
      Value length =
          builder.sub(builder.recompute(loop.getUpper(), map, before),
                      builder.recompute(loop.getLower(), map, before));
      pays = builder.both(
          pays, builder.less(length, builder.constant(match->longest + 1)));
    }
    ParallelOp copy = match->copy.release();
    builder.setInsertionPointAfter(map);
    builder.ifElse(
        pays,
        [&] {
          builder.insert(copy);
          return Values();
        },
        [&] {
          map->moveBefore(builder.getBlock(), builder.getInsertionPoint());
          return Values();
        });
    for (DivisibleLoop loop : findCellLoops(copy))
      hoistRange(loop, copy);
    widen(copy, match->choice,
          " if its cells are up to " + Twine(match->longest) + " long");
  }

  void widen(DivisibleLoop loop, LanePlan::Choice choice, const Twine &when) {
    log.note(loop.getLoc(), describe(loop) + " in vectors of " +
                                Twine(choice.width) + " lanes" + when);
    if (auto map = dyn_cast<ParallelOp>(*loop))
      cutIntoSegments(map, log);
    stageLoads(loop, analyzeLanes(loop), log);
    SmallVector<ReduceOp> sums;
    loop->walk([&](ReduceOp sum) {
      if (sum != loop.getOperation())
        sums.push_back(sum);
    });
    for (ReduceOp sum : sums)
      keepAccurateIfLong(sum, 1, log);
    for (DivisibleLoop copy : keepAccurateIfLong(loop, choice.width, log))
      widenLoop(copy, analyzeLanes(copy), machine, choice.width,
                choice.tailWidth);
  }

  const Machine &machine;
  StepLog &log;
  LanePlan plan;
};

} // namespace

void vectorizeLoops(Region &body, const Machine &machine, StepLog &log) {
  body.walk(
      [&](CompressOp compress) { compressInBlocks(compress, machine, log); });
  Vectorizer(machine, log).run(body);
}

} // namespace remora::nest
