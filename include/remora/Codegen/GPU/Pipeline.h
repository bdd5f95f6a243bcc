//===- Pipeline.h - The GPU back end ----------------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_PIPELINE_H
#define REMORA_CODEGEN_GPU_PIPELINE_H

#include "remora/Codegen/CPU/Pipeline.h"
#include "llvm/ADT/StringRef.h"
#include <optional>

namespace mlir {
class ModuleOp;
} // namespace mlir

namespace remora {

struct GPUTarget {
  /// "cuda" or "hip".
  std::string vendor = "cuda";
  /// Empty for sm_80 or gfx90a.
  std::string arch;
  /// For CUDA, whether to embed a cubin, which needs ptxas, in place of PTX.
  bool assemble = false;
};

/// Why there can be no code for `target`; empty if there can.
std::string checkGPUTarget(const GPUTarget &target);

/// Adds the passes that take a module from the linalg form to host code in the
/// LLVM dialect, with its kernels compiled into a constant.
void buildGPUCodegenPipeline(mlir::OpPassManager &manager,
                             const GPUTarget &target, const CPUTarget &host);

/// That constant: PTX, a cubin or an AMD code object.
std::optional<llvm::StringRef> findDeviceImage(mlir::ModuleOp module);

void registerGPUCodegenPasses();
void registerGPUCodegenDialects(mlir::DialectRegistry &registry);

} // namespace remora

#endif // REMORA_CODEGEN_GPU_PIPELINE_H
