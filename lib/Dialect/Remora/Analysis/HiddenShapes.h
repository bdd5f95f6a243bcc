//===- HiddenShapes.h - A hidden shape, named as a dimension ----*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_HIDDENSHAPES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_HIDDENSHAPES_H

#include "ElaborationState.h"

namespace remora::inference {

/// Turns boxes that hide a shape into boxes that hide its one dimension. Any
/// other rank is a run-time error.
mlir::Value hideLengthInstead(ElaborationState &state, mlir::Value boxes,
                              mlir::Location loc);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_HIDDENSHAPES_H
