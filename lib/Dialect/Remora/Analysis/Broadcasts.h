//===- Broadcasts.h - Broadcasting and markers ------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_BROADCASTS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_BROADCASTS_H

#include "ElaborationState.h"

namespace remora::inference {

bool checkScalarFunction(ElaborationState &state, Entity function,
                         const llvm::Twine &role, mlir::Location loc);
mlir::Value elaborateBroadcast(ElaborationState &state, BroadcastOp op,
                               Scope &scope, mlir::Type hint);
mlir::Value elaborateMark(ElaborationState &state, MarkOp op, Scope &scope);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_BROADCASTS_H
