//===- Pipelines.cpp - The pass pipelines ---------------------------------===//

#include "remora/Driver/Pipelines.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "remora/Codegen/GPU/Pipeline.h"
#include "remora/Conversion/RemoraToLinalg/RemoraToLinalg.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"
#include "remora/Frontend/Remora/LinkLibrary.h"

using namespace mlir;

namespace {

struct CPUPipelineOptions : PassPipelineOptions<CPUPipelineOptions> {
  Option<std::string> triple{
      *this, "triple", llvm::cl::desc("The target (default: the host's)")};
  Option<std::string> cpu{
      *this, "cpu", llvm::cl::desc("The processor (default: the host's)")};
};

struct GPUPipelineOptions : PassPipelineOptions<GPUPipelineOptions> {
  Option<std::string> target{*this, "target", llvm::cl::desc("cuda or hip"),
                             llvm::cl::init("cuda")};
  Option<std::string> arch{
      *this, "arch", llvm::cl::desc("The device (default: sm_80 or gfx90a)")};
};

} // namespace

void remora::buildLoweringPipeline(OpPassManager &passes, LinalgForm form) {
  passes.addPass(createExplicitIterationPass());
  passes.addPass(createSpecializePass());
  passes.addPass(createEraseTypesPass());
  passes.addPass(createConvertRemoraToLinalgPass(
      {.keepsExtOps = form == LinalgForm::Extended}));
}

void remora::buildToLinalgPipeline(OpPassManager &passes, LinalgForm form) {
  passes.addPass(createLinkLibraryPass());
  passes.addPass(createInferShapesPass());
  buildLoweringPipeline(passes, form);
}

void remora::registerRemoraDialects(DialectRegistry &registry) {
  registry.insert<RemoraDialect, func::FuncDialect>();
  registerCodegenDialects(registry);
  registerGPUCodegenDialects(registry);
  registerBuiltinDialectTranslation(registry);
  registerLLVMDialectTranslation(registry);
}

static void registerPassesOnce() {
  using namespace remora;
  registerLinkLibraryPass();
  registerRemoraTransformsPasses();
  registerConvertRemoraToLinalgPass();
  registerCodegenPasses();
  PassPipelineRegistration<>(
      "remora-to-linalg", "Takes the remora dialect to upstream dialects",
      [](OpPassManager &passes) {
        buildToLinalgPipeline(passes, LinalgForm::Upstream);
      });
  PassPipelineRegistration<>(
      "remora-to-ext",
      "Takes the remora dialect to what the code generators start from",
      [](OpPassManager &passes) {
        buildToLinalgPipeline(passes, LinalgForm::Extended);
      });
  registerGPUCodegenPasses();
  PassPipelineRegistration<GPUPipelineOptions>(
      "remora-gpu-pipeline",
      "Takes the remora dialect to the LLVM dialect, with kernels for a GPU",
      [](OpPassManager &passes, const GPUPipelineOptions &options) {
        buildToLinalgPipeline(passes, LinalgForm::Extended);
        buildGPUCodegenPipeline(passes, {options.target, options.arch}, {});
      });
  PassPipelineRegistration<CPUPipelineOptions>(
      "remora-cpu-pipeline", "Takes the remora dialect to the LLVM dialect",
      [](OpPassManager &passes, const CPUPipelineOptions &options) {
        buildToLinalgPipeline(passes, LinalgForm::Extended);
        buildCPUCodegenPipeline(passes, {options.triple, options.cpu});
      });
}

void remora::registerRemoraPasses() {
  // The tools, the plugin and the C API may all ask, and a second registration
  // of a pipeline is fatal.
  if (!PassPipelineInfo::lookup("remora-to-linalg"))
    registerPassesOnce();
}
