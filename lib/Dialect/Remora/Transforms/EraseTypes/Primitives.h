//===- Primitives.h - First-order primitives --------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PRIMITIVES_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PRIMITIVES_H

#include "ErasureState.h"

namespace remora::erasure {

/// Erases any primitive; those of Loops.h and Effects.h too.
Values eraseCompute(ErasureState &state, ComputeOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_PRIMITIVES_H
