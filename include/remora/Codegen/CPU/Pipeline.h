//===- Pipeline.h - The CPU back end ----------------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_PIPELINE_H
#define REMORA_CODEGEN_CPU_PIPELINE_H

#include <string>

namespace mlir {
class DialectRegistry;
class OpPassManager;
} // namespace mlir

namespace remora {

/// The machine to generate code for. Empty fields stand for the host's.
struct CPUTarget {
  std::string triple, cpu, features;
  /// Whether to describe each loop nest in a remark.
  bool explain = false;
  /// Whether the code tells the runtime which nest is running.
  bool profile = false;
};

bool hasFusedMultiplyAdd(const CPUTarget &target);

/// Adds the passes that take a module from the linalg form to the LLVM dialect.
void buildCPUCodegenPipeline(mlir::OpPassManager &manager,
                             const CPUTarget &target);

/// Adds the last of those passes, which start from the buffer form.
void buildCPULoweringPipeline(mlir::OpPassManager &manager,
                              const CPUTarget &target);

/// Registers those passes, and all of them as `--remora-cpu-codegen`.
void registerCodegenPasses();

/// Registers the dialects that those passes read and write.
void registerCodegenDialects(mlir::DialectRegistry &registry);

} // namespace remora

#endif // REMORA_CODEGEN_CPU_PIPELINE_H
