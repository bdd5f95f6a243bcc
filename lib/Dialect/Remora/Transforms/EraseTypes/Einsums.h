//===- Einsums.h - Projections as indexing maps -----------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EINSUMS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EINSUMS_H

#include "ErasureState.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"

namespace remora::erasure {

Values eraseEinsum(ErasureState &state, EinsumOp op);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_EINSUMS_H
