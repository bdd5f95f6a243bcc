//===- Distribute.cpp - A loop nest for each contraction ------------------===//

#include "Fusion.h"

using namespace mlir;

namespace remora::nest {

/// The weight of the ops in `rows` that would have to leave it with `columns`.
static int64_t weighNeeds(BuildOp rows, BuildOp columns) {
  SetVector<Operation *> needed;
  needed.insert(columns);
  int64_t weight = 0;
  for (size_t next = 0; next < needed.size(); ++next)
    forEachInput(needed[next], [&](Value input) {
      Operation *op = input.getDefiningOp();
      if (op && op->getParentOp() == rows && needed.insert(op))
        weight += cost::weigh(op);
    });
  return weight;
}

/// The build within `rows` that must leave it next, for the sake of `columns`:
/// the temporaries that it reads, one at a time, and then itself.
static Verdict<BuildOp> findNextToSplit(BuildOp rows, BuildOp columns) {
  if (findInnerBuild(rows) == columns &&
      cost::weighBody(rows, columns) <= cost::viewWeight)
    return Refusal{"it has a loop nest to itself"};
  if (!isMemoryEffectFree(rows))
    return Refusal{"the cell around it makes a check"};
  BuildOp next = columns;
  bool needsLoop = false;
  forEachInput(columns, [&](Value input) {
    Operation *op = input.getDefiningOp();
    if (op && op->getParentOp() == rows && isa<BuildOp>(op))
      next = cast<BuildOp>(op);
    else if (op && op->getParentOp() == rows)
      needsLoop |= cost::weigh(op) >= cost::heavy;
  });
  if (needsLoop)
    return Refusal{"it needs the result of another loop in its cell"};
  // The new nest would be as crowded as this one, and be split without end.
  if (next == columns && weighNeeds(rows, columns) > cost::viewWeight)
    return Refusal{"it needs too much other work in its cell"};
  if (next != columns && isView(next))
    return Refusal{"it reads a view that is not inlined"};
  if (llvm::any_of(next->getOperands(),
                   [&](Value extent) { return isDefinedIn(extent, rows); }))
    return Refusal{"its sizes differ from cell to cell"};
  return next;
}

/// Gives the arrays that `inner` makes a build of their own, before `outer`.
static void splitOff(BuildOp outer, BuildOp inner) {
  SmallVector<Values> extents;
  for (unsigned result = 0; result < inner.getNumResults(); ++result)
    extents.push_back(
        concatenate(inner.getExtent(), inner.getExtentsOfCell(result)));
  LoopBuilder builder(outer);
  builder.setLoc(inner.getLoc());
  Values arrays =
      builder.build(outer.getExtent(), extents, [&](ValueRange index) {
        IRMapping mapping;
        mapping.map(outer.getIndex(), index[0]);
        return llvm::map_to_vector(inner.getResults(), [&](Value result) {
          return builder.recompute(result, outer, mapping);
        });
      });
  builder.setInsertionPoint(inner);
  for (auto [result, array, cell] :
       llvm::zip(inner.getResults(), arrays, extents))
    result.replaceAllUsesWith(builder.build(cell, {}, [&](ValueRange indices) {
      return Values{builder.read(array, concatenate(outer.getIndex(), indices),
                                 concatenate(outer.getExtent(), cell))};
    })[0]);
}

static bool distributeOne(Region &body, StepLog &log) {
  for (BuildOp columns : collect<BuildOp>(body)) {
    auto rows = dyn_cast<BuildOp>(columns->getParentOp());
    if (!rows || !formContraction(rows, columns))
      continue;
    Verdict<BuildOp> next = findNextToSplit(rows, columns);
    if (log.admits("distribute", columns, next)) {
      splitOff(rows, *next);
      return true;
    }
  }
  return false;
}

bool distributeContractions(Region &body, StepLog &log) {
  bool changed = false;
  for (; distributeOne(body, log); changed = true)
    inlineViews(body, log);
  return changed;
}

} // namespace remora::nest
