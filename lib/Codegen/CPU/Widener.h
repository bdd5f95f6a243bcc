//===- Widener.h - Scalar code as code for many lanes -----------*- C++ -*-===//
//
// Each lane runs one iteration. A value that is the same in all lanes stays a
// scalar, and one with a known stride also has the scalar of its first lane, so
// that it can address consecutive memory. Where lanes part ways, each way runs
// under a mask, and only if some lane takes it.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_WIDENER_H
#define REMORA_CODEGEN_CPU_WIDENER_H

#include "Lanes.h"

namespace remora::nest {

class Widener {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  Widener(LoopBuilder &builder, const LaneAnalysis &lanes, int64_t width)
      : builder(builder), lanes(lanes), width(width) {}

  /// Copies a loop's `body` for the indices from `start`. Gives what it yields,
  /// as vectors.
  Values runBody(mlir::Region &body, Value start);
  /// Copies a region whose arguments all vary.
  Values runVarying(mlir::Region &region, ValueRange arguments);
  void copyOp(mlir::Operation &op);
  /// Gives `value` a copy, which is a vector if it varies.
  void bind(Value value, Value copy);
  Value getVector(Value value);

  Value splat(Value scalar);
  Values splatEach(ValueRange scalars);
  /// The mask of the first `count` lanes; `count` is positive.
  Value maskFirst(Value count);
  Values selectEach(Value condition, ValueRange a, ValueRange b);

  /// The lanes that are running; null for all. At least one is.
  Value mask;

private:
  struct Copy {
    /// The first lane, if the stride is known; and all lanes, unless uniform.
    Value first, vector;
    /// Whether the stride holds; null if it always does.
    Value guard;
  };

  // Widener.cpp
  Copy lookUp(Value value) const;
  /// The scalar of a value that is uniform, else its vector.
  Value get(Value value) {
    return lanes.varies(value) ? getVector(value) : lookUp(value).first;
  }
  mlir::VectorType widen(mlir::Type type) const {
    return mlir::VectorType::get(width, type);
  }
  Value makeLaneNumbers(mlir::Type type);
  Value cloneOn(mlir::Operation &op, ValueRange operands);
  void copyScalarOp(mlir::Operation &op);
  Value makeGuard(mlir::Operation &op);

  Value isAnySet(Value flags);
  /// The running lanes in which `flags` is set.
  Value narrow(Value flags);
  void copyCheck(ext::CheckOp check);

  // WidenMemory.cpp
  Value computeLane(Value value, Value lane);
  /// One lane of an offset, in code that is repeated for each lane.
  Value computeLane(Value offset, int64_t lane);
  void copyLaneMemoryOp(mlir::Operation &op);
  Value loadRunningLanes(LoadOp load);
  void copyLoad(LoadOp load);
  Value loadAndShuffle(LoadOp load, int64_t stride);
  void copyStore(StoreOp store);
  bool storeInterleaved(StoreOp store, int64_t stride);
  Value join(ValueRange vectors);
  /// Runs `body` on each running lane in turn.
  Values forEachLane(ValueRange inits,
                     llvm::function_ref<Values(Value, ValueRange)> body);

  // ControlFlow.cpp
  /// Copies `region`, and gives what it yields in the forms that `like` have.
  Values copyRegion(mlir::Region &region, ValueRange arguments,
                    ValueRange like);
  Values getLike(ValueRange values, ValueRange like);
  void bindAll(ValueRange values, ValueRange copies);
  void copyIf(mlir::scf::IfOp op);
  void copyCounted(CountedLoop op);
  void copyWhile(mlir::scf::WhileOp op);

  LoopBuilder &builder;
  const LaneAnalysis &lanes;
  int64_t width;
  llvm::DenseMap<Value, Copy> copies;
  /// What `computeLane` has built in the current `forEachLane`.
  llvm::DenseMap<Value, Value> laneValues;
  /// For each store that is made along with others, all of them, in order.
  llvm::DenseMap<mlir::Operation *, llvm::SmallVector<StoreOp, 4>> storeGroups;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_WIDENER_H
