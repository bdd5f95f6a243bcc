//===- Recover.h - From the linalg form back to remora_ext ------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORAEXT_TRANSFORMS_RECOVER_H
#define REMORA_DIALECT_REMORAEXT_TRANSFORMS_RECOVER_H

#include "mlir/IR/BuiltinOps.h"

namespace remora::ext {

/// Reads a module that was stored in the linalg form: each call of a builtin,
/// and each marked loop, becomes the op that it stands for. A loop that no
/// longer has the form of its mark gets a remark, and stays a plain loop.
mlir::LogicalResult recoverOps(mlir::ModuleOp module);

} // namespace remora::ext

#endif // REMORA_DIALECT_REMORAEXT_TRANSFORMS_RECOVER_H
