//===- Parts.h - Parts of arrays, and updates -------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PARTS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PARTS_H

#include "ErasureState.h"

namespace remora::erasure {

/// These give stored values.
Values erasePart(ErasureState &state, ComputeOp op);
Values eraseUpdate(ErasureState &state, ComputeOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PARTS_H
