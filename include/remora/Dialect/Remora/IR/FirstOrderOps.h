//===- FirstOrderOps.h - The first-order form -------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_H
#define REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_H

#include "remora/Dialect/Remora/IR/Ops.h"

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/FirstOrderOps.h.inc"

namespace remora {

/// Whether two types are the same apart from their shapes, each pair of which
/// satisfies `matchShapes`.
bool matchTypes(
    ArrayType left, ArrayType right,
    llvm::function_ref<bool(const Shape &, const Shape &)> matchShapes);

/// `type` with each of `binders` replaced by the term at the same position.
ArrayType substituteBinders(ArrayType type, llvm::ArrayRef<Variable> binders,
                            llvm::ArrayRef<Term> terms);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_H
