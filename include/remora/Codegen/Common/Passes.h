//===- Passes.h - Passes that every back end runs ---------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_PASSES_H
#define REMORA_CODEGEN_COMMON_PASSES_H

#include "mlir/Pass/Pass.h"

namespace mlir::func {
class FuncOp;
} // namespace mlir::func

namespace remora::nest {

/// On a module in which no product may fuse with an addition.
inline constexpr llvm::StringLiteral strictFloatsName = "remora.strict_floats";

/// Adds the passes that take the linalg form to the fused array form.
void buildArrayPipeline(mlir::OpPassManager &manager, bool hasFusedMultiplyAdd,
                        bool explain);

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Codegen/Common/Passes.h.inc"

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_PASSES_H
