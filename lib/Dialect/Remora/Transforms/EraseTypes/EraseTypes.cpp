//===- EraseTypes.cpp - The pass ------------------------------------------===//

#include "Control.h"
#include "Regions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Complex/IR/Complex.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/Remora/IR/Forms.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"

namespace remora {
#define GEN_PASS_DEF_ERASETYPESPASS
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static LogicalResult eraseModule(ModuleOp module) {
  ErasureState state(module);
  SmallVector<Operation *> sources;
  forEachOutermostOp(module, [&](Operation *op) { sources.push_back(op); });
  for (Operation *op : sources) {
    state.builder.setInsertionPoint(op);
    if (auto function = dyn_cast<FunctionOp>(op))
      eraseFunction(state, function);
    else
      eraseOp(state, op);
  }
  for (Operation *op : llvm::reverse(sources))
    op->erase();
  return failure(state.arrays.hasFailed());
}

namespace {
struct EraseTypes : remora::impl::EraseTypesPassBase<EraseTypes> {
  void runOnOperation() override {
    if (failed(requireForm(getOperation(), Form::FirstOrder)) ||
        failed(eraseModule(getOperation())))
      signalPassFailure();
  }
};
} // namespace
