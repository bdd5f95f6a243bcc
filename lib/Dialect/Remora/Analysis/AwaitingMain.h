//===- AwaitingMain.h - Values that main's arguments settle -----*- C++ -*-===//
//
// A `main` with cell ranks is checked when it is applied. So is a top-level
// value with a hole that only `main` settles: until then it has no size.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_AWAITINGMAIN_H
#define REMORA_DIALECT_REMORA_ANALYSIS_AWAITINGMAIN_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace remora::inference {

bool hasHoles(mlir::Operation *root);

/// A copy of `module` without such values and the definitions that use them.
/// Null if it has none, or has an error of another kind.
mlir::OwningOpRef<mlir::ModuleOp> dropValuesAwaitingMain(mlir::ModuleOp module);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_AWAITINGMAIN_H
