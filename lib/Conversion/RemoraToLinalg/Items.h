//===- Items.h - Loops over the items of tensors ----------------*- C++ -*-===//

#ifndef REMORA_CONVERSION_REMORATOLINALG_ITEMS_H
#define REMORA_CONVERSION_REMORATOLINALG_ITEMS_H

#include "Conversion.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

namespace remora::conversion {

/// The items of several tensors, which are the parts of one array.
class Items {
public:
  Items(LocBuilder &builder, mlir::ValueRange tensors) : builder(builder) {
    for (mlir::Value tensor : tensors)
      parts.emplace_back(builder, tensor, 1);
  }

  Values read(mlir::ValueRange tensors, mlir::Value position) const {
    Values item;
    for (auto [cells, tensor] : llvm::zip(parts, tensors))
      item.push_back(cells.read(builder, tensor, position));
    return item;
  }

  Values write(mlir::ValueRange item, mlir::ValueRange tensors,
               mlir::Value position) const {
    Values written;
    for (auto [cells, part, tensor] : llvm::zip(parts, item, tensors))
      written.push_back(cells.write(builder, part, tensor, position));
    return written;
  }

private:
  LocBuilder &builder;
  llvm::SmallVector<Cells> parts;
};

inline Values join(mlir::ValueRange left, mlir::ValueRange right) {
  Values both = left;
  llvm::append_range(both, right);
  return both;
}

/// A loop over the positions of the items of `tensor`.
inline mlir::scf::ForOp
createItemLoop(LocBuilder &builder, mlir::Value tensor,
               mlir::ValueRange initial,
               llvm::function_ref<Values(mlir::Value, mlir::ValueRange)> body) {
  mlir::Value length = getLength(builder, tensor);
  mlir::Value zero = createIndex(builder, 0), one = createIndex(builder, 1);
  auto loop = mlir::scf::ForOp::create(builder, zero, length, one, initial);
  mlir::OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(loop.getBody());
  mlir::scf::YieldOp::create(
      builder, body(loop.getInductionVar(), loop.getRegionIterArgs()));
  return loop;
}

} // namespace remora::conversion

#endif // REMORA_CONVERSION_REMORATOLINALG_ITEMS_H
