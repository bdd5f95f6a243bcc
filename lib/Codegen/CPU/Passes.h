//===- Passes.h - Passes of the CPU back end --------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_PASSES_H
#define REMORA_CODEGEN_CPU_PASSES_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Pass/Pass.h"
#include "remora/Dialect/Nest/IR/Nest.h"

namespace remora::nest {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Codegen/CPU/Passes.h.inc"

/// Replaces a loop of the buffer form by an `scf.for`.
void lowerLoop(DivisibleLoop loop);

/// Replaces `scratch` by the contents of an object.
void moveToHeap(ScratchOp scratch);

/// The stages of `--convert-nest-to-llvm`, in order.
void lowerLoops(mlir::ModuleOp module);
void splitLongBlocks(mlir::ModuleOp module);
void outlineTasks(mlir::ModuleOp module);
void lowerMemory(mlir::ModuleOp module);
/// For x86, whose instructions give their second operand for a NaN or a tie.
void lowerFloatExtremes(mlir::ModuleOp module);
void splitWideChoices(mlir::ModuleOp module, int64_t registerBits);
/// Runs once control flow is branches.
void lowerRuntimeCalls(mlir::ModuleOp module);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_PASSES_H
