//===- Entries.h - Other dialects' ops, and the edges to them ---*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_ENTRIES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_ENTRIES_H

#include "ElaborationState.h"

namespace remora::inference {

/// Drafts an op of the module that is not a definition.
void elaborateEntry(ElaborationState &state, mlir::Operation *op);
/// Copies an op of another dialect, and elaborates the ops in its regions.
bool elaborateForeign(ElaborationState &state, mlir::Operation *op,
                      Scope &scope);
bool elaborateFromTensor(ElaborationState &state, FromTensorOp op,
                         Scope &scope);
bool elaborateToTensor(ElaborationState &state, ToTensorOp op, Scope &scope);
bool elaborateEmit(ElaborationState &state, EmitOp op, Scope &scope);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_ENTRIES_H
