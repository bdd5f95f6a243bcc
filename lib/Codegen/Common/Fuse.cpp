//===- Fuse.cpp - The order of the steps of fusion ------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Transforms/CSE.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "remora/Codegen/Common/Passes.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_FUSEPASS
#include "remora/Codegen/Common/Passes.h.inc"

namespace {
struct Fuse : impl::FusePassBase<Fuse> {
  using FusePassBase::FusePassBase;
  using Step = std::pair<StringLiteral, bool (*)(Region &)>;

  LogicalResult initialize(MLIRContext *context) override {
    RewritePatternSet all(context);
    for (RegisteredOperationName op : context->getRegisteredOperations())
      if (llvm::is_contained({"arith", "math", "scf", "nest"},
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
    IRRewriter rewriter(&getContext());
    DominanceInfo dominance;
    bool changed = false;
    eliminateCommonSubExpressions(rewriter, dominance, getOperation(),
                                  &changed);
    if (changed)
      simplify();
  }

  void runOnOperation() override {
    // Earlier steps make better choices for the later ones.
    static constexpr Step allSteps[] = {
        {"views", inlineViews},       {"indices", simplifyIndices},
        {"hoist", hoistInvariants},   {"producers", fuseProducers},
        {"unroll", unrollShortLoops}, {"sorts", expandShortSorts},
        {"merge", mergeReductions},   {"distribute", distributeContractions}};
    if (getOperation().isDeclaration())
      return;
    cleanUp();
    if (hasFusedMultiplyAdd && hasProducts(getOperation().getBody()) &&
        !getOperation()->getParentOp()->hasAttr(strictFloatsName))
      decideFusedProducts();
    // Until its indices are simplified, a gather does not show that it is a
    // view, and a costly producer could be moved into it.
    repeat(ArrayRef(allSteps).take_front(2));
    repeat(allSteps);
  }

  /// No step before this copies float arithmetic, so each sum has one value.
  void decideFusedProducts() {
    repeat({{"views", inlineMoves}, {"indices", simplifyIndices}});
    repeat({{"products", moveProductsToSums}});
    repeat({{"products", fuseProductsWithSums}});
  }

  void repeat(ArrayRef<Step> chosen) {
    constexpr int mostRounds = 12;
    for (int round = 0, changes = 1; changes && round < mostRounds; ++round) {
      changes = 0;
      for (auto [name, step] : chosen)
        if ((steps.empty() || llvm::is_contained(steps, name)) &&
            step(getOperation().getBody())) {
          cleanUp();
          ++changes;
        }
    }
  }

  FrozenRewritePatternSet patterns;
};
} // namespace

void buildArrayPipeline(OpPassManager &manager, bool hasFusedMultiplyAdd) {
  manager.addPass(createRaisePass());
  manager.addPass(createInlinePass());
  manager.addNestedPass<func::FuncOp>(
      createFusePass({.hasFusedMultiplyAdd = hasFusedMultiplyAdd}));
  manager.addNestedPass<func::FuncOp>(createFindIdentitiesPass());
}

} // namespace remora::nest
