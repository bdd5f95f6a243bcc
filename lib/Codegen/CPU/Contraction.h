//===- Contraction.h - Finding contractions ---------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_CONTRACTION_H
#define REMORA_CODEGEN_CPU_CONTRACTION_H

#include "remora/Codegen/Common/Nest.h"
#include "llvm/ADT/SetVector.h"

namespace remora::nest {

struct Contraction {
  ParallelOp rows, columns;
  ReduceOp reduce;
  /// The operands that vary with the row, and those that vary with the column.
  llvm::SetVector<mlir::Value> operands[2];
  /// The ops of the item that vary with both.
  llvm::SmallVector<mlir::Operation *> core;
};

/// The contraction whose innermost map is `columns`, if there is one. All the
/// maps around it that could be its rows are first made into one, next to it.
std::optional<Contraction> findContraction(ParallelOp columns);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_CONTRACTION_H
