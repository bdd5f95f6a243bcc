//===- ContractionBuilder.h - Packed contractions ---------------*- C++ -*-===//
//
// A contraction is two maps around a reduction whose item is a function of
// values of two kinds: those that do not vary with the column, and those that
// do not vary with the row. Both are computed once, into packed scratch arrays,
// whatever their layout or origin: one kind whole, and the other in pieces, by
// the task that needs them. A kernel then keeps a block of totals in
// registers. The operators may be anything, and what follows the reduction runs
// on each tile.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
#define REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H

#include "Contraction.h"
#include "Widener.h"

namespace remora::nest {

class ContractionBuilder {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  ContractionBuilder(Contraction &match, const VectorUnit &unit);
  /// Replaces the contraction's maps.
  void run();

  int64_t panelWidth, kernelRows;

private:
  static constexpr int64_t tileRows = 96, depthBlock = 512, panelsPerTile = 8,
                           packedDepth = 16, threadedWork = 1 << 20,
                           mostTasks = 128;

  // Contraction.cpp
  void runByPanels();
  void runByRows();
  Value getOutside(Value value);
  Values allocate(unsigned kind, ValueRange extents);
  Value allocateTile(Value height);
  void release(ValueRange buffers);
  void repeat(Value lower, Value upper, int64_t step,
              llvm::function_ref<void(Value)> body);
  void share(Value count, llvm::function_ref<void(Value)> body);
  void finishTile(Value tile, Value firstRow, Value height, Value panel,
                  Value count);

  // ContractionPacking.cpp
  void storeOperands(unsigned kind, Value index, Value position,
                     ValueRange buffers, Value offset,
                     mlir::IRMapping mapping = {});
  Value findRunLength();
  Value findRunGuard(Value divisor);
  void packRuns(ValueRange packed, Value source, Value start, Value divisor);
  void packRows(ValueRange packed, Value firstRow, Value height, Value lower,
                Value upper);
  void packPanel(ValueRange packed, Value slot, Value panel, Value lower,
                 Value upper);

  // ContractionKernel.cpp
  Values takeStep(ValueRange left, ValueRange right, Value rowStart,
                  Value panelStart, Value position, ValueRange current);
  void runKernel(ValueRange left, ValueRange right, Value slot, Value lower,
                 Value upper, Value tile, Value column, Value row);
  void prefetch(ValueRange buffers, Value offset);
  void bindConstants(Widener &widener, mlir::Operation *op);
  Value combine(Widener &widener, Value left, Value right);
  void computeTile(ValueRange left, ValueRange right, Value slot, Value count,
                   Value tile, Value height);

  Contraction &match;
  LoopBuilder builder;
  LaneAnalysis lanes;
  int64_t tileWidth = 0;
  Value rowCount, columnCount, depth, identity, panelCount, stride, isLarge;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
