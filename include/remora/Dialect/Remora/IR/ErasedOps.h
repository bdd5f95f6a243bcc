//===- ErasedOps.h - The erased form ----------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_ERASEDOPS_H
#define REMORA_DIALECT_REMORA_IR_ERASEDOPS_H

#include "remora/Dialect/Remora/IR/Ops.h"

#include "remora/Dialect/Remora/IR/ErasedEnums.h.inc"
#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/ErasedOps.h.inc"

namespace remora {

/// The type of the cells of a tensor in a frame of `frameRank` axes.
mlir::Type getCellType(mlir::Type tensor, int64_t frameRank);

/// Fails at run time unless `condition` holds. `{0}`, `{1}`, ... in `message`
/// stand for `values`, which are `i64`.
void createCheck(mlir::OpBuilder &builder, mlir::Location loc,
                 mlir::Value condition, llvm::StringRef message,
                 mlir::ValueRange values = {});

/// The message of a check whose values are a position and a length.
inline constexpr llvm::StringLiteral outOfRangeMessage =
    "index {0} is out of range for an axis of length {1}";

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_ERASEDOPS_H
