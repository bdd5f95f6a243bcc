//===- Module.h - The elaboration of a whole module -------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_MODULE_H
#define REMORA_DIALECT_REMORA_ANALYSIS_MODULE_H

#include "ElaborationState.h"

namespace remora::inference {

/// Drafts every definition that has its own type, and every other op.
void draftModule(ElaborationState &state);

/// Drafts the module, and then decides the holes and equations that it leaves.
void elaborateModule(ElaborationState &state);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_MODULE_H
