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

/// The loop in `map` with a fixed range that is at least as long as `loop`,
/// which may be `loop` itself. A row of a triangle is no longer than its side.
static CountedLoop findBoundingLoop(CountedLoop loop, ParallelOp map) {
  if (hasFixedRange(loop, map))
    return loop;
  IndexAnalysis analysis;
  auto getLength = [&](CountedLoop range) {
    return analysis.getUnclamped(range.getUpper()) -
           analysis.get(range.getLower());
  };
  CountedLoop found;
  map.getBody().walk([&](CountedLoop other) {
    if (!found && other.getLower() && hasFixedRange(other, map) &&
        analysis.isNonNegative(getLength(other) - getLength(loop)))
      found = other;
  });
  return found;
}

/// Whether the cells of `map` are like histograms, which step through any
/// number of items. A table for each lane would leave the cache.
static bool updatesLongTable(ParallelOp map, ArrayRef<CountedLoop> loops) {
  auto steps = map.getBody().front().getOps<scf::ForOp>();
  return holds<ScratchOp>(*map) &&
         llvm::any_of(loops,
                      [](CountedLoop loop) {
                        return getConstantLength(loop) >
                               cost::shortCells[1].longest;
                      }) &&
         llvm::any_of(steps, [](scf::ForOp loop) {
           return !loop.getStaticTripCount() && holds<StoreOp>(*loop);
         });
}

/// Whether `reduce` is like a row of a sparse matrix, which may well be short
/// and then pays for a whole vector's loads.
static Verdict<> checkRagged(ReduceOp reduce) {
  auto map = reduce->getParentOfType<ParallelOp>();
  if (!map || hasFixedRange(reduce, map) || containsLoop(reduce.getItem()))
    return Refusal{"it is not one of many rows of differing length"};
  LaneAnalysis lanes = analyzeLanes(reduce);
  if (llvm::all_of(reduce.getItem().getOps<LoadOp>(), [&](LoadOp load) {
        return lanes.get(load.getOffset()).stride;
      }))
    return Refusal{"it gathers nothing"};
  return granted;
}

static void addScalarCopy(ReduceOp reduce, int64_t longest) {
  LoopBuilder builder(reduce);
  Value isLong =
      builder.less(builder.constant(longest),
                   builder.sub(reduce.getUpper(), reduce.getLower()));
  Values results = builder.ifElse(
      isLong, [&] { return Values(reduce.getResults()); },
      [&] { return Values(builder.clone(*reduce)->getResults()); });
  scf::YieldOp yield = results[0].getDefiningOp<scf::IfOp>().thenYield();
  reduce->moveBefore(yield);
  for (auto [own, chosen] : llvm::zip(reduce.getResults(), results))
    own.replaceAllUsesExcept(chosen, yield);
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
        if (auto map = dyn_cast<ParallelOp>(op);
            map && (containsLoop(map.getBody()) || holds<ScratchOp>(*map)) &&
            addCopyForShortCells(map))
          continue;
        if (auto map = dyn_cast<ParallelOp>(op); map && jam(map))
          continue;
        if (!containsLoop(loop.getLoopBody()))
          log.note(op.getLoc(),
                   "scalar, because " + choice.getRefusal().reason);
      }
      for (Region &inner : op.getRegions())
        apply(inner);
      if (loop)
        keepAccurate(loop, 1, log);
    }
  }

  /// Returns whether `map` has been replaced.
  bool jam(ParallelOp map) {
    if (!containsLoop(map.getBody()))
      return false;
    Verdict<ReduceOp> reduce = findJammedReduction(map);
    if (reduce && !plan.choices.at(*reduce))
      reduce = Refusal{"its rows are not reduced in lanes"};
    if (!log.admits("jam", map, reduce))
      return false;
    log.note(reduce->getLoc(), Twine(cost::jammedRows) + " rows at a time");
    Vectorizer(machine, log).run(jamRows(map, *reduce).getRegion());
    return true;
  }

  struct ShortCells {
    OwningOpRef<ParallelOp> copy;
    LanePlan::Choice choice;
    int64_t longest;
    /// The loops that may be longer than that.
    SmallVector<CountedLoop> measured;
  };

  /// Loops over a short cell fill no vector, and its temporaries are small
  /// enough for each lane to have its own. So a copy of `map` that runs in
  /// lanes itself may pay, up to some length of cell.
  Verdict<ShortCells> matchShortCells(ParallelOp map) {
    SmallVector<CountedLoop> loops;
    for (DivisibleLoop loop : findCellLoops(map))
      loops.push_back(findBoundingLoop(loop, map));
    if (loops.empty() && !holds<ScratchOp>(*map))
      return Refusal{"its cells have no maps, reductions or scans"};
    if (llvm::is_contained(loops, CountedLoop()))
      return Refusal{"its cells differ in length"};
    if (updatesLongTable(map, loops))
      return Refusal{"each cell updates a long table of its own"};
    auto measured = llvm::filter_to_vector(
        loops, [](CountedLoop loop) { return !getConstantLength(loop); });
    if (cost::countOps(map) > (measured.empty()
                                   ? cost::mostOpsForShortCells
                                   : cost::mostOpsCopiedForShortCells))
      return Refusal{"its code is too long to copy"};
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
      return ShortCells{std::move(copy), *choice, longest, std::move(measured)};
    }
    return Refusal{"its cells do better in lanes of their own"};
  }

  /// Returns whether the copy has replaced `map`.
  bool addCopyForShortCells(ParallelOp map) {
    Verdict<ShortCells> match = matchShortCells(map);
    if (!log.admits("short-cells", map, match))
      return false;
    // The frame's length has no say, so a cell's result does not depend on it.
    LoopBuilder builder(map);
    IRMapping before;
    Value pays;
    for (CountedLoop loop : match->measured) {
      Value length =
          builder.sub(builder.recompute(loop.getUpper(), map, before),
                      builder.recompute(loop.getLower(), map, before));
      pays = builder.both(
          pays, builder.less(length, builder.constant(match->longest + 1)));
    }
    ParallelOp copy = match->copy.release();
    builder.setInsertionPointAfter(map);
    if (!pays) {
      builder.insert(copy);
      map.erase();
      widenAcrossFrame(copy, match->choice, "");
      return true;
    }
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
    widenAcrossFrame(copy, match->choice,
                     " if its cells are up to " + Twine(match->longest) +
                         " long");
    return false;
  }

  void widenAcrossFrame(ParallelOp map, LanePlan::Choice choice,
                        const Twine &when) {
    for (DivisibleLoop loop : findCellLoops(map))
      if (hasFixedRange(loop, map))
        hoistRange(loop, map);
    widen(map, choice, when);
  }

  void widen(DivisibleLoop loop, LanePlan::Choice choice, const Twine &when) {
    log.note(loop.getLoc(), describe(loop) + " in vectors of " +
                                Twine(choice.width) + " lanes" + when);
    if (auto map = dyn_cast<ParallelOp>(*loop))
      cutIntoSegments(map, log);
    if (auto reduce = dyn_cast<ReduceOp>(*loop);
        reduce && log.admits("ragged", reduce, checkRagged(reduce)))
      addScalarCopy(reduce, choice.tailWidth);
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
