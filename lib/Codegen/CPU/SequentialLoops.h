//===- SequentialLoops.h - Work in sequential loops that need not wait *- C++
//-*-===//

#ifndef REMORA_CODEGEN_CPU_SEQUENTIALLOOPS_H
#define REMORA_CODEGEN_CPU_SEQUENTIALLOOPS_H

#include "remora/Codegen/Common/CostModel.h"
#include "remora/Codegen/Common/Dependences.h"
#include "remora/Codegen/Common/Steps.h"

namespace remora::nest {

// The steps of `--nest-split-loops`. Each takes a loop whose step is 1.
void reuseArrays(mlir::scf::ForOp loop, const Machine &, StepLog &log);
void tileInTime(mlir::scf::ForOp loop, const Machine &machine, StepLog &log);
void forwardStores(mlir::scf::ForOp loop, const Machine &, StepLog &log);
void reduceAhead(mlir::scf::ForOp loop, const Machine &, StepLog &log);

/// Runs products, and the maps that alone read their rows, a band at a time.
void cutIntoBands(mlir::Region &body, StepLog &log);

/// Whether a map, a reduction or an independent loop is around `op`.
bool isInParallelWork(mlir::Operation *op);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_SEQUENTIALLOOPS_H
