//===- Passes.h - Passes on the remora dialect ------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace remora {

/// What `--remora-finitize` does.
mlir::LogicalResult finitize(mlir::ModuleOp module);

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Dialect/Remora/Transforms/Passes.h.inc"

} // namespace remora

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_H
