//===- Sizes.h - Sizes from values ------------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_SIZES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_SIZES_H

#include "ElaborationState.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"

namespace remora::inference {

Entity elaborateLetSize(ElaborationState &state, LetSizeOp op, Scope &scope,
                        mlir::Type hint);
mlir::Value elaborateHide(ElaborationState &state, HideOp op, Scope &scope,
                          mlir::Type hint);

/// What `body` gives for a new variable that stands for the scalar `integer`.
/// The result is boxed if its type mentions that variable.
mlir::Value withSize(ElaborationState &state, mlir::Value integer,
                     llvm::StringRef name, mlir::Type hint, mlir::Location loc,
                     llvm::function_ref<mlir::Value(const Dim &)> body);
/// The same for the contents of the scalar `box`, and the indices that it
/// hides.
mlir::Value withContents(ElaborationState &state, mlir::Value box,
                         mlir::Type hint, mlir::Location loc,
                         llvm::function_ref<mlir::Value(mlir::Value)> body);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_SIZES_H
