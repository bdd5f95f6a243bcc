//===- Effects.h - Primitives that fail, print or read files ----*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EFFECTS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EFFECTS_H

#include "ErasureState.h"

namespace remora::erasure {

Values eraseAssert(ErasureState &state, ComputeOp op);
Values eraseTrace(ErasureState &state, ComputeOp op);
Values eraseReadFile(ErasureState &state, ComputeOp op);
Values eraseReadItems(ErasureState &state, ComputeOp op);
Values eraseWriteItems(ErasureState &state, ComputeOp op);

/// Fails at run time if one of `sources` is the result of `%undefined`.
void refuseUndefined(ErasureState &state, mlir::ValueRange sources);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EFFECTS_H
