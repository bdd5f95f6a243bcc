//===- Lanes.h - How values vary across the lanes of a vector ---*- C++ -*-===//

#ifndef REMORA_CODEGEN_CPU_LANES_H
#define REMORA_CODEGEN_CPU_LANES_H

#include "remora/Codegen/Common/CostModel.h"

namespace remora::nest {

/// Whether `op` makes or takes scratch memory of which each lane has its own.
bool usesLaneMemory(mlir::Operation &op);

struct LaneKind {
  /// The difference between neighbouring lanes, if it is a known constant.
  std::optional<int64_t> stride = 0;
  /// Whether the stride holds only if a test at run time says so, as it does
  /// for an index that wraps around.
  bool isGuarded = false;

  static LaneKind getVarying() { return {std::nullopt}; }
  bool isUniform() const { return stride == 0 && !isGuarded; }
};

/// Classifies the values of a region when consecutive iterations of its loop
/// run in consecutive lanes.
class LaneAnalysis {
public:
  LaneAnalysis() = default;
  /// `body` takes the loop's index.
  explicit LaneAnalysis(mlir::Region &body);
  /// Adds a region whose arguments all vary.
  void addVarying(mlir::Region &region);
  /// Adds a region whose arguments have been `set`.
  void addRegion(mlir::Region &region);
  void addOp(mlir::Operation &op);
  void set(mlir::Value value, LaneKind kind);

  LaneKind get(mlir::Value value) const { return kinds.lookup(value); }
  bool varies(mlir::Value value) const { return !get(value).isUniform(); }
  bool anyVaries(mlir::ValueRange values) const;
  /// Whether lanes may differ in which regions of `op` they run, or how often.
  bool diverges(mlir::Operation *op) const;

  /// Whether one lane of an index follows from scalars, in a few steps.
  bool isComputable(mlir::Value value, unsigned depth = 0) const;

  /// Why the region cannot run in lanes; empty if it can.
  llvm::StringRef obstacle;
  /// The widest atom that the lanes load, store or accumulate.
  int64_t widestBits = 8;
  /// The narrowest that they load or store.
  int64_t narrowestBits = 64;
  /// The widest that they load, or compute as a float; 0 if there is none.
  int64_t inputBits = 0;

private:
  void addLoop(mlir::Operation *op);
  void spread(mlir::ValueRange from, mlir::ValueRange to, bool always);
  LaneKind classifyScalar(mlir::Operation &op) const;

  llvm::DenseMap<mlir::Value, LaneKind> kinds;
  unsigned changes = 0;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_LANES_H
