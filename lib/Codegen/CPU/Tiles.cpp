//===- Tiles.cpp - Maps that transpose, in tiles --------------------------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

/// Whether a load in `columns` takes one atom from each of many cache lines,
/// whose other atoms the next rows take.
static bool transposes(ParallelOp rows, ParallelOp columns) {
  IndexAnalysis analysis;
  return llvm::any_of(columns.getBody().getOps<LoadOp>(), [&](LoadOp load) {
    std::optional<Polynomial> stride =
        findStride(analysis, load.getOffset(), columns);
    return stride &&
           stride->getConstant().value_or(cost::leastTransposingStride) >=
               cost::leastTransposingStride &&
           findStride(analysis, load.getOffset(), rows) == Polynomial(1);
  });
}

static Verdict<> checkTiles(ParallelOp rows, ParallelOp columns) {
  if (containsLoop(columns.getBody()))
    return Refusal{"its columns hold loops"};
  if (cost::estimateTrips(columns) <= cost::transposedColumns)
    return Refusal{"its rows are short"};
  if (!transposes(rows, columns))
    return Refusal{"it reads in the order in which it writes"};
  return granted;
}

void tileTranspositions(Region &body, const Machine &, StepLog &log) {
  SmallVector<std::pair<ParallelOp, ParallelOp>> nests;
  body.walk([&](ParallelOp rows) {
    ParallelOp columns = findInnerMap(rows);
    if (columns && log.admits("tiles", rows, checkTiles(rows, columns)))
      nests.emplace_back(rows, columns);
  });
  for (auto [rows, columns] : nests) {
    log.note(rows.getLoc(), "in tiles");
    hoistRange(columns, rows);
    LoopBuilder builder(rows);
    auto stepThrough = [&](ParallelOp map, int64_t size,
                           function_ref<void()> inside) {
      Value upper = map.getUpper();
      builder.forLoop(
          map.getLower(), upper, size, {}, [&](Value start, ValueRange) {
            map.setRange(start, builder.min(builder.add(start, size), upper));
            inside();
            return Values();
          });
    };
    stepThrough(rows, cost::transposedRows, [&] {
      stepThrough(columns, cost::transposedColumns, [&] {
        rows->moveBefore(builder.getBlock(), builder.getInsertionPoint());
      });
    });
  }
}

} // namespace remora::nest
