//===- Fuse.cpp - The order of the steps of fusion ------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_FUSEPASS
#include "remora/Codegen/Common/Passes.h.inc"

namespace {
struct Fuse : impl::FusePassBase<Fuse> {
  using FusePassBase::FusePassBase;
  using Step = std::pair<StringLiteral, bool (*)(Region &, StepLog &)>;

  LogicalResult initialize(MLIRContext *context) override {
    RewritePatternSet all(context);
    for (RegisteredOperationName op : context->getRegisteredOperations())
      if (llvm::is_contained({"arith", "math", "scf", "nest", "remora_ext"},
                             op.getDialectNamespace()))
        op.getCanonicalizationPatterns(all, context);
    patterns = FrozenRewritePatternSet(std::move(all));
    return success();
  }

  void cleanUp() {
    auto simplify = [&] {
      (void)applyPatternsGreedily(getOperation(), patterns,
                                  GreedyRewriteConfig()
                                      .setUseTopDownTraversal()
                                      .setRegionSimplificationLevel(
                                          GreedySimplifyRegionLevel::Disabled));
    };
    simplify();
    if (removeDuplicates(getOperation()))
      simplify();
  }

  void runOnOperation() override {
    Region &body = getOperation().getBody();
    if (body.empty())
      return;
    StepLog log(explain);
    if (isChosen("exits"))
      shareSlotsAtExits(body, log);
    cleanUp();
    repeat(log, {{"checks", useChecks},
                 {"updates", expandShortScatters},
                 {"join", joinReductions},
                 {"carried", removeCarriedConstants}});
    repeat(log, {Step{"choices", chooseWholeArrays}});
    if (hasFusedMultiplyAdd && holds<arith::MulFOp>(body) &&
        !getOperation()->getParentOp()->hasAttr(strictFloatsName)) {
      // No step so far copies float arithmetic, so each sum has one value.
      repeat(log, {{"views", inlineMoves}, {"indices", simplifyIndices}});
      repeat(log, {Step{"products", moveProductsToSums}});
      repeat(log, {Step{"products", fuseProductsWithSums}});
    }
    // Until its indices are simplified, a gather does not show that it is a
    // view, and a costly producer could be moved into it.
    repeat(log, {{"views", inlineViews}, {"indices", simplifyIndices}});
    fuseAll(log);
    if (repeat(log, {Step{"borders", rebuildWithBorders}}))
      fuseAll(log);
    if (isChosen("triangles") && findTriangles(body, log))
      cleanUp();
    if (explain)
      explainArrays(body, log);
    // From here on nothing is fused, which would make reads late again.
    repeat(log, {Step{"choices", sinkUpdates}});
    if (repeat(log, {Step{"reads", readBeforeUpdates}}))
      repeat(log, {Step{"indices", simplifyIndices}});
    if (explain)
      explainCopies(body, log);
    if (isChosen("places"))
      placeUpdates(body);
  }

  void fuseAll(StepLog &log) {
    // Earlier steps make better choices for the later ones.
    repeat(log, {{"views", inlineViews},
                 {"indices", simplifyIndices},
                 {"checks", useChecks},
                 {"choices", chooseWholeArrays},
                 {"lifted", updateCellsInPlace},
                 {"nested", flattenNestedUpdates},
                 {"packs", openPacks},
                 {"unread", removeUnreadUpdates},
                 {"hoist", hoistInvariants},
                 {"producers", fuseProducers},
                 {"filters", fuseFilters},
                 {"unswitch", unswitchLoops},
                 {"plans", hoistPlans},
                 {"unroll", unrollShortLoops},
                 {"sorts", expandShortSorts},
                 {"exchange", exchangeReductions},
                 {"merge", mergeReductions},
                 {"distribute", distributeContractions}});
  }

  bool isChosen(StringRef step) {
    return steps.empty() || llvm::is_contained(steps, step);
  }

  /// Takes the steps in turn until none applies. Returns whether any did.
  bool repeat(StepLog &log, std::initializer_list<Step> chosen) {
    for (int round = 0; round < cost::mostFusionRounds; ++round) {
      bool changed = false;
      for (auto [name, step] : chosen)
        if (isChosen(name) && step(getOperation().getBody(), log)) {
          cleanUp();
          changed = true;
        }
      if (!changed)
        return round != 0;
    }
    return true;
  }

  FrozenRewritePatternSet patterns;
};
} // namespace

void buildArrayPipeline(OpPassManager &manager, bool hasFusedMultiplyAdd,
                        bool explain) {
  manager.addPass(createRaisePass());
  manager.addPass(createInlinePass());
  OpPassManager &functions = manager.nest<func::FuncOp>();
  functions.addPass(createFusePass(
      {.hasFusedMultiplyAdd = hasFusedMultiplyAdd, .explain = explain}));
  functions.addPass(createFindIdentitiesPass());
  functions.addPass(createFindContractionsPass({.explain = explain}));
}

} // namespace remora::nest
