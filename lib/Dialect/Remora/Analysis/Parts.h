//===- Parts.h - Taking and replacing parts ---------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_PARTS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_PARTS_H

#include "ElaborationState.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"

namespace remora::inference {

mlir::Value elaborateAt(ElaborationState &state, AtOp op, Scope &scope);
mlir::Value elaborateSet(ElaborationState &state, SetOp op, Scope &scope);
mlir::Value elaborateWith(ElaborationState &state, WithOp op, Scope &scope);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_PARTS_H
