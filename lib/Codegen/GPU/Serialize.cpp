//===- Serialize.cpp - Kernels to PTX, cubin or a code object -------------===//

#include "Passes.h"
#include "Toolkits.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/LLVMIR/ROCDLDialect.h"
#include "remora/Diagnostics/Limits.h"

using namespace mlir;

namespace remora::offload {

#define GEN_PASS_DEF_SERIALIZEKERNELSPASS
#include "remora/Codegen/GPU/Passes.h.inc"

namespace {
struct SerializeKernels : impl::SerializeKernelsPassBase<SerializeKernels> {
  using SerializeKernelsPassBase::SerializeKernelsPassBase;

  void getDependentDialects(DialectRegistry &registry) const override {
    registry.insert<NVVM::NVVMDialect, ROCDL::ROCDLDialect>();
  }

  void runOnOperation() override {
    for (auto kernels : llvm::make_early_inc_range(
             getOperation().getOps<gpu::GPUModuleOp>())) {
      if (failed(serialize(kernels)))
        return signalPassFailure();
      kernels.erase();
    }
  }

  LogicalResult serialize(gpu::GPUModuleOp kernels) {
    MLIRContext *context = &getContext();
    bool isCUDA = target == "cuda";
    Toolkit toolkit = isCUDA ? Toolkit::findCUDA() : Toolkit::findROCm();
    if (!toolkit.problem.empty())
      return emitLimit(kernels.getLoc(), toolkit.problem);

    // Left to choose, ptxas spills registers to fit more blocks on a processor.
    if (isCUDA)
      for (auto function : kernels.getOps<LLVM::LLVMFuncOp>())
        if (function->hasAttr(NVVM::NVVMDialect::getKernelFuncAttrName()))
          function->setAttr(NVVM::NVVMDialect::getMinctasmAttrName(),
                            Builder(context).getI32IntegerAttr(2));

    constexpr int optimization = 3;
    Attribute description =
        isCUDA ? Attribute(NVVM::NVVMTargetAttr::get(context, optimization,
                                                     "nvptx64-nvidia-cuda",
                                                     arch, /*features=*/""))
               : ROCDL::ROCDLTargetAttr::get(
                     context, optimization, "amdgcn-amd-amdhsa", arch,
                     /*features=*/"",
                     /*abiVersion=*/"500", describeWavefront());
    gpu::TargetOptions options(toolkit.root, {}, {}, {},
                               isCUDA && !assemble
                                   ? gpu::CompilationTarget::Assembly
                                   : gpu::CompilationTarget::Binary);
    auto image = cast<gpu::TargetAttrInterface>(description)
                     .serializeToObject(kernels, options);
    if (!image)
      return failure();
    OpBuilder builder(kernels);
    StringRef bytes(image->data(), image->size());
    LLVM::GlobalOp::create(
        builder, kernels.getLoc(),
        LLVM::LLVMArrayType::get(builder.getI8Type(), bytes.size()),
        /*isConstant=*/true, LLVM::Linkage::Internal, imageName,
        builder.getStringAttr(bytes));
    return success();
  }

  /// From gfx10 on, a wavefront has 32 lanes.
  DictionaryAttr describeWavefront() {
    Builder builder(&getContext());
    return StringRef(arch).starts_with("gfx1")
               ? builder.getDictionaryAttr(
                     builder.getNamedAttr("no_wave64", builder.getUnitAttr()))
               : nullptr;
  }
};
} // namespace

} // namespace remora::offload
