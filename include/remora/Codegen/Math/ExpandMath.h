//===- ExpandMath.h - Math functions as inline arithmetic -------*- C++ -*-===//

#ifndef REMORA_CODEGEN_MATH_EXPANDMATH_H
#define REMORA_CODEGEN_MATH_EXPANDMATH_H

#include "mlir/Pass/Pass.h"

namespace remora {

/// Does the work of `--remora-expand-math` under `root`. The `arith`, `llvm`,
/// `scf` and `vector` dialects must be loaded. The new ops depend on their
/// exact roundings: give them no fast-math flags.
void expandMathOps(mlir::Operation *root, bool hasFusedMultiplyAdd,
                   bool isOnDevice = false);

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Codegen/Math/Passes.h.inc"

} // namespace remora

#endif // REMORA_CODEGEN_MATH_EXPANDMATH_H
