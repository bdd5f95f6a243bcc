//===- Pipeline.cpp - The GPU back end ------------------------------------===//

#include "remora/Codegen/GPU/Pipeline.h"
#include "Passes.h"
#include "mlir/Conversion/ArithToLLVM/ArithToLLVM.h"
#include "mlir/Conversion/ControlFlowToLLVM/ControlFlowToLLVM.h"
#include "mlir/Conversion/GPUToNVVM/GPUToNVVMPass.h"
#include "mlir/Conversion/GPUToROCDL/GPUToROCDLPass.h"
#include "mlir/Conversion/MathToLLVM/MathToLLVM.h"
#include "mlir/Conversion/ReconcileUnrealizedCasts/ReconcileUnrealizedCasts.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/UBToLLVM/UBToLLVM.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Target/LLVM/NVVM/Target.h"
#include "mlir/Target/LLVM/ROCDL/Target.h"
#include "mlir/Target/LLVMIR/Dialect/GPU/GPUToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/NVVM/NVVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/ROCDL/ROCDLToLLVMIRTranslation.h"
#include "mlir/Transforms/Passes.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Math/ExpandMath.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"

using namespace mlir;
using namespace remora;

static std::string getArchitecture(const GPUTarget &target) {
  return !target.arch.empty()      ? target.arch
         : target.vendor == "cuda" ? "sm_80"
                                   : "gfx90a";
}

std::string remora::checkGPUTarget(const GPUTarget &target) {
  bool isCUDA = target.vendor == "cuda";
  if (!isCUDA && target.vendor != "hip")
    return "there is no GPU target " + target.vendor +
           ": they are cuda and hip";
  llvm::InitializeAllTargetInfos();
  llvm::InitializeAllTargetMCs();
  llvm::Triple triple(isCUDA ? "nvptx64-nvidia-cuda" : "amdgcn-amd-amdhsa");
  std::string problem, arch = getArchitecture(target);
  const llvm::Target *backEnd =
      llvm::TargetRegistry::lookupTarget(triple, problem);
  if (!backEnd)
    return "this LLVM was built without " + triple.getArchName().str();
  std::unique_ptr<llvm::MCSubtargetInfo> processors(
      backEnd->createMCSubtargetInfo(triple, "", ""));
  if (!StringRef(arch).starts_with(isCUDA ? "sm_" : "gfx") ||
      !processors->isCPUStringValid(arch))
    return arch + " is not an architecture for " + target.vendor + ", as " +
           getArchitecture({target.vendor, ""}) + " is";
  return "";
}

void remora::buildGPUCodegenPipeline(OpPassManager &manager,
                                     const GPUTarget &target,
                                     const CPUTarget &host) {
  CPUTarget quietHost = host;
  quietHost.explain = false;
  std::string arch = getArchitecture(target);
  // Any nest may stay on the host, so the host decides.
  nest::buildArrayPipeline(manager, hasFusedMultiplyAdd(host), host.explain);
  manager.addPass(offload::createOffloadPass({host.explain}));

  OpPassManager &kernels = manager.nest<gpu::GPUModuleOp>();
  kernels.addPass(createCanonicalizerPass());
  kernels.addPass(createExpandMathPass({.isOnDevice = true}));
  kernels.addPass(createCSEPass());
  kernels.addPass(createSCFToControlFlowPass());
  if (target.vendor == "cuda") {
    kernels.addPass(createConvertGpuOpsToNVVMOps());
  } else {
    ConvertGpuOpsToROCDLOpsOptions options;
    options.chipset = arch;
    kernels.addPass(createConvertGpuOpsToROCDLOps(options));
  }
  // What the vendor's library has no function for, such as integer math.
  kernels.addPass(createConvertMathToLLVMPass());
  kernels.addPass(createReconcileUnrealizedCastsPass());
  manager.addPass(offload::createSerializeKernelsPass(
      {target.vendor, arch, target.assemble}));

  manager.addPass(nest::createBufferizePass());
  manager.addPass(offload::createDefineLaunchesPass({target.vendor}));
  buildCPULoweringPipeline(manager, quietHost);
}

std::optional<StringRef> remora::findDeviceImage(ModuleOp module) {
  auto global = module.lookupSymbol<LLVM::GlobalOp>(offload::imageName);
  auto image =
      global ? dyn_cast_if_present<StringAttr>(global.getValueAttr()) : nullptr;
  return image ? std::optional(image.getValue()) : std::nullopt;
}

void remora::registerGPUCodegenPasses() { offload::registerGPUCodegenPasses(); }

void remora::registerGPUCodegenDialects(DialectRegistry &registry) {
  registry.insert<gpu::GPUDialect>();
  arith::registerConvertArithToLLVMInterface(registry);
  cf::registerConvertControlFlowToLLVMInterface(registry);
  registerConvertMathToLLVMInterface(registry);
  ub::registerConvertUBToLLVMInterface(registry);
  NVVM::registerNVVMTargetInterfaceExternalModels(registry);
  ROCDL::registerROCDLTargetInterfaceExternalModels(registry);
  registerGPUDialectTranslation(registry);
  registerNVVMDialectTranslation(registry);
  registerROCDLDialectTranslation(registry);
}
