//===- Vectorize.cpp - Running the chosen loops in lanes ------------------===//

#include "LanePlan.h"
#include "Passes.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

namespace {

class Vectorizer {
public:
  Vectorizer(const VectorUnit &unit, LoopNotes &notes)
      : unit(unit), notes(notes), plan(unit) {}

  void run(Region &body) {
    plan.plan(body);
    apply(body);
  }

private:
  void apply(Region &region) {
    for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
      if (auto found = plan.choices.find(&op); found != plan.choices.end()) {
        widen(&op, found->second, "");
        continue;
      }
      if (isa<ParallelOp, ReduceOp, PrefixOp, CompressOp>(op) &&
          !containsLoop(op.getRegion(0)) && !plan.obstacles.contains(&op))
        notes.add(&op, "scalar, because it is short or reads scattered memory");
      else if (StringRef obstacle = plan.obstacles.lookup(&op);
               !obstacle.empty())
        notes.add(&op, "scalar, because " + obstacle);
      if (auto map = dyn_cast<ParallelOp>(op))
        addCopyForShortCells(map);
      for (Region &inner : op.getRegions())
        apply(inner);
      if (auto reduce = dyn_cast<ReduceOp>(op))
        keepAccurate(reduce, 1);
    }
  }

  /// Loops over a short cell fill no vector, and its temporaries are small
  /// enough for each lane to have its own. So a copy of `map` that runs in
  /// lanes itself is chosen at run time, up to the length at which that pays.
  void addCopyForShortCells(ParallelOp map) {
    constexpr int64_t mostOps = 400;
    // A typical length, and the longest.
    static constexpr std::pair<int64_t, int64_t> lengths[] = {
        {100, 512}, {20, 28}, {10, 14}, {5, 7}};
    SmallVector<Operation *> loops;
    int64_t ops = 0;
    map.getBody().walk([&](Operation *op) {
      ++ops;
      if (isa<ParallelOp, ReduceOp, PrefixOp>(op))
        loops.push_back(op);
    });
    if (loops.empty() || ops > mostOps ||
        !llvm::all_of(loops,
                      [&](Operation *loop) { return hoistRange(loop, map); }))
      return;

    LoopBuilder builder(map);
    builder.setInsertionPointAfter(map);
    Operation *copy = builder.clone(*map);
    copy->walk([&](Operation *op) {
      if (isa<ScratchOp>(op))
        op->setAttr(perLaneMark, builder.getUnitAttr());
      else if (isa<PrefixOp>(op))
        lowerLoop(op);
    });
    for (auto [typical, longest] : lengths) {
      std::optional<LanePlan::Choice> choice =
          LanePlan(unit, copy, typical).tryLanes(copy);
      if (!choice)
        break;
      if (choice->cost > LanePlan(unit, map, typical).plan(map))
        continue;
      // The frame's length has no say, so a cell's result does not depend on
      // it.
      Value pays;
      for (Operation *loop : loops)
        pays = builder.both(pays, builder.less(getLength(builder, loop),
                                               builder.constant(longest + 1)));
      if (isZeroInteger(pays))
        break;
      auto moveHere = [&](Operation *op) {
        op->moveBefore(builder.getBlock(), builder.getInsertionPoint());
        return Values();
      };
      builder.ifElse(
          pays, [&] { return moveHere(copy); }, [&] { return moveHere(map); });
      return widen(copy, *choice,
                   " if its cells are up to " + Twine(longest) + " long");
    }
    copy->erase();
  }

  static Value getLength(LoopBuilder &builder, Operation *loop) {
    return builder.sub(loop->getOperand(1), loop->getOperand(0));
  }

  void widen(Operation *loop, LanePlan::Choice choice, const Twine &when) {
    notes.add(loop, Twine(isa<ParallelOp>(loop) ? "map"
                          : isa<ReduceOp>(loop) ? "reduction"
                          : isa<PrefixOp>(loop) ? "scan"
                                                : "filter") +
                        " in vectors of " + Twine(choice.width) + " lanes" +
                        when);
    if (auto map = dyn_cast<ParallelOp>(loop))
      cutIntoSegments(map);
    stageLoads(loop, analyzeLanes(loop));
    SmallVector<ReduceOp> sums;
    loop->walk([&](Operation *op) {
      plan.choices.erase(op);
      if (op != loop && isa<ReduceOp>(op))
        sums.push_back(cast<ReduceOp>(op));
    });
    for (ReduceOp sum : sums)
      keepAccurateIfLong(sum, 1);
    SmallVector<Operation *> copies = {loop};
    if (auto reduce = dyn_cast<ReduceOp>(loop))
      copies = llvm::to_vector_of<Operation *>(
          keepAccurateIfLong(reduce, choice.width));
    for (Operation *copy : copies)
      widenLoop(copy, analyzeLanes(copy), unit, choice.width, choice.tailWidth);
  }

  const VectorUnit &unit;
  LoopNotes &notes;
  LanePlan plan;
};

} // namespace

void vectorizeLoops(Region &body, const VectorUnit &unit, LoopNotes &notes) {
  body.walk([&](CompressOp compress) {
    // An instruction compresses at most 16 lanes.
    if (!unit.hasMasks ||
        unit.bits > 16 * LaneAnalysis(compress.getBody()).widestBits)
      compressInBlocks(compress);
  });
  Vectorizer(unit, notes).run(body);
}

} // namespace remora::nest
