//===- Rewrites.h - Ops of the array form in simpler terms ------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_REWRITES_H
#define REMORA_CODEGEN_COMMON_REWRITES_H

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

namespace remora::nest {

/// Replaces `scatter` by a loop that takes its items in order.
mlir::scf::ForOp lowerScatter(ScatterOp scatter);

/// Has `contract` give its bare totals, and maps after it finish them.
void separateFinish(ContractOp contract);

/// Has `loop`, whose step is 1, take `size` steps at a time. `prepare` inserts
/// what comes before each block, given its steps and the state at its start.
void runInBlocks(
    mlir::scf::ForOp loop, int64_t size,
    llvm::function_ref<void(LoopBuilder &, mlir::Value first, mlir::Value count,
                            mlir::ValueRange state)>
        prepare);

/// Inserts a count of the items that `body`, a filter's, keeps of `extent`.
ReduceOp countKept(LoopBuilder &builder, mlir::Region &body,
                   mlir::Value extent);

/// Eliminates common subexpressions. Returns whether there were any.
bool removeDuplicates(mlir::Operation *function);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_REWRITES_H
