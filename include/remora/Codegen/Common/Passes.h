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

/// On a module whose entry reads some arguments where they lie: for each
/// argument, -1 if it is dense, else the axis whose stride is 1, or its rank if
/// none is. Such an argument is passed as the vector that spans it. After all
/// the arguments come two inputs for each, whose extents are its shape and its
/// strides.
inline constexpr llvm::StringLiteral unitAxesName = "remora.unit_axes";

/// Adds the passes that take the linalg form to the fused array form.
void buildArrayPipeline(mlir::OpPassManager &manager, bool hasFusedMultiplyAdd,
                        bool explain);

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Codegen/Common/Passes.h.inc"

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_PASSES_H
