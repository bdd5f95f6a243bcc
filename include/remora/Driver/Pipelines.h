//===- Pipelines.h - The pass pipelines -------------------------*- C++ -*-===//

#ifndef REMORA_DRIVER_PIPELINES_H
#define REMORA_DRIVER_PIPELINES_H

namespace mlir {
class DialectRegistry;
class OpPassManager;
} // namespace mlir

namespace remora {

enum class LinalgForm {
  /// Upstream dialects only, for other tools and for storing.
  Upstream,
  /// With the ops of `remora_ext`, for the code generators.
  Extended
};

/// Takes the explicit form to the linalg form.
void buildLoweringPipeline(mlir::OpPassManager &passes, LinalgForm form);
/// `--remora-to-linalg`: inference, then the above. Other dialects' ops stay.
void buildToLinalgPipeline(mlir::OpPassManager &passes, LinalgForm form);

/// The `remora` dialect, and what the pipelines need of upstream's.
void registerRemoraDialects(mlir::DialectRegistry &registry);
/// Every pass and pipeline, by its name on the command line.
void registerRemoraPasses();

} // namespace remora

#endif // REMORA_DRIVER_PIPELINES_H
