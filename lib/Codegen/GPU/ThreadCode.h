//===- ThreadCode.h - The ops of a nest as one thread's code ----*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_THREADCODE_H
#define REMORA_CODEGEN_GPU_THREADCODE_H

#include "Frame.h"

namespace remora::offload {

/// An associative operator with an identity, and its items, on the device.
struct Reduction {
  Values identities;
  std::function<Values(Value position)> item;
  std::function<Values(ValueRange left, ValueRange right)> combine;
  bool isCommutative;
};

/// A kernel that copies ops of the array form into its code. A thread has no
/// arrays of its own: an element of one that is not lifted is computed where it
/// is read. What cannot be copied refuses the nest, and gives a placeholder.
class ThreadCode : public Kernel {
public:
  ThreadCode(Frame &frame, llvm::StringRef kind)
      : Kernel(frame.device, frame.host, kind), frame(frame) {}

  /// The indices of the frame's cell number `cell`.
  Values locateCell(Value cell) {
    return delinearize(cell, capture(frame.getHostExtents()));
  }
  /// Computes the values that are in scope at the op in hand, for one cell.
  /// `body` runs only if the checks that are still to be made pass.
  void enterCell(ValueRange indices, llvm::function_ref<void()> body);
  /// The same, once no check is left.
  void enterCell(ValueRange indices) {
    enterCell(indices, [] {});
  }

  Value get(Value value);
  Values get(ValueRange values);
  void bind(Value value, Value onDevice) { mapping.map(value, onDevice); }
  /// Copies the ops from `first` up to `last`, and gives what `finish` builds;
  /// zeros if one of their checks fails.
  Values emitOps(Operation *first, Operation *last,
                 llvm::function_ref<Values()> finish);
  void emitOp(Operation *op);
  /// Gives the scalars that `region` yields for `arguments`.
  Values emitRegion(mlir::Region &region, ValueRange arguments);
  Value readElement(Value array, ValueRange indices, ValueRange extents);
  /// Stores the elements of `cell` from `offset` on, shared between `threads`.
  void storeCell(Value cell, ValueRange extents, Value pointer, Value offset,
                 int64_t threads = 1);
  /// Makes `versions` stand for memory that inserts change in place.
  void bindInPlace(ValueRange versions, Value pointer, Value offset) {
    for (Value version : versions)
      inPlace[version] = {pointer, offset};
  }

  // Collectives.cpp
  Reduction describe(ValueRange identities, mlir::Region &item,
                     mlir::Region &combine, bool isCommutative);
  /// Runs `accumulate` on `lower`, `lower + step`, ..., starting afresh now and
  /// then so that a long float sum stays accurate.
  Values
  accumulateInBlocks(const Reduction &reduction, Value lower, Value upper,
                     int64_t step,
                     llvm::function_ref<Values(Value, ValueRange)> accumulate);
  Values reduceInThread(const Reduction &reduction, Value lower, Value upper,
                        int64_t step = 1);
  /// Every thread of the warp gets the result.
  Values reduceInWarp(const Reduction &reduction, Value lower, Value upper);
  /// Only the block's first thread gets the result.
  Values reduceInBlock(const Reduction &reduction, Value lower, Value upper);
  /// The inclusive prefixes of one value from each thread of the warp.
  Values scanInWarp(const Reduction &reduction, Values values);
  Values selectEach(Value condition, ValueRange a, ValueRange b);

  /// The reductions in this block are made by a whole warp.
  mlir::Block *cooperativeBlock = nullptr;

private:
  void emitFor(mlir::scf::ForOp loop);
  void emitWhile(mlir::scf::WhileOp loop);
  void emitIf(mlir::scf::IfOp op);
  void emitArrayOp(Operation *op);
  void emitInsert(nest::InsertOp insert);
  nest::Part getPart(nest::InsertOp insert);
  /// Whether each array among `values` is in memory that changes in place.
  bool areInPlace(ValueRange values) const;
  void bindScalars(ValueRange values, ValueRange onDevice);
  Values getScalars(ValueRange values);
  Value readStack(ValueRange cells, ValueRange indices, ValueRange extents);
  Values combineAcrossWarp(const Reduction &reduction, Values values);

  Frame &frame;
  mlir::IRMapping mapping;
  /// For each rank, the number of the current cell among those of that rank.
  Values cellNumbers;
  llvm::DenseMap<Value, std::pair<Value, Value>> inPlace;
  unsigned opCount = 0;
};

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_THREADCODE_H
