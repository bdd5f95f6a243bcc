//===- Expressions.h - Blocks, ops and their forcing ------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_EXPRESSIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_EXPRESSIONS_H

#include "ElaborationState.h"

namespace remora::inference {

/// Elaborates `op`, or leaves it pending, and binds its results in `scope`.
bool elaborateOp(ElaborationState &state, mlir::Operation *op, Scope &scope);
/// What the block yields, which may still be pending.
Entity elaborateBlock(ElaborationState &state, mlir::Block &block,
                      Scope &scope);
/// The value of `entity`. One that is pending is elaborated now, for a use that
/// expects atoms of the type `hint`, if that is not null.
mlir::Value force(ElaborationState &state, Entity entity, mlir::Type hint,
                  mlir::Location loc);
mlir::Value forceOperand(ElaborationState &state, mlir::Value operand,
                         Scope &scope, mlir::Type hint = {});

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_EXPRESSIONS_H
