//===- Transfinite.h - Ordinals and infinite arrays in the dialect *- C++
//-*-===//

#ifndef REMORA_DIALECT_REMORA_IR_TRANSFINITE_H
#define REMORA_DIALECT_REMORA_IR_TRANSFINITE_H

#include "mlir/IR/Operation.h"
#include "remora/Dialect/Remora/IR/Primitives.h"
#include "remora/Index/Ordinal.h"

namespace remora {

/// `Ordinal` is a record of the two parts of a `runtime::PackedOrdinal`.
mlir::Type getOrdinalType(mlir::MLIRContext *context);
bool isOrdinalType(mlir::Type atom);
/// Whether a scalar primitive is defined on Ordinal.
bool takesOrdinals(PrimitiveId id);
/// Whether it is, and `terms` instantiate it there.
bool isOnOrdinals(PrimitiveId id, llvm::ArrayRef<Term> terms);

/// Rule T-Infinite: the length of the result of `%take`, `%drop`, `%windows`,
/// `%append` or `%flatten`, given its indices `$a` and `$b`; nothing if they do
/// not fit.
std::optional<Dim> findInfiniteLength(PrimitiveId id, const Dim &a,
                                      const Dim &b);
/// Whether `terms` obey that rule, if it is for this primitive.
bool fitsInfiniteLength(PrimitiveId id, llvm::ArrayRef<Term> terms);

/// Whether an infinite dimension occurs anywhere in `term`.
bool mentionsInfinity(const Term &term);

/// The first op under `root` that `--remora-finitize` has to replace, or null.
mlir::Operation *findTransfiniteOp(mlir::Operation *root);
/// Whether implicitly typed ops under `root` could come to need that pass.
bool mayBeTransfinite(mlir::Operation *root);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_TRANSFINITE_H
