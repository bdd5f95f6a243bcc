//===- Ops.h - The implicit and explicit language ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_OPS_H
#define REMORA_DIALECT_REMORA_IR_OPS_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "remora/Dialect/Remora/IR/Primitives.h"

namespace remora {

mlir::LogicalResult verifyScopedTypes(mlir::Operation *op);

/// Rule `S-Var`: each variable in the op's types and indices is named in the
/// `binds` of an op around it, or of a `remora.from_tensor` before it. No op
/// binds a name that is already in scope.
template <typename ConcreteOp>
struct ScopedTypes : mlir::OpTrait::TraitBase<ConcreteOp, ScopedTypes> {
  static mlir::LogicalResult verifyTrait(mlir::Operation *op) {
    return verifyScopedTypes(op);
  }
};

} // namespace remora

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/Ops.h.inc"

namespace remora {

/// The type of a value of the explicit form.
inline ArrayType getArrayType(mlir::Value value) {
  return mlir::cast<ArrayType>(value.getType());
}

/// The one value that a region of a verified op yields.
inline mlir::Value getYielded(mlir::Region &region) {
  return region.front().back().getOperand(0);
}

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_OPS_H
