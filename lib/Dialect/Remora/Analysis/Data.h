//===- Data.h - Literals, frames, records and boxes -------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_DATA_H
#define REMORA_DIALECT_REMORA_ANALYSIS_DATA_H

#include "ElaborationState.h"

namespace remora::inference {

mlir::Value elaborateLiteral(ElaborationState &state, LiteralOp op);
mlir::Value elaborateFrame(ElaborationState &state, FrameOp op, Scope &scope,
                           mlir::Type hint);
mlir::Value elaborateRecord(ElaborationState &state, RecordOp op, Scope &scope,
                            mlir::Type hint);
/// The scalar `record` at the type `wanted`, to whose fields `convert` brings
/// those of the same names.
mlir::Value
rebuildRecord(ElaborationState &state, mlir::Value record, RecordType wanted,
              mlir::Location loc,
              llvm::function_ref<mlir::Value(mlir::Value, ArrayType)> convert);
mlir::Value elaborateField(ElaborationState &state, FieldOp op, Scope &scope);
mlir::Value elaborateBox(ElaborationState &state, BoxOp op, Scope &scope,
                         mlir::Type hint);
mlir::Value elaborateUnbox(ElaborationState &state, UnboxOp op, Scope &scope,
                           mlir::Type hint);
/// `box` in the record that the runtime opens when it is part of a result.
mlir::Value markAsUnboxed(mlir::OpBuilder &builder, mlir::Value box);

/// Whether the two are records that have the same fields, but list them, or
/// those of a record inside, in different orders.
bool differInFieldOrder(mlir::Type left, mlir::Type right);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_DATA_H
