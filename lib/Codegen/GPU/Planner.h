//===- Planner.h - Choosing the kernels for a nest --------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_PLANNER_H
#define REMORA_CODEGEN_GPU_PLANNER_H

#include "ThreadCode.h"
#include "remora/Codegen/Common/Updates.h"

namespace remora::offload {

/// Builds, before the nest's root, the launches that lift its results. If the
/// nest is refused, what was built is to be thrown away.
class Planner : public Frame {
public:
  using Frame::Frame;

  /// Whether `op` may become kernels when it is not inside another nest.
  static bool isNest(Operation *op);
  /// The host's values for the results of the root.
  Values planRoot();

private:
  /// A reduction or a scan, for any kernel in the current cell.
  struct Operator {
    llvm::SmallVector<Type> types;
    std::function<Reduction(ThreadCode &, Value cell)> describe;
  };
  /// A range of items, cut into chunks; all on the host.
  struct Chunks {
    Value length, chunkLength, count;
  };

  // Planner.cpp
  bool needsOwnKernel(Operation *op);
  void planOp(Operation *op);
  /// Plans the ops of `block`, and leaves it as the innermost level.
  void planBlock(mlir::Block &block, Value index = {}, Value hostExtent = {});
  void planBuild(nest::BuildOp build);
  bool suitsOneWarp(nest::BuildOp build);
  void makeChecks();
  /// Lifts `values`, of cells with `hostExtents`, by a kernel that gives each
  /// cell `threads` threads, which first run `op` if it is not null.
  Values storeCells(ValueRange values, llvm::ArrayRef<Values> hostExtents,
                    int64_t threads = 1, Operation *op = nullptr);
  /// The arrays that lift `values`, made now if they are not lifted yet.
  Values materialize(ValueRange values, llvm::ArrayRef<Values> hostExtents);

  // Loops.cpp
  Values findHostExtents(Value array);
  void planLoop(Operation *op);
  void planLoopInThreads(Operation *loop, llvm::ArrayRef<nest::Chain> chains);
  void planScatter(nest::ScatterOp scatter);

  // Reductions.cpp
  bool isRowWise(nest::ReduceOp reduce);
  Chunks cut(Value length, Value chunkLength);
  /// The items of `op` become the parts that `hostArrays` hold for each chunk.
  Operator overChunks(const Operator &op, ValueRange hostArrays,
                      Value chunkCount, bool isChunkMajor);
  Values reduceChunks(const Operator &op, const Chunks &chunks,
                      int64_t threads);
  void planReduce(nest::ReduceOp reduce);
  Values scanChunks(const Operator &op, const Chunks &chunks,
                    size_t resultCount, ValueRange totals);
  Values scan(const Operator &op, Value length, size_t resultCount);
  void planScan(nest::ScanOp op);
  void planFilter(nest::FilterOp filter);

  // Contraction.cpp and Sort.cpp
  void planContract(nest::ContractOp contract);
  void planSort(nest::SortOp sort);
};

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_PLANNER_H
