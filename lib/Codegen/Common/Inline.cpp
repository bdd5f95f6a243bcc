//===- Inline.cpp - Inlining ----------------------------------------------===//

#include "Fusion.h"
#include "mlir/Analysis/CallGraph.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Common/Updates.h"
#include "llvm/ADT/SCCIterator.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_INLINEPASS
#include "remora/Codegen/Common/Passes.h.inc"

static Verdict<> checkInlining(func::FuncOp function, size_t callers) {
  if (function->hasAttr(recursiveMark))
    return Refusal{"it is recursive"};
  int64_t size = 0;
  function.walk([&](Operation *op) {
    size += isa<func::CallOp>(op) ? cost::inlinedOpsPerCall
                                  : !op->hasTrait<OpTrait::ConstantLike>();
  });
  if (size >
      (callers > 1 ? cost::mostInlinedOps : cost::mostInlinedOpsForOneCaller))
    return Refusal{"it is too large"};
  return granted;
}

static bool callsItself(func::FuncOp function) {
  return holdsOp(*function, [&](Operation *op) {
    auto call = dyn_cast<func::CallOp>(op);
    return call && call.getCallee() == function.getName();
  });
}

/// Where a call costs as much as the rest of a small function, each call of
/// itself takes several levels of the recursion.
static void inlineIntoItself(func::FuncOp function) {
  auto isScalar = [](Type type) { return type.isIntOrFloat(); };
  if (containsLoop(function.getBody()) ||
      !llvm::all_of(function.getResultTypes(), isScalar))
    return;
  OwningOpRef<func::FuncOp> original = function.clone();
  for (int64_t round = 0; round < cost::selfInliningRounds &&
                          cost::countOps(function) <= cost::mostSelfInlinedOps;
       ++round)
    for (func::CallOp call : collect<func::CallOp>(function.getBody()))
      if (call.getCallee() == function.getName()) {
        call.replaceAllUsesWith(
            LoopBuilder(call).apply(original->getBody(), call.getOperands()));
        call.erase();
      }
}

namespace {
/// MLIR's inliner would run a pipeline for each callee, and wrap each op's
/// location in that of its call.
struct Inline : impl::InlinePassBase<Inline> {
  void runOnOperation() override {
    SmallVector<func::FuncOp> calleesFirst;
    DenseSet<Operation *> aloneInCycle;
    const CallGraph graph(getOperation());
    for (auto component = llvm::scc_begin(&graph); !component.isAtEnd();
         ++component)
      for (const CallGraphNode *node : *component) {
        if (node->isExternal() ||
            !isa<func::FuncOp>(node->getCallableRegion()->getParentOp()))
          continue;
        calleesFirst.push_back(
            cast<func::FuncOp>(node->getCallableRegion()->getParentOp()));
        if (component.hasCycle())
          calleesFirst.back()->setAttr(recursiveMark,
                                       UnitAttr::get(&getContext()));
        if (component->size() == 1)
          aloneInCycle.insert(calleesFirst.back());
      }
    DenseMap<Attribute, SetVector<func::CallOp>> calls;
    auto findCallsIn = [&](Operation *root) {
      root->walk([&](func::CallOp call) {
        calls[call.getCalleeAttr().getAttr()].insert(call);
      });
    };
    findCallsIn(getOperation());

    StepLog log(/*explains=*/false);
    for (func::FuncOp function : calleesFirst) {
      if (function->hasAttr(recursiveMark)) {
        // The rewrite may erase any call in the function.
        function.walk([&](func::CallOp call) {
          calls[call.getCalleeAttr().getAttr()].remove(call);
        });
        if (makeTailCallsLoops(function) && aloneInCycle.contains(function) &&
            !callsItself(function))
          function->removeAttr(recursiveMark);
        inlineIntoItself(function);
        findCallsIn(function);
      }
      SetVector<func::CallOp> &callers = calls[function.getNameAttr()];
      if (function.isPublic() ||
          !log.admits("inline", function,
                      checkInlining(function, callers.size())))
        continue;
      for (func::CallOp call : callers) {
        call.replaceAllUsesWith(
            LoopBuilder(call).apply(function.getBody(), call.getOperands()));
        call.erase();
      }
      function.erase();
    }
    markCalls(getOperation());
  }
};
} // namespace

} // namespace remora::nest
