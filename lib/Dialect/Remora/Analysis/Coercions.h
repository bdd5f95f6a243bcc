//===- Coercions.h - Sizes that are checked at run time ---------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_COERCIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_COERCIONS_H

#include "ElaborationState.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"

namespace remora::inference {

mlir::Value elaborateCoercion(ElaborationState &state, CoerceOp op,
                              Scope &scope, mlir::Type hint);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_COERCIONS_H
