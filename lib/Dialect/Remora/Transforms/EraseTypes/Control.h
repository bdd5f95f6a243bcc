//===- Control.h - Branches, maps, functions and calls ----------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_CONTROL_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_CONTROL_H

#include "ErasureState.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"

namespace remora::erasure {

Values eraseIf(ErasureState &state, IfOp op);
Values eraseDispatch(ErasureState &state, DispatchOp op);
Values eraseMap(ErasureState &state, MapOp op);
Values eraseCall(ErasureState &state, CallOp op);

/// Writes a private `func.func` before `op`. Its indices are its first
/// parameters.
void eraseFunction(ErasureState &state, FunctionOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_CONTROL_H
