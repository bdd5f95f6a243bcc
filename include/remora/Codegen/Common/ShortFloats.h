//===- ShortFloats.h - 16-bit floats as bits --------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_SHORTFLOATS_H
#define REMORA_CODEGEN_COMMON_SHORTFLOATS_H

#include "mlir/IR/Operation.h"

namespace remora::nest {

/// Replaces each f16 and bf16 in `root` by an i16, and arithmetic on them by
/// arithmetic on f32. `convertsHalves` says that the target has instructions
/// that convert between f16 and f32.
void lowerShortFloats(mlir::Operation *root, bool convertsHalves);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_SHORTFLOATS_H
