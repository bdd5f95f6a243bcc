//===- LowerToLLVM.cpp - From the buffer form to the LLVM dialect ---------===//

#include "Passes.h"
#include "mlir/Conversion/ArithToLLVM/ArithToLLVM.h"
#include "mlir/Conversion/ControlFlowToLLVM/ControlFlowToLLVM.h"
#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVM.h"
#include "mlir/Conversion/LLVMCommon/ConversionTarget.h"
#include "mlir/Conversion/LLVMCommon/TypeConverter.h"
#include "mlir/Conversion/MathToLLVM/MathToLLVM.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/UBToLLVM/UBToLLVM.h"
#include "mlir/Conversion/VectorToLLVM/ConvertVectorToLLVM.h"
#include "mlir/Dialect/Arith/Transforms/Passes.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Transforms/RegionUtils.h"
#include "remora/Codegen/Common/Rewrites.h"
#include "remora/Codegen/Common/ShortFloats.h"
#include "remora/Codegen/Math/ExpandMath.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_LOWERTOLLVMPASS
#include "remora/Codegen/CPU/Passes.h.inc"

namespace {
struct LowerToLLVM : impl::LowerToLLVMPassBase<LowerToLLVM> {
  using LowerToLLVMPassBase::LowerToLLVMPassBase;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    // A private function may have the name of a C function that the code calls.
    auto rename = [&](StringRef name) {
      return StringAttr::get(&getContext(), "remora.fn." + name);
    };
    module.walk([&](Operation *op) {
      if (auto call = dyn_cast<func::CallOp>(op))
        call.setCallee(rename(call.getCallee()));
      else if (auto function = dyn_cast<func::FuncOp>(op);
               function && function.isPrivate())
        function.setName(rename(function.getName()));
    });
    for (func::FuncOp function : module.getOps<func::FuncOp>())
      removeDuplicates(function);
    makeRemaindersTotal(module);
    lowerLoops(module);
    splitLongBlocks(module);
    outlineTasks(module);
    lowerMemory(module);
    lowerShortFloats(module, convertsHalves);
    if (isX86)
      lowerFloatExtremes(module);
    expandMathOps(module, hasFusedMultiplyAdd);
    if (maskBits)
      splitWideChoices(module, maskBits);
    if (failed(lowerControlFlow()))
      return signalPassFailure();
    lowerRuntimeCalls(module);
    if (failed(lowerRest()))
      signalPassFailure();
  }

  LogicalResult lowerControlFlow() {
    RewritePatternSet patterns(&getContext());
    populateSCFToControlFlowConversionPatterns(patterns);
    ConversionTarget target(getContext());
    target.addIllegalDialect<scf::SCFDialect>();
    target.markUnknownOpDynamicallyLegal([](Operation *) { return true; });
    ConversionConfig config;
    config.allowPatternRollback = false;
    return applyPartialConversion(getOperation(), target, std::move(patterns),
                                  config);
  }

  LogicalResult lowerRest() {
    LLVMTypeConverter types(&getContext());
    RewritePatternSet patterns(&getContext());
    arith::populateCeilFloorDivExpandOpsPatterns(patterns);
    arith::populateArithToLLVMConversionPatterns(types, patterns);
    cf::populateControlFlowToLLVMConversionPatterns(types, patterns);
    ub::populateUBToLLVMConversionPatterns(types, patterns);
    populateMathToLLVMConversionPatterns(types, patterns);
    populateVectorToLLVMConversionPatterns(types, patterns);
    SymbolTableCollection symbols;
    populateFuncToLLVMConversionPatterns(types, patterns, &symbols);
    LLVMConversionTarget target(getContext());
    target.addLegalOp<ModuleOp>();
    if (failed(
            applyFullConversion(getOperation(), target, std::move(patterns))))
      return failure();
    SmallVector<UnrealizedConversionCastOp> casts;
    getOperation().walk(
        [&](UnrealizedConversionCastOp cast) { casts.push_back(cast); });
    reconcileUnrealizedCasts(casts);
    return success();
  }
};
} // namespace

} // namespace remora::nest
