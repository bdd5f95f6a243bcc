//===- Polymorphism.h - Quantifiers and subtyping ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_POLYMORPHISM_H
#define REMORA_DIALECT_REMORA_ANALYSIS_POLYMORPHISM_H

#include "ElaborationState.h"

namespace remora::inference {

/// Reports that a value of the given type is not what its context expects.
using OnMismatch = llvm::function_ref<void(ArrayType actual)>;

mlir::Value elaborateAbstraction(ElaborationState &state, mlir::Operation *op,
                                 Scope &scope, mlir::Type hint);
Entity elaborateInstantiation(ElaborationState &state, mlir::Operation *op,
                              Scope &scope);
/// Checks that `terms` are of `sorts`, where a scalar type may stand for its
/// atom type and the reverse. `owner` is what takes them.
bool fitSorts(ElaborationState &state, std::vector<Term> &terms,
              llvm::ArrayRef<Sort> sorts, llvm::StringRef owner,
              mlir::Location loc);
/// Checks `entity` against the Forall or Pi `type`.
mlir::Value generalize(ElaborationState &state, Entity entity,
                       QuantifiedType type, mlir::Location loc,
                       OnMismatch onMismatch);
/// Subtyping: gives `value` the atom type `atom`, keeping its frame.
mlir::Value coerce(ElaborationState &state, mlir::Value value, mlir::Type atom,
                   mlir::Location loc, OnMismatch onMismatch);
/// Forces `entity`, and gives it the type `expected`.
mlir::Value check(ElaborationState &state, Entity entity, ArrayType expected,
                  mlir::Location loc, OnMismatch onMismatch);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_POLYMORPHISM_H
