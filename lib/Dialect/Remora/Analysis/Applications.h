//===- Applications.h - Cells, frames and their agreement -------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_APPLICATIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_APPLICATIONS_H

#include "Call.h"
#include "ElaborationState.h"

namespace remora::inference {

mlir::Value elaborateApply(ElaborationState &state, ApplyOp op, Scope &scope,
                           mlir::Type hint);
mlir::Value apply(ElaborationState &state, Entity function, Call &call);
/// Applies a function that already has its type.
mlir::Value applyValue(ElaborationState &state, mlir::Value function,
                       Call &call);
bool checkArity(ElaborationState &state, const Call &call, size_t arity);
/// Forces each argument, and splits its shape into a frame and its cell. A null
/// cell is a parameter that takes no value. Data goes first, because it tells
/// the types at which the function arguments are needed.
bool matchArguments(ElaborationState &state, Call &call,
                    llvm::ArrayRef<ArrayType> cells,
                    llvm::function_ref<void()> beforeFunctions = nullptr);
/// Checks that the frames agree, and writes the application.
mlir::Value finishCall(ElaborationState &state, mlir::Value function,
                       Call &call);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_APPLICATIONS_H
