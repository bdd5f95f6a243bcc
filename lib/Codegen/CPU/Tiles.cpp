//===- Tiles.cpp - Maps that transpose, in tiles --------------------------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

/// Whether a load in `columns` takes one atom from each of many cache lines,
/// whose other atoms the next rows take.
static bool transposes(ParallelOp rows, ParallelOp columns) {
  constexpr int64_t leastStride = 32;
  IndexAnalysis analysis;
  return llvm::any_of(columns.getBody().getOps<LoadOp>(), [&](LoadOp load) {
    std::optional<Polynomial> stride =
        findStride(analysis, load.getOffset(), columns);
    return stride &&
           stride->getConstant().value_or(leastStride) >= leastStride &&
           findStride(analysis, load.getOffset(), rows) == Polynomial(1);
  });
}

void tileTranspositions(Region &body, LoopNotes &notes) {
  constexpr int64_t tileRows = 64, tileColumns = 32;
  SmallVector<std::pair<ParallelOp, ParallelOp>> nests;
  body.walk([&](ParallelOp rows) {
    ParallelOp columns = findInnerMap(rows);
    if (columns && !containsLoop(columns.getBody()) &&
        estimateTrips(columns) > tileColumns && transposes(rows, columns))
      nests.emplace_back(rows, columns);
  });
  for (auto [rows, columns] : nests) {
    notes.add(rows, "in tiles");
    LoopBuilder builder(rows);
    auto stepThrough = [&](ParallelOp map, int64_t size,
                           function_ref<void()> inside) {
      Value upper = map.getUpper();
      builder.forLoop(
          map.getLower(), upper, size, {}, [&](Value start, ValueRange) {
            map->setOperands(
                {start, builder.min(builder.add(start, size), upper)});
            inside();
            return Values();
          });
    };
    stepThrough(rows, tileRows, [&] {
      stepThrough(columns, tileColumns, [&] {
        rows->moveBefore(builder.getBlock(), builder.getInsertionPoint());
      });
    });
  }
}

} // namespace remora::nest
