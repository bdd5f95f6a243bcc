//===- Inline.cpp - Inlining ----------------------------------------------===//

#include "mlir/Analysis/CallGraph.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Codegen/Common/LoopBuilder.h"
#include "remora/Codegen/Common/Passes.h"
#include "llvm/ADT/SCCIterator.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_INLINEPASS
#include "remora/Codegen/Common/Passes.h.inc"

namespace {
struct Inline : impl::InlinePassBase<Inline> {
  void runOnOperation() override {
    // Past these sizes a call costs little, and chains of calls stay linear.
    constexpr int64_t small = 150, largestWithOneCaller = 3000;
    SmallVector<func::FuncOp> calleesFirst;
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
      }
    DenseMap<Attribute, SetVector<func::CallOp>> calls;
    getOperation().walk([&](func::CallOp call) {
      calls[call.getCalleeAttr().getAttr()].insert(call);
    });

    for (func::FuncOp function : calleesFirst) {
      int64_t size = 0;
      function.walk([&](Operation *op) {
        size += isa<func::CallOp>(op) ? small / 3
                                      : !op->hasTrait<OpTrait::ConstantLike>();
      });
      SetVector<func::CallOp> &callers = calls[function.getNameAttr()];
      if (function.isPublic() || function->hasAttr(recursiveMark) ||
          size > (callers.size() > 1 ? small : largestWithOneCaller))
        continue;
      for (func::CallOp call : callers) {
        call.replaceAllUsesWith(
            LoopBuilder(call).apply(function.getBody(), call.getOperands()));
        call.erase();
      }
      function.erase();
    }
  }
};
} // namespace

} // namespace remora::nest
