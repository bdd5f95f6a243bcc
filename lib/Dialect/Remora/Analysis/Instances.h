//===- Instances.h - Drafts that each use fills in --------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_INSTANCES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_INSTANCES_H

#include "ElaborationState.h"

namespace remora::inference {

/// Fills `instance` with what `body` gives. The unknowns made since `start`
/// that are still open become its parameters, unless it is a top-level value.
void draftInstance(ElaborationState &state, Instance &instance, Time start,
                   llvm::function_ref<mlir::Value()> body);
/// A use of `instance`, with `terms` for its first parameters and new unknowns
/// for the rest.
mlir::Value useInstance(ElaborationState &state, Instance &instance,
                        std::vector<Term> terms, mlir::Location loc);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_INSTANCES_H
