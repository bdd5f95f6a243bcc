//===- Stencil.h - Loops whose steps read only nearby rows ------*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_STENCIL_H
#define REMORA_CODEGEN_CPU_STENCIL_H

#include "SequentialLoops.h"

namespace remora::nest {

/// A statement of a step, as a write to some rows of one array.
struct Phase {
  /// What is written, and the build that makes it row by row, if one does.
  mlir::Value cell;
  BuildOp maker;
  Part part;
  unsigned slot;
};

/// Each array of a step is kept in a *slot*: first those that the loop carries,
/// then one for each array that a step makes afresh.
struct Stencil {
  llvm::SmallVector<Phase> phases;
  /// The slot of each version of an array.
  llvm::MapVector<mlir::Value, unsigned> slots;
  /// For each slot.
  llvm::SmallVector<mlir::Type> types;
  llvm::SmallVector<Values> extents;
  /// Each carried slot whose next value is made in another, with that one.
  llvm::SmallVector<std::pair<unsigned, unsigned>> swaps;
  /// How far from the row that it writes a phase may read.
  int64_t reach = 1;
};

Verdict<Stencil> matchStencil(mlir::scf::ForOp loop);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_STENCIL_H
