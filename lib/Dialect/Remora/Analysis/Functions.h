//===- Functions.h - Functions as values ------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_FUNCTIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_FUNCTIONS_H

#include "ElaborationState.h"

namespace remora::inference {

/// Cell ranks, with `FnOp::wholeArray` for a parameter that does not lift.
using Ranks = llvm::SmallVector<int64_t, 3>;

/// `cells` has null for each of `statics` that is not null.
mlir::Value elaborateFunction(ElaborationState &state, FnOp op, Scope &outer,
                              llvm::ArrayRef<ArrayType> cells,
                              llvm::ArrayRef<Pending *> statics,
                              mlir::Type resultHint);
/// Also binds, in `scope`, the variables that each use of `op` chooses.
llvm::SmallVector<ArrayType> makeCells(ElaborationState &state, FnOp op,
                                       Scope &scope);
/// A cell of unknown atoms and sizes.
ArrayType makeCell(ElaborationState &state, int64_t rank);
/// Nothing if `function` is not known to be a function.
std::optional<Ranks> getRanks(ElaborationState &state, Entity function);
/// What to call `function` in messages; may be empty.
llvm::StringRef getName(ElaborationState &state, Entity function);
mlir::Value forceFunction(ElaborationState &state, Pending &function,
                          mlir::Type hint, mlir::Location loc);
/// A function of type `type` that applies `function`, lifting if `mayLift`.
mlir::Value adapt(ElaborationState &state, Entity function, FnType type,
                  bool mayLift, mlir::Location loc);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_FUNCTIONS_H
