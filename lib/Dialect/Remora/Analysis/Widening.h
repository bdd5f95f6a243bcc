//===- Widening.h - Computing in a wider type -------------------*- C++ -*-===//
//
// The library writes `(%narrow (f (%widen xs)) xs)` where `f` would overflow or
// lose its accuracy in the type of `xs`.
//
//   (%widen x)        Converts a 16-bit float to F32, and Bool to Float.
//   (%narrow x like)  Converts x to the atom of `like`, if that is a float.
//
// Each is `x` for any other atom, and for one that is still unknown.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_WIDENING_H
#define REMORA_DIALECT_REMORA_ANALYSIS_WIDENING_H

#include "Call.h"
#include "ElaborationState.h"

namespace remora::inference {

/// Elaborates a call of `%widen` or `%narrow`.
mlir::Value applyWidening(ElaborationState &state, Call &call);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_WIDENING_H
