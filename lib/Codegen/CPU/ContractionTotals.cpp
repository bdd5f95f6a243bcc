//===- ContractionTotals.cpp - A contraction's tiles of totals ------------===//

#include "ContractionBuilder.h"

using namespace mlir;

namespace remora::nest {

void ContractionBuilder::forEachVector(const Tile &tile, Value height,
                                       function_ref<void(Value, Value)> body) {
  Value zero = builder.constant(0);
  repeat(zero, height, 1, [&](Value row) {
    Value own = builder.add(tile.offset, builder.mul(row, tileWidth)),
          partial =
              builder.mul(builder.linearize({builder.add(tile.rows.first, row),
                                             tile.panels.first},
                                            {rowCount, panelCount}),
                          panelWidth);
    repeat(zero, builder.mul(tile.panels.count, panelWidth), panelWidth,
           [&](Value column) {
             body(builder.add(own, column), builder.add(partial, column));
           });
  });
}

void ContractionBuilder::clearTile(const Tile &tile) {
  Value blank = Widener(builder, lanes, panelWidth).splat(identity);
  forEachVector(tile, builder.roundUp(tile.rows.count, kernelRows),
                [&](Value own, Value) { builder.store(blank, totals, own); });
}

void ContractionBuilder::savePartials(const Tile &tile, Value split) {
  Type type = VectorType::get(panelWidth, identity.getType());
  Value start = builder.mul(builder.mul(split, rowCount),
                            builder.mul(panelCount, panelWidth));
  forEachVector(tile, tile.rows.count, [&](Value own, Value partial) {
    builder.store(builder.load(type, totals, own), partials,
                  builder.add(start, partial));
  });
}

void ContractionBuilder::mergePartials(const Tile &tile, Value count) {
  Type type = VectorType::get(panelWidth, identity.getType());
  repeat(builder.constant(0), count, 1, [&](Value split) {
    Value start = builder.mul(builder.mul(split, rowCount),
                              builder.mul(panelCount, panelWidth));
    forEachVector(tile, tile.rows.count, [&](Value own, Value partial) {
      Widener widener(builder, lanes, panelWidth);
      Value total = builder.load(type, totals, own);
      builder.store(
          combine(widener, total,
                  builder.load(type, partials, builder.add(start, partial))),
          totals, own);
    });
  });
}

/// The ops that `finish` starts with and that a whole row can share.
static SetVector<Operation *> findRowOps(ContractOp op) {
  Region &finish = op.getFinish();
  DenseSet<Value> varying = findDependents(finish.getArgument(op.getColumn()));
  varying.insert_range(findDependents(finish.getArguments().back()));
  SetVector<Operation *> shared;
  for (Operation &step : finish.front().without_terminator()) {
    if (step.getNumRegions() ||
        !(isMemoryEffectFree(&step) || isa<LoadOp>(step)))
      break;
    if (!varying.contains(step.getResult(0)))
      shared.insert(&step);
  }
  return shared;
}

/// With `isMirrored`, finishes the elements across the diagonal from `tile`.
void ContractionBuilder::finishTile(const Tile &tile, bool isMirrored) {
  Region &finish = op.getFinish();
  SetVector<Operation *> rowOps = findRowOps(op);
  Value zero = builder.constant(0);
  Range rows = tile.rows,
        columns = getPiece({zero, columnCount},
                           builder.mul(tile.panels.first, panelWidth),
                           builder.mul(tile.panels.count, panelWidth));
  if (isMirrored)
    std::swap(rows, columns);
  repeat(zero, rows.count, 1, [&](Value row) {
    IRMapping mapping;
    Value position = builder.add(rows.first, row),
          diagonal = builder.sub(position, columns.first);
    mapPosition(finish, position, nullptr, mapping);
    for (Operation *step : rowOps)
      builder.clone(*step, mapping);
    auto finishElement = [&](Value column) {
      mapPosition(finish, nullptr, builder.add(columns.first, column), mapping);
      Value offset = isMirrored
                         ? builder.add(builder.mul(column, tileWidth), row)
                         : builder.add(builder.mul(row, tileWidth), column);
      mapping.map(finish.getArguments().back(),
                  builder.load(identity.getType(), totals,
                               builder.add(tile.offset, offset)));
      for (Operation &step : finish.front().without_terminator())
        if (!rowOps.contains(&step))
          builder.clone(step, mapping);
    };
    builder.parallel(
        isHalved && !isMirrored ? builder.max(diagonal, zero) : zero,
        isMirrored ? builder.min(diagonal, columns.count) : columns.count,
        finishElement);
  });
}

} // namespace remora::nest
