//===- ContractionBuilder.h - Packed contractions ---------------*- C++ -*-===//
//
// Each task takes a rectangle of the totals. A block of steps at a time, it
// computes the operands of both sides into packed scratch arrays, whatever
// their layout or origin. A kernel then keeps a block of totals in registers,
// and each tile of totals is finished while it is in the cache. So the scratch
// memory does not grow with the operands.
//
// The sizes alone decide how a total's terms are grouped. The number of threads
// decides only which task has it.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
#define REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H

#include "Widener.h"

namespace remora::nest {

/// Whether `op` gives the same total with its row and its column exchanged.
bool isSymmetric(ContractOp op);

class ContractionBuilder {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  /// Inserts where `builder` does. `batch` has an index for each such axis.
  ContractionBuilder(LoopBuilder &builder, ContractOp op, ValueRange batch,
                     const Machine &machine);
  void run();
  const cost::ContractionTiles &getTiles() const { return tiles; }

private:
  /// Some rows, panels or steps.
  struct Range {
    Value first, count;
  };
  /// The totals of at most `tiles.rows` rows and `tiles.panels` panels.
  struct Tile {
    Range rows, panels;
    Value offset;
  };

  // Contraction.cpp
  void planTasks();
  void runTask(Value task, Value isMerging);
  void runBlocks(Range rows, Range panels, Range steps, Value split,
                 Value isMerging);
  /// Has the leading arguments of `region` stand for a row and a column.
  /// Either may be null.
  void mapPosition(mlir::Region &region, Value row, Value column,
                   mlir::IRMapping &mapping);
  Values allocate(mlir::Region &side, ValueRange extents);
  void repeat(Value lower, Value upper, int64_t step,
              llvm::function_ref<void(Value)> body);
  Range getPiece(Range whole, Value offset, Value size);

  // ContractionTotals.cpp
  /// Runs `body` on each panel's vector of each row of `tile`, with its offset
  /// in the totals and in one split's partial totals.
  void forEachVector(const Tile &tile, Value height,
                     llvm::function_ref<void(Value, Value)> body);
  void clearTile(const Tile &tile);
  void savePartials(const Tile &tile, Value split);
  void mergePartials(const Tile &tile, Value count);
  void finishTile(const Tile &tile, bool isMirrored);

  // ContractionPacking.cpp
  static bool readsAlong(mlir::Region &side, unsigned argument);
  void storeOperands(mlir::Region &side, Value step, ValueRange buffers,
                     Value offset, mlir::IRMapping mapping);
  void storeZeros(ValueRange buffers, ValueRange operands, int64_t count,
                  Value offset);
  Value findRunLength();
  Value findRunGuard(Value divisor);
  void packRuns(mlir::IRMapping row, Value start, Range steps, Value divisor);
  void packRows(Range rows, Range steps);
  void packRowsAcross(Range rows, Range steps);
  void clearLastPanel(Range panels);
  void packPanels(Range panels, Range steps);

  // ContractionKernel.cpp
  Values takeStep(int64_t width, Value row, Value panelStart, Value position,
                  ValueRange current);
  void runKernel(int64_t width, Value row, Value panelStart, Value length,
                 Value offset);
  void prefetch(Value buffer, mlir::Type element, Value offset);
  Value combine(Widener &widener, Value left, Value right);
  void computeTile(const Tile &tile, Value firstSlot, Value length);

  LoopBuilder &builder;
  ContractOp op;
  Values batch;
  /// The term's arguments.
  ValueRange leftOperands, rightOperands;
  LaneAnalysis lanes;
  cost::ContractionTiles tiles;
  int64_t panelWidth, kernelRows, tileWidth;
  /// If the rows lie side by side in memory, a kernel's are packed so too, in
  /// so many places for each step. Otherwise 0.
  int64_t rowsPerStep = 0;
  /// Whether only the totals on and above the diagonal are computed.
  bool isHalved;
  Value rowCount, columnCount, depth, identity, panelCount;
  /// The plan: how the totals and the depth are cut up.
  Value taskRows, taskPanels, rowTasks, columnTasks, splits, depthBlock,
      partials;
  /// A task's memory, and the room in it for the steps of a row or a panel.
  Values left, right;
  Value totals, stride;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
