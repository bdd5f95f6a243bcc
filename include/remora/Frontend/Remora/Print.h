//===- Print.h - The dialect as Remora source -------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_PRINT_H
#define REMORA_FRONTEND_REMORA_PRINT_H

#include "mlir/IR/BuiltinOps.h"

namespace remora {

/// Prints the explicit module of an imported program as source that means the
/// same. A `main` with cell ranks has no explicit form until it has arguments;
/// it is printed as it stands in `implicit`, the module before inference.
void printExplicitProgram(mlir::ModuleOp module, llvm::raw_ostream &out,
                          mlir::ModuleOp implicit = nullptr);

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_PRINT_H
