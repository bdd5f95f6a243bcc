//===- Rewrites.h - Ops of the array form in simpler terms ------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_REWRITES_H
#define REMORA_CODEGEN_COMMON_REWRITES_H

#include "remora/Dialect/Nest/IR/Nest.h"

namespace remora::nest {

/// Replaces `scatter` by a loop that takes its items in order.
mlir::scf::ForOp lowerScatter(ScatterOp scatter);

/// Has `contract` give its bare totals, and maps after it finish them.
void separateFinish(ContractOp contract);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_REWRITES_H
