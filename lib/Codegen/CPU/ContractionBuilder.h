//===- ContractionBuilder.h - Packed contractions ---------------*- C++ -*-===//
//
// The operands of both sides are computed once, into packed scratch arrays,
// whatever their layout or origin: one side whole, and the other in pieces, by
// the task that needs them. A kernel then keeps a block of totals in registers,
// and each tile of totals is finished while it is in the cache.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
#define REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H

#include "Widener.h"

namespace remora::nest {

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
  // Contraction.cpp
  void runByPanels();
  void runByRows();
  /// Has the leading arguments of `region` stand for a row and a column.
  /// Either may be null.
  void mapPosition(mlir::Region &region, Value row, Value column,
                   mlir::IRMapping &mapping);
  Values allocate(mlir::Region &side, ValueRange extents);
  Value allocateTile(Value height);
  void repeat(Value lower, Value upper, int64_t step,
              llvm::function_ref<void(Value)> body);
  void share(Value count, llvm::function_ref<void(Value)> body);
  void finishTile(Value tile, Value firstRow, Value height, Value panel,
                  Value count);

  // ContractionPacking.cpp
  void storeOperands(mlir::Region &side, Value step, ValueRange buffers,
                     Value offset, mlir::IRMapping mapping);
  Value findRunLength();
  Value findRunGuard(Value divisor);
  void packRuns(ValueRange packed, mlir::IRMapping row, Value start,
                Value divisor);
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
  Value combine(Widener &widener, Value left, Value right);
  void computeTile(ValueRange left, ValueRange right, Value slot, Value count,
                   Value tile, Value height);

  LoopBuilder &builder;
  ContractOp op;
  Values batch;
  /// The term's arguments.
  ValueRange leftOperands, rightOperands;
  LaneAnalysis lanes;
  cost::ContractionTiles tiles;
  int64_t panelWidth, kernelRows, tileWidth = 0;
  Value rowCount, columnCount, depth, identity, panelCount, stride, isLarge;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_CONTRACTIONBUILDER_H
