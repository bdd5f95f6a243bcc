//===- Conversion.h - What the conversions share ----------------*- C++ -*-===//
//
// Each `convert` writes what replaces an op at the builder's insertion point,
// and returns its results. It moves the op's body, to be converted later.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CONVERSION_REMORATOLINALG_CONVERSION_H
#define REMORA_CONVERSION_REMORATOLINALG_CONVERSION_H

#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"

namespace remora::conversion {

using Values = llvm::SmallVector<mlir::Value>;
using LocBuilder = mlir::ImplicitLocOpBuilder;

Values convert(LocBuilder &builder, ScalarOp op);
Values convert(LocBuilder &builder, TensorItemOp op);
Values convert(LocBuilder &builder, TensorRepOp op);
Values convert(LocBuilder &builder, TensorViewOp op);
Values convert(LocBuilder &builder, TensorMapOp op);
Values convert(LocBuilder &builder, TensorReduceOp op);
Values convert(LocBuilder &builder, TensorScanOp op);
Values convert(LocBuilder &builder, TensorScatterOp op);
Values convert(LocBuilder &builder, TensorFilterOp op);

/// Replaces each op of `remora_ext` by upstream's.
void expandExtOps(mlir::ModuleOp module);

/// Gives each nested `linalg.index` its depth. CSE would take it to be the same
/// as an outer op's.
void distinguishNestedIndices(mlir::ModuleOp module);
/// Whether `op` is an `scf.for` whose tensors may change their shapes. Its
/// canonicaliser assumes that they do not, and that of `scf.while` does not.
bool carriesBox(mlir::Operation *op);
void convertToWhile(mlir::Operation *loop);

/// Replaces `op` by what `convert` writes before it.
inline void replaceWith(mlir::Operation *op,
                        llvm::function_ref<Values(LocBuilder &)> convert) {
  LocBuilder builder(op->getLoc(), op);
  op->replaceAllUsesWith(convert(builder));
  op->erase();
}

inline int64_t getRank(mlir::Value value) {
  auto tensor = mlir::dyn_cast<mlir::RankedTensorType>(value.getType());
  return tensor ? tensor.getRank() : 0;
}

mlir::Value createIndex(LocBuilder &builder, int64_t constant);
/// An extent, taken where possible from the op that chose it.
mlir::OpFoldResult getExtent(LocBuilder &builder, mlir::Value tensor,
                             int64_t axis);
mlir::Value getLength(LocBuilder &builder, mlir::Value tensor);

/// The cells of one tensor; with no frame, a tensor or scalar is its own cell.
/// Their extents are computed when this is made, which should be outside the
/// loop that reads or writes them.
class Cells {
public:
  Cells(LocBuilder &builder, mlir::Value tensor, int64_t frameRank);

  /// `tensor` is the one given above, or one of the same shape.
  mlir::Value read(LocBuilder &builder, mlir::Value tensor,
                   mlir::ValueRange position) const;
  mlir::Value write(LocBuilder &builder, mlir::Value cell, mlir::Value tensor,
                    mlir::ValueRange position) const;
  /// Writes from the terminator of an `scf.forall`; a scalar is given as a
  /// tensor of rank 0.
  void writeInParallel(LocBuilder &builder, mlir::Value cell,
                       mlir::Value tensor, mlir::ValueRange position) const;

private:
  using Indices = llvm::SmallVector<mlir::OpFoldResult>;
  Indices getOffsets(mlir::ValueRange position) const;

  mlir::Type type;
  Indices cellOffsets, sizes, strides;
};

/// An operand of a `linalg.generic`, and the loops that index its axes.
struct Access {
  /// In place of a loop: the axis is read at 0.
  static constexpr unsigned atZero = ~0U;

  mlir::Value source;
  llvm::SmallVector<unsigned> loops;
};

/// How `op` reads its source, if it is a `linalg.generic` that only stretches
/// or permutes a tensor.
std::optional<Access> asIndexMap(mlir::Operation *op);

/// A parallel `linalg.generic` that writes each element of `inits`. `body` gets
/// the elements of `inputs`, and returns those of the results.
Values createGeneric(LocBuilder &builder, llvm::ArrayRef<Access> inputs,
                     mlir::ValueRange inits,
                     llvm::function_ref<Values(mlir::ValueRange)> body);
/// The `linalg.index` of each of `loops`.
Values createPosition(LocBuilder &builder, llvm::ArrayRef<unsigned> loops);

/// Moves the ops of `region` to the insertion point, with `arguments` for its
/// own, and returns what it yielded.
Values inlineBody(LocBuilder &builder, mlir::Region &region,
                  mlir::ValueRange arguments);

} // namespace remora::conversion

#endif // REMORA_CONVERSION_REMORATOLINALG_CONVERSION_H
