//===- Builtins.h - Primitives and mixed arithmetic -------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_BUILTINS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_BUILTINS_H

#include "Call.h"
#include "ElaborationState.h"

namespace remora::inference {

/// `primitive` at the terms that `builtin` was given, and unknowns for the
/// rest.
mlir::Value buildBuiltin(ElaborationState &state, Pending &builtin,
                         const Primitive &primitive, mlir::Location loc);
mlir::Value applyBuiltin(ElaborationState &state, Pending &builtin, Call &call);
/// Applies a primitive that is instantiated at `terms`.
mlir::Value applyAt(ElaborationState &state, PrimitiveId id,
                    llvm::ArrayRef<Term> terms, Call &call);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_BUILTINS_H
