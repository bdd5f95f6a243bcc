//===- Transfinite.h - Typing ordinals and infinite axes --------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_TRANSFINITE_H
#define REMORA_DIALECT_REMORA_ANALYSIS_TRANSFINITE_H

#include "Call.h"
#include "ElaborationState.h"

namespace remora::inference {

/// Gives nothing unless the call involves an ordinal or an infinite axis.
std::optional<mlir::Value> applyTransfinite(ElaborationState &state,
                                            Entity function, Call &call);
/// Null, with no error, unless `value` may have Int atoms.
mlir::Value convertToOrdinal(ElaborationState &state, mlir::Value value,
                             mlir::Location loc);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_TRANSFINITE_H
