//===- Nest.h - The nest dialect --------------------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_NEST_H
#define REMORA_CODEGEN_COMMON_NEST_H

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMTypes.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include "remora/Codegen/Common/Dialect.h.inc"

#define GET_OP_CLASSES
#include "remora/Codegen/Common/Ops.h.inc"

namespace remora::nest {

/// Marks a function that may call itself.
inline constexpr llvm::StringLiteral recursiveMark = "nest.recursive";

/// The type of an array of `rank` axes; for rank 0, the element itself.
mlir::Type getArrayType(mlir::Type element, unsigned rank);
unsigned getRank(mlir::Type type);
inline bool isHandle(mlir::Type type) {
  return llvm::isa<mlir::LLVM::LLVMPointerType>(type);
}
/// The bytes that an element takes in a buffer.
int64_t getElementSize(mlir::Type element);

inline mlir::OperandRange getYielded(mlir::Region &region) {
  return region.front().getTerminator()->getOperands();
}

/// The index of a counted loop, which runs from `lower` up to `upper`.
struct LoopRange {
  mlir::Value index;
  /// Null stands for 0.
  mlir::Value lower;
  mlir::Value upper;
};
/// The range that `region` runs over, if it is the body of a counted loop.
std::optional<LoopRange> getLoopRange(mlir::Region &region);
/// Whether `op` may run its regions more than once.
bool isLoop(mlir::Operation *op);
bool containsLoop(mlir::Region &region);
inline bool isDefinedIn(mlir::Value value, mlir::Operation *op) {
  return op->isAncestor(value.getParentRegion()->getParentOp());
}
/// Calls `visit` on the operands of `op` and on the values that its regions
/// capture.
void forEachInput(mlir::Operation *op,
                  llvm::function_ref<void(mlir::Value)> visit);
/// `index`, and the values in its block and below that are computed from it.
llvm::DenseSet<mlir::Value> findDependents(mlir::Value index);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_NEST_H
