//===- LinkLibrary.h - The library, for other front ends --------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_LINKLIBRARY_H
#define REMORA_FRONTEND_REMORA_LINKLIBRARY_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace remora {

/// Does the work of `--remora-link-library`.
mlir::LogicalResult linkLibrary(mlir::ModuleOp module);

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Frontend/Remora/Passes.h.inc"

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_LINKLIBRARY_H
