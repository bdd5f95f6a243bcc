//===- RemoraToLinalg.cpp - The pass --------------------------------------===//

#include "remora/Conversion/RemoraToLinalg/RemoraToLinalg.h"
#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/Iterators.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"
#include "llvm/ADT/TypeSwitch.h"

namespace remora {
#define GEN_PASS_DEF_CONVERTREMORATOLINALGPASS
#include "remora/Conversion/RemoraToLinalg/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

/// Converts the ops in `root` other than replications and builtins, outermost
/// first so that a map still sees the maps inside it.
static void convertOutermostFirst(Operation *root) {
  for (Region &region : root->getRegions()) {
    for (Block &block : region) {
      for (auto next = block.begin(); next != block.end();) {
        Operation *op = &*next, *previous = op->getPrevNode();
        if (!isRemoraOp(op) || isa<TensorRepOp, BuiltinOp>(op)) {
          convertOutermostFirst(op);
          ++next;
          continue;
        }
        replaceWith(op, [&](LocBuilder &builder) -> Values {
          return llvm::TypeSwitch<Operation *, Values>(op)
              .Case<ScalarOp, TensorItemOp, TensorViewOp, TensorMapOp,
                    TensorReduceOp, TensorScanOp, TensorScatterOp,
                    TensorFilterOp>(
                  [&](auto typed) { return convert(builder, typed); });
        });
        next = previous ? std::next(previous->getIterator()) : block.begin();
      }
    }
  }
}

static LogicalResult convertBuiltins(ModuleOp module) {
  WalkResult walk = module.walk([](BuiltinOp op) {
    OpBuilder builder(op);
    Operation *typed =
        ext::createBuiltin(builder, op.getLoc(), op.getName(),
                           NamedAttrList(op.getDetailsAttr()).getAttrs(),
                           op.getArguments(), op.getResultTypes());
    if (!typed)
      return WalkResult::interrupt();
    op->replaceAllUsesWith(typed);
    op.erase();
    return WalkResult::advance();
  });
  return failure(walk.wasInterrupted());
}

/// An op that holds none may be an embedder's own, and stays as it is.
static bool holdsRemoraOps(Operation *root) {
  return root
      ->walk([](Operation *op) {
        return isRemoraOp(op) ? WalkResult::interrupt() : WalkResult::advance();
      })
      .wasInterrupted();
}

/// The constants, empty tensors and index maps that nothing uses.
static llvm::SetVector<Operation *> findUnused(ModuleOp module) {
  llvm::SetVector<Operation *> unused;
  module.walk([&](Operation *op) {
    if (op->use_empty() &&
        (isa<arith::ConstantOp, tensor::EmptyOp>(op) || asIndexMap(op)))
      unused.insert(op);
  });
  return unused;
}

namespace {
struct ConvertRemoraToLinalg
    : remora::impl::ConvertRemoraToLinalgPassBase<ConvertRemoraToLinalg> {
  using Base::Base;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(requireForm(module, Form::Erased)))
      return signalPassFailure();
    llvm::SetVector<Operation *> unusedBefore = findUnused(module);
    if (!keepsExtOps)
      module.walk([](Operation *op) {
        if (carriesBox(op) && holdsRemoraOps(op))
          convertToWhile(op);
      });
    convertOutermostFirst(module);
    // Maps have looked through the replications, so most are now unused.
    module.walk<WalkOrder::PostOrder, ReverseIterator>([](TensorRepOp op) {
      if (op->use_empty())
        return op.erase();
      replaceWith(op,
                  [&](LocBuilder &builder) { return convert(builder, op); });
    });
    if (failed(convertBuiltins(module)))
      return signalPassFailure();
    if (!keepsExtOps)
      expandExtOps(module);
    distinguishNestedIndices(module);
    // What was unused before may be an embedder's, and so stays.
    for (bool hasErased = true; std::exchange(hasErased, false);)
      for (Operation *op : findUnused(module))
        if (!unusedBefore.contains(op)) {
          op->erase();
          hasErased = true;
        }
  }
};
} // namespace
