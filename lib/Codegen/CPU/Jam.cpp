//===- Jam.cpp - Reducing several rows at once ----------------------------===//
//
// In a matrix times a vector, each row reads the whole vector. Rows that are
// reduced together load it once, and keep several streams of memory in flight.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

Verdict<ReduceOp> findJammedReduction(ParallelOp map) {
  auto first = llvm::find_if(map.getBody().front(), [](Operation &op) {
    return op.getNumRegions() || !(isMemoryEffectFree(&op) || isa<LoadOp>(op));
  });
  auto reduce = first == map.getBody().front().end()
                    ? nullptr
                    : dyn_cast<ReduceOp>(*first);
  if (!reduce || !hasFixedRange(reduce, map) || !reduce.getCommutative() ||
      reduce.getNumResults() != 1 || findCounted(reduce))
    return Refusal{"its cells do not start with a plain reduction"};
  if (cost::estimateTrips(map) < cost::jammedRows ||
      cost::estimateTrips(reduce) < cost::unknownTrips)
    return Refusal{"it has few rows, or they are short"};
  IndexAnalysis analysis;
  int64_t instructions = 0;
  bool sharesLoad = false;
  for (Operation &op : reduce.getItem().getOps()) {
    auto load = dyn_cast<LoadOp>(op);
    if (op.getNumRegions() || !(load || isMemoryEffectFree(&op)))
      return Refusal{"its item holds a check or a branch"};
    instructions += cost::countInstructions(op);
    sharesLoad |=
        load && findStride(analysis, load.getOffset(), map) == Polynomial(0) &&
        findStride(analysis, load.getOffset(), reduce) != Polynomial(0);
  }
  if (!sharesLoad || instructions > cost::mostJammedInstructions)
    return Refusal{"its rows share too little"};
  return reduce;
}

/// The totals of the rows from `first`. Those past the end repeat the last.
static ValueRange reduceRows(LoopBuilder &builder, ParallelOp map,
                             ReduceOp reduce, Value first) {
  SmallVector<IRMapping> rows(cost::jammedRows);
  Values inits;
  for (auto [offset, row] : llvm::enumerate(rows)) {
    row.map(map.getIndex(), builder.min(builder.add(first, offset),
                                        builder.add(map.getUpper(), -1)));
    forEachInput(reduce,
                 [&](Value input) { builder.recompute(input, map, row); });
    inits.push_back(row.lookupOrDefault(reduce.getInits()[0]));
  }
  ReduceOp jammed = builder.reduce(
      reduce.getLower(), reduce.getUpper(), inits,
      [&](Value index) {
        return llvm::map_to_vector(rows, [&](IRMapping &row) {
          return builder.apply(reduce.getItem(), index, row)[0];
        });
      },
      [&](ValueRange operands) {
        Values totals;
        for (auto [offset, row] : llvm::enumerate(rows))
          totals.push_back(builder.apply(
              reduce.getCombine(),
              {operands[offset], operands[rows.size() + offset]}, row)[0]);
        return totals;
      });
  jammed.setCommutative(true);
  jammed.setPartial(reduce.getPartial());
  return jammed.getResults();
}

scf::ForOp jamRows(ParallelOp map, ReduceOp reduce) {
  hoistRange(reduce, map);
  LoopBuilder builder(map);
  Type type = reduce.getType(0);
  Value size = builder.constant(cost::jammedRows),
        totals = builder.allocate(size, type);
  builder.forLoop(
      map.getLower(), map.getUpper(), size, {}, [&](Value first, ValueRange) {
        builder.setLoc(reduce.getLoc());
        for (auto [offset, total] :
             llvm::enumerate(reduceRows(builder, map, reduce, first)))
          builder.store(total, totals, builder.constant(offset));
        LoopBuilder inside(reduce);
        reduce.getResult(0).replaceAllUsesWith(
            inside.load(type, totals, inside.sub(map.getIndex(), first)));
        reduce.erase();
        return builder.forLoop(
            first, builder.min(builder.add(first, size), map.getUpper()), 1, {},
            [&](Value row, ValueRange) {
              return builder.apply(map.getBody(), row);
            });
      });
  auto loop = cast<scf::ForOp>(map->getPrevNode());
  builder.release(totals);
  map.erase();
  return loop;
}

} // namespace remora::nest
