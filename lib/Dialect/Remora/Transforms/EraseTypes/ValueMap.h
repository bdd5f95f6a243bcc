//===- ValueMap.h - What each value was erased to ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_VALUEMAP_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_VALUEMAP_H

#include "Representation.h"

namespace remora::erasure {

/// Maps each array of the first-order form to the values that replace it.
class ValueMap {
public:
  explicit ValueMap(Representation &arrays) : arrays(arrays) {}

  /// Shares out the direct `values` among those of `sources` that are arrays.
  void setDirect(mlir::ValueRange sources, mlir::ValueRange values);
  /// The direct values of all of `sources`, in order.
  Values getDirect(mlir::ValueRange sources) const;
  /// The same as stored values, which writes the ops that pack scalar boxes.
  Values getStored(mlir::ValueRange sources);

private:
  Representation &arrays;
  llvm::DenseMap<mlir::Value, Values> direct;
};

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_VALUEMAP_H
