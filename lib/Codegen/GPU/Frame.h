//===- Frame.h - Where in a nest the planner is -----------------*- C++ -*-===//
//
// A nest is flattened. An op inside it that needs threads of its own becomes a
// kernel over the whole frame around it, and its results are *lifted*: each is
// an array of the host, with one cell for each index of that frame. The cheap
// ops on the way to it are computed again by every kernel that needs them.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_GPU_FRAME_H
#define REMORA_CODEGEN_GPU_FRAME_H

#include "Kernel.h"

namespace remora::offload {

class Frame {
public:
  /// One block around the op in hand.
  struct Level {
    /// The op in hand, or the one that holds it.
    Operation *position;
    /// The first op whose checks no kernel has made.
    Operation *unchecked;
    /// Null if the host steps through this block itself.
    Value index = {}, hostExtent = {};
  };

  struct Lifted {
    Value hostArray;
    /// How many axes of the frame it has.
    unsigned rank;
  };

  Frame(DeviceModule &device, Operation *root)
      : device(device), host(root), root(root) {}

  /// `value` as the host has or can compute it; else null.
  Value findOnHost(Value value);
  /// The same, but refuses the nest if there is no such value.
  Values getOnHost(ValueRange values);

  Values getIndices() const;
  Values getHostExtents() const;
  unsigned getRank() const { return getIndices().size(); }
  /// The number of cells, times `hostFactors`.
  Value countCells(ValueRange hostFactors = {});
  /// The type of the array that lifts a value of `type`.
  Type getLiftedType(Type type) const;
  void lift(ValueRange values, ValueRange hostArrays);
  /// The values within the nest that depend on `index`.
  const llvm::DenseSet<Value> &getDependents(Value index);

  DeviceModule &device;
  LoopBuilder host;
  Operation *const root;
  llvm::SmallVector<Level> levels;
  llvm::DenseMap<Value, Lifted> lifted;
  /// The indices of the loops that the host runs.
  llvm::DenseMap<Value, Value> hostIndices;

private:
  std::map<void *, llvm::DenseSet<Value>> dependents;
};

inline bool isArray(Value value) {
  return llvm::isa<mlir::TensorType>(value.getType());
}
/// Whether `op` makes a check, or holds one.
bool mayFail(Operation *op);
/// Whether `op` holds a reduction or a sequential loop, or is one.
bool isCostly(Operation *op);

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_FRAME_H
