//===- Pipeline.cpp - The CPU back end ------------------------------------===//

#include "remora/Codegen/CPU/Pipeline.h"
#include "Passes.h"
#include "mlir/Dialect/Complex/IR/Complex.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Pass/PassManager.h"
#include "remora/Codegen/Common/CostModel.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Math/ExpandMath.h"
#include "remora/Dialect/Nest/IR/Nest.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"
#include <unistd.h>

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

static nest::Machine describeMachine(const CPUTarget &target) {
  nest::Machine machine;
  if (!getTriple(target).isX86())
    machine.registers = 32;
  else if (hasFeature(target, "avx512bw"))
    machine = {.vectorBits = 512, .registers = 32};
  else if (hasFeature(target, "avx2"))
    machine.vectorBits = 256;
#ifdef _SC_LEVEL1_DCACHE_SIZE
  bool isHost = target.cpu.empty() ? target.triple.empty()
                                   : target.cpu == llvm::sys::getHostCPUName();
  if (long bytes = sysconf(_SC_LEVEL1_DCACHE_SIZE);
      isHost && bytes > machine.cacheBytes)
    machine.cacheBytes = llvm::bit_floor(uint64_t(bytes));
#endif
  return machine;
}

void remora::buildCPULoweringPipeline(OpPassManager &manager,
                                      const CPUTarget &target) {
  nest::Machine machine = describeMachine(target);
  OpPassManager &functions = manager.nest<func::FuncOp>();
  functions.addPass(
      nest::createOptimizeLoopsPass({.vectorBits = machine.vectorBits,
                                     .registers = machine.registers,
                                     .cacheBytes = machine.cacheBytes,
                                     .explain = target.explain,
                                     .profile = target.profile}));
  manager.addPass(nest::createLowerToLLVMPass(
      {.hasFusedMultiplyAdd = hasFusedMultiplyAdd(target),
       .isX86 = getTriple(target).isX86(),
       .convertsHalves =
           getTriple(target).isX86() && hasFeature(target, "f16c"),
       .maskBits = machine.hasMasks() ? 0 : machine.vectorBits}));
}

void remora::buildCPUCodegenPipeline(OpPassManager &manager,
                                     const CPUTarget &target) {
  nest::buildArrayPipeline(manager, hasFusedMultiplyAdd(target),
                           target.explain);
  OpPassManager &functions = manager.nest<func::FuncOp>();
  functions.addPass(nest::createSplitLoopsPass(
      {.cacheBytes = describeMachine(target).cacheBytes,
       .explain = target.explain}));
  functions.addPass(nest::createShareScattersPass({.explain = target.explain}));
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
                  complex::ComplexDialect, func::FuncDialect,
                  linalg::LinalgDialect, LLVM::LLVMDialect, math::MathDialect,
                  nest::NestDialect, ext::RemoraExtDialect, scf::SCFDialect,
                  tensor::TensorDialect, vector::VectorDialect>();
}
