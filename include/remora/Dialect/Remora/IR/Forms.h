//===- Forms.h - The stages of lowering -------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_FORMS_H
#define REMORA_DIALECT_REMORA_IR_FORMS_H

#include "mlir/IR/BuiltinOps.h"

namespace remora {

/// The subsets of the dialect that a program passes through, in order.
enum class Form { Implicit, Explicit, Iterated, FirstOrder, Erased };

/// Reports the first op of the dialect in `module` that is not of `form`, or is
/// placed where the lowering passes cannot handle it.
mlir::LogicalResult requireForm(mlir::ModuleOp module, Form form);

/// Whether `op` belongs to the remora dialect.
bool isRemoraOp(mlir::Operation *op);

/// Visits the outermost ops of the dialect in the regions of `root`, each after
/// those that dominate it.
void forEachOutermostOp(mlir::Operation *root,
                        llvm::function_ref<void(mlir::Operation *)> visit);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_FORMS_H
