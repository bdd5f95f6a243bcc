//===- Pipeline.cpp - The CPU back end ------------------------------------===//

#include "remora/Codegen/CPU/Pipeline.h"
#include "Passes.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Transforms/Passes.h"
#include "remora/Codegen/Common/Nest.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Math/ExpandMath.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"

using namespace mlir;
using namespace remora;

static llvm::Triple getTriple(const CPUTarget &target) {
  return llvm::Triple(target.triple.empty()
                          ? llvm::sys::getProcessTriple()
                          : llvm::Triple::normalize(target.triple));
}

/// Whether an x86 `target` has `feature`, by its list or else by its name.
static bool hasFeature(const CPUTarget &target, StringRef feature) {
  if (!target.features.empty())
    return llvm::is_contained(llvm::split(target.features, ','),
                              "+" + feature.str());
  if (target.cpu.empty())
    return target.triple.empty() &&
           llvm::sys::getHostCPUFeatures().lookup(feature);
  llvm::InitializeAllTargetInfos();
  llvm::InitializeAllTargetMCs();
  std::string reason;
  const llvm::Target *backEnd =
      llvm::TargetRegistry::lookupTarget(getTriple(target), reason);
  return backEnd &&
         std::unique_ptr<llvm::MCSubtargetInfo>(
             backEnd->createMCSubtargetInfo(getTriple(target), target.cpu, ""))
             ->checkFeatures("+" + feature.str());
}

bool remora::hasFusedMultiplyAdd(const CPUTarget &target) {
  return !getTriple(target).isX86() || hasFeature(target, "fma");
}

void remora::buildCPULoweringPipeline(OpPassManager &manager,
                                      const CPUTarget &target) {
  bool isX86 = getTriple(target).isX86();
  nest::OptimizeLoopsPassOptions options;
  options.vectorBits = !isX86                           ? 128
                       : hasFeature(target, "avx512bw") ? 512
                       : hasFeature(target, "avx2")     ? 256
                                                        : 128;
  options.registers = !isX86 || options.vectorBits == 512 ? 32 : 16;
  options.explain = target.explain;
  OpPassManager &functions = manager.nest<func::FuncOp>();
  functions.addPass(nest::createOptimizeLoopsPass(options));
  functions.addPass(createCSEPass());
  manager.addPass(nest::createLowerToLLVMPass(
      {hasFusedMultiplyAdd(target), isX86,
       options.vectorBits < 512 ? options.vectorBits : 0}));
}

void remora::buildCPUCodegenPipeline(OpPassManager &manager,
                                     const CPUTarget &target) {
  nest::buildArrayPipeline(manager, hasFusedMultiplyAdd(target));
  manager.addNestedPass<func::FuncOp>(nest::createShareScattersPass());
  manager.addPass(nest::createBufferizePass());
  buildCPULoweringPipeline(manager, target);
}

void remora::registerCodegenPasses() {
  nest::registerNestPasses();
  nest::registerCPUCodegenPasses();
  registerRemoraMathPasses();
  PassPipelineRegistration<>(
      "remora-cpu-codegen",
      "Takes the linalg form to the LLVM dialect, for this machine",
      [](OpPassManager &manager) { buildCPUCodegenPipeline(manager, {}); });
}

void remora::registerCodegenDialects(DialectRegistry &registry) {
  registry.insert<arith::ArithDialect, cf::ControlFlowDialect,
                  func::FuncDialect, linalg::LinalgDialect, LLVM::LLVMDialect,
                  math::MathDialect, nest::NestDialect, scf::SCFDialect,
                  tensor::TensorDialect, vector::VectorDialect>();
}
