//===- Nest.h - The nest dialect --------------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_NEST_IR_NEST_H
#define REMORA_DIALECT_NEST_IR_NEST_H

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMTypes.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"
#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

namespace remora::nest {

/// The items of one axis that a part of an array takes.
struct Span {
  /// `start` is null for a whole axis. `size` is null for a single item, whose
  /// axis the part does not have.
  mlir::Value start, size;
  int64_t step = 1;
};
using Part = llvm::SmallVector<Span>;

} // namespace remora::nest

#include "remora/Dialect/Nest/IR/Dialect.h.inc"
#include "remora/Dialect/Nest/IR/Interfaces.h.inc"

#define GET_OP_CLASSES
#include "remora/Dialect/Nest/IR/Ops.h.inc"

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

/// The counted loop whose index `region` takes, or null.
CountedLoop getCountedLoop(mlir::Region &region);
/// How many indices lie between a loop's bounds, if both are constants.
std::optional<int64_t> getConstantLength(CountedLoop loop);
bool startsAtZero(CountedLoop loop);
/// Whether `op` may run its regions more than once.
bool isLoop(mlir::Operation *op);

/// Whether some op within `root`, which is an op or a region, has `property`.
/// An op is within itself.
template <typename Root>
bool holdsOp(Root &root, llvm::function_ref<bool(mlir::Operation *)> property) {
  return root
      .template walk<mlir::WalkOrder::PreOrder>([&](mlir::Operation *op) {
        return property(op) ? mlir::WalkResult::interrupt()
                            : mlir::WalkResult::advance();
      })
      .wasInterrupted();
}
/// The same for an op of one of the kinds `Ops`.
template <typename... Ops, typename Root>
bool holds(Root &root) {
  return holdsOp(root,
                 [](mlir::Operation *op) { return llvm::isa<Ops...>(op); });
}
inline bool containsLoop(mlir::Region &region) {
  return holdsOp(region, isLoop);
}
/// Whether the operator `combine` rounds differently in different groupings.
bool addsFloats(mlir::Region &combine);

inline bool isDefinedIn(mlir::Value value, mlir::Operation *op) {
  return op->isAncestor(value.getParentRegion()->getParentOp());
}
/// Whether pure ops could compute `value` before `op`, given `known`.
bool isComputableBefore(mlir::Value value, mlir::Operation *op,
                        mlir::Value known = {});
/// Whether that is so of both bounds of `loop`.
bool hasFixedRange(CountedLoop loop, mlir::Operation *outer);
/// Calls `visit` on the operands of `op` and on the values that its regions
/// capture.
void forEachInput(mlir::Operation *op,
                  llvm::function_ref<void(mlir::Value)> visit);
/// `index`, and the values in its block and below that are computed from it.
llvm::DenseSet<mlir::Value> findDependents(mlir::Value index);

/// Calls `visit` on the operands that branches, loops and selects hand on to
/// `value`. Returns whether `value` is such a result or argument.
bool forEachSource(mlir::Value value,
                   llvm::function_ref<void(mlir::OpOperand &)> visit);
/// The extents of the array that `part` is.
llvm::SmallVector<mlir::Value> getSizes(llvm::ArrayRef<Span> part);

/// The identity of an op that is known to be associative and commutative.
mlir::TypedAttr findIdentity(mlir::Operation *op);
/// The op with an identity that gives part `number` of the result of `combine`
/// from that part of each operand, or null.
mlir::Operation *findKnownOperator(mlir::Region &combine, unsigned number);

} // namespace remora::nest

#endif // REMORA_DIALECT_NEST_IR_NEST_H
