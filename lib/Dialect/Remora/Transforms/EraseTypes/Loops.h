//===- Loops.h - Primitives that loop ---------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_LOOPS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_LOOPS_H

#include "ErasureState.h"

namespace remora::erasure {

// These return stored values.
Values eraseReduce(ErasureState &state, ComputeOp op,
                   llvm::ArrayRef<Term> terms);
Values eraseArgExtreme(ErasureState &state, ComputeOp op);
Values eraseScan(ErasureState &state, ComputeOp op);
Values eraseScatter(ErasureState &state, ComputeOp op);

// These return direct values.
Values eraseFold(ErasureState &state, ComputeOp op);
Values eraseIterate(ErasureState &state, ComputeOp op);
Values eraseFor(ErasureState &state, ComputeOp op);
Values eraseWhile(ErasureState &state, ComputeOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_LOOPS_H
