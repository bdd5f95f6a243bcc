//===- Regions.h - The walk over the first-order form -----------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REGIONS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REGIONS_H

#include "ErasureState.h"

namespace remora::erasure {

/// Writes what replaces `source`, and maps its results. `source` stays.
void eraseOp(ErasureState &state, mlir::Operation *source);
/// Writes a region's ops at the insertion point; all values are direct.
Values eraseRegion(ErasureState &state, mlir::Region &region,
                   mlir::ValueRange arguments);
/// The same, on stored values.
Values eraseOnStored(ErasureState &state, mlir::Region &region,
                     mlir::ValueRange arguments);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REGIONS_H
