//===- Complexes.h - Complexes as pairs of reals ----------------*- C++ -*-===//
//
// A complex array is two leaves, its real parts and its imaginary ones, so that
// nothing later needs to know of it. They are interleaved only at the edges.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_COMPLEXES_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_COMPLEXES_H

#include "ErasureState.h"

namespace remora::erasure {

inline bool holdsComplexes(mlir::Value array) {
  return mlir::isa<mlir::ComplexType>(getArrayType(array).getAtom());
}

/// A scalar primitive, other than `select`, that takes or gives a complex.
Values eraseOnComplexes(ErasureState &state, ComputeOp op);
/// Applies such a primitive, if it is no conversion, to scalar `parts`.
Values applyToComplexes(mlir::ImplicitLocOpBuilder &builder, PrimitiveId id,
                        mlir::ValueRange parts);

/// `body` of the elements at each position of `sources`, which have the shape
/// of `results`. All are scalars if that is empty.
Values mapElements(ErasureState &state, mlir::ValueRange sources,
                   llvm::ArrayRef<Leaf> results,
                   llvm::function_ref<Values(mlir::ValueRange)> body);

std::array<mlir::DenseElementsAttr, 2>
splitComplexes(mlir::DenseElementsAttr constant);
/// The leaves of `type`, from a tensor or a scalar of the builtin complex type.
Values splitComplexes(ErasureState &state, mlir::Value whole, ArrayType type);
/// The reverse, for an array of the first-order form.
mlir::Value joinComplexes(ErasureState &state, mlir::Value array);
/// The even elements of a vector, and the odd ones.
Values splitInterleaved(ErasureState &state, mlir::Value vector);

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_COMPLEXES_H
