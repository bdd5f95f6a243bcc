//===- SequentialLoops.cpp - Loops whose steps are independent ------------===//

#include "SequentialLoops.h"
#include "Passes.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

bool isInParallelWork(Operation *op) {
  while ((op = op->getParentOp()))
    if ((isLoop(op) && !isa<LoopLikeOpInterface>(op)) ||
        op->hasAttr(independentMark))
      return true;
  return false;
}

static Verdict<> checkOwnElements(const Chain &chain, StepAnalysis &analysis) {
  auto missesAll = [&](const StepAnalysis::Access &access,
                       const Interval &steps) {
    return llvm::all_of(chain.inserts, [&](InsertOp insert) {
      return analysis.misses(access, insert, steps);
    });
  };
  for (InsertOp insert : chain.inserts)
    if (!missesAll(analysis.describe(insert), analysis.getEarlierSteps()))
      return Refusal{"two steps may write the same element"};
  for (Value version : chain.versions)
    for (OpOperand &use : version.getUses()) {
      if (version == chain.result || !onlyReads(use))
        continue;
      auto read = dyn_cast<ReadOp>(use.getOwner());
      if (!read ||
          !missesAll(analysis.describe(read), analysis.getEarlierSteps()) ||
          !missesAll(analysis.describe(read), analysis.getLaterSteps()))
        return Refusal{"a step may read what another writes"};
    }
  return granted;
}

static Verdict<> checkIndependence(scf::ForOp loop) {
  if (!loop.getNumResults() || !llvm::all_of(loop.getResultTypes(), getRank))
    return Refusal{"it carries a scalar"};
  if (isOrdered(loop))
    return Refusal{"it reads or writes in order"};
  // Its range is to be cut up, by arithmetic that must not overflow.
  StepAnalysis analysis(loop);
  if (!analysis.indices.isNonNegative(analysis.step))
    return Refusal{"its index may be negative"};
  // A map does not notice an interruption, so an array must bound its length.
  if (!holdsOp(*loop, [&](Operation *op) {
        auto insert = dyn_cast<InsertOp>(op);
        auto branch = op->getParentOfType<scf::IfOp>();
        return insert && (!branch || !loop->isAncestor(branch) ||
                          llvm::any_of(insert.getExtents(), [&](Value extent) {
                            return analysis.indices.isInRange(
                                loop.getInductionVar(), extent);
                          }));
      }))
    return Refusal{"it may take many steps that write nothing"};
  for (OpOperand &init : loop.getInitArgsMutable()) {
    std::optional<Chain> chain = findChain(init);
    if (!chain || chain->inserts.empty() ||
        isHandle(getElementTypeOrSelf(init.get())))
      return Refusal{"it carries an array that it does not update in place"};
    if (Verdict<> own = checkOwnElements(*chain, analysis); !own)
      return own;
  }
  return granted;
}

static void markIndependent(scf::ForOp loop, const Machine &, StepLog &log) {
  if (!log.admits("independent", loop, checkIndependence(loop)))
    return;
  log.note(loop.getLoc(), "its steps are independent");
  loop->setAttr(independentMark, UnitAttr::get(loop.getContext()));
}

#define GEN_PASS_DEF_SPLITLOOPSPASS
#include "remora/Codegen/CPU/Passes.h.inc"

namespace {
struct SplitLoops : impl::SplitLoopsPassBase<SplitLoops> {
  using SplitLoopsPassBase::SplitLoopsPassBase;

  void runOnOperation() override {
    using Step = void (*)(scf::ForOp, const Machine &, StepLog &);
    static constexpr std::pair<StringLiteral, Step> allSteps[] = {
        {"independent", markIndependent},
        {"reuse", reuseArrays},
        {"time", tileInTime},
        {"forward", forwardStores},
        {"ahead", reduceAhead}};
    Machine machine{.cacheBytes = cacheBytes};
    StepLog log(explain);
    for (auto [name, step] : allSteps)
      if (steps.empty() || llvm::is_contained(steps, name))
        getOperation().walk([&](scf::ForOp loop) {
          if (isOneInteger(loop.getStep()) && !loop->hasAttr(independentMark) &&
              loop.getStep().getType().isInteger(64) &&
              llvm::any_of(loop.getResultTypes(), getRank))
            step(loop, machine, log);
        });
    if (steps.empty() || llvm::is_contained(steps, "bands"))
      cutIntoBands(getOperation().getBody(), log);
  }
};
} // namespace

} // namespace remora::nest
