//===- Edges.h - Arguments and results --------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EDGES_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EDGES_H

#include "ErasureState.h"

namespace remora::erasure {

/// Also binds the op's indices, and checks the extents of its tensors.
Values eraseFromTensor(ErasureState &state, FromTensorOp op);
Values eraseToTensor(ErasureState &state, ToTensorOp op);
Values eraseOutput(ErasureState &state, OutputOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EDGES_H
