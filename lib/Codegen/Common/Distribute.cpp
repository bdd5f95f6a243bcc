//===- Distribute.cpp - A loop nest for each contraction ------------------===//

#include "Fusion.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

/// The ops of the body of `rows` that `target` needs, in order.
static SmallVector<Operation *> findNeeds(BuildOp rows, Operation *target) {
  SetVector<Operation *> needed;
  needed.insert(target);
  for (size_t next = 0; next < needed.size(); ++next)
    forEachInput(needed[next], [&](Value input) {
      if (Operation *op = input.getDefiningOp();
          op && op->getParentOp() == rows)
        needed.insert(op);
    });
  auto ordered = llvm::to_vector(llvm::drop_begin(needed));
  llvm::sort(ordered,
             [](Operation *a, Operation *b) { return a->isBeforeInBlock(b); });
  return ordered;
}

/// The extents of `result`, or none if they are not known.
static Values findResultExtents(OpResult result) {
  auto loop = dyn_cast<scf::ForOp>(result.getOwner());
  if (!loop)
    return findExtents(result);
  Values first = findExtents(loop.getTiedLoopInit(result)->get());
  return first == findExtents(loop.getYieldedValues()[result.getResultNumber()])
             ? first
             : Values();
}

/// The extents of each result of `op`, if they are the same in every cell.
static std::optional<SmallVector<Values>> findCellExtents(Operation *op,
                                                          BuildOp rows) {
  SmallVector<Values> all;
  for (OpResult result : op->getResults()) {
    unsigned rank = getRank(result.getType());
    Values extents = rank ? findResultExtents(result) : Values();
    if (extents.size() != rank || isHandle(getElementTypeOrSelf(result)) ||
        llvm::any_of(extents,
                     [&](Value extent) { return isDefinedIn(extent, rows); }))
      return std::nullopt;
    all.push_back(extents);
  }
  return all;
}

/// The op of a cell of `rows` that must leave it next, for the sake of `goal`:
/// the checks before that and the costly work that it needs, one at a time,
/// and then itself.
static Verdict<Operation *> findNextToSplit(BuildOp rows, Operation *goal) {
  if (findInnerBuild(rows) == goal &&
      cost::weighBody(rows, goal) <= cost::viewWeight)
    return Refusal{"it has a loop nest to itself"};
  Operation *next = &*llvm::find_if(rows.getBody().front(), [&](Operation &op) {
    return &op == goal || !isMemoryEffectFree(&op);
  });
  int64_t weight = 0;
  for (Operation *need : findNeeds(rows, next)) {
    // A loop's first state is made by a nest of its own.
    if (auto build = dyn_cast<BuildOp>(need);
        build && isa<scf::ForOp>(next) && isView(build))
      continue;
    weight += cost::weigh(need);
    // Reads alone would be as many in the new nest, and be split without end.
    if (isa<BuildOp>(need) || (weight > cost::viewWeight &&
                               !isa<ReadOp>(need) && cost::weigh(need))) {
      next = need;
      break;
    }
  }
  if (next == goal && isa<BuildOp>(goal) && weight > cost::viewWeight)
    return Refusal{"it needs too much other work in its cell"};
  if (!onlyComputes(*next) || holds<scf::WhileOp>(*next))
    return Refusal{"its cell calls a function, or has a loop that may not end"};
  if (auto build = dyn_cast<BuildOp>(next);
      build && next != goal && isView(build))
    return Refusal{"it reads a view that is not inlined"};
  if (!findCellExtents(next, rows))
    return Refusal{"its sizes differ from cell to cell"};
  return next;
}

static Values takeCells(LoopBuilder &builder, ValueRange arrays, Value row,
                        Value rowCount, ArrayRef<Values> extents) {
  Values cells;
  for (auto [array, cell] : llvm::zip(arrays, extents))
    cells.push_back(builder.tabulate(cell, [&](ValueRange indices) {
      return builder.read(array, concatenate(row, indices),
                          concatenate(rowCount, cell));
    }));
  return cells;
}

/// Runs `inner` for all the cells of `outer`, before it. With `steps`, it is a
/// loop, and each of its steps is taken for all the cells in turn.
static void splitOff(BuildOp outer, Operation *inner, scf::ForOp steps) {
  SmallVector<Values> extents = *findCellExtents(inner, outer);
  LoopBuilder builder(outer);
  builder.setLoc(inner->getLoc());
  Value count = outer.getExtent();
  auto forEachCell = [&](function_ref<Values(Value, IRMapping &)> makeCells) {
    return builder.build(count, extents, [&](ValueRange row) {
      IRMapping mapping;
      mapping.map(outer.getIndex(), row[0]);
      forEachInput(inner, [&](Value input) {
        builder.recompute(input, outer, mapping);
      });
      return makeCells(row[0], mapping);
    });
  };
  Values arrays = forEachCell([&](Value, IRMapping &mapping) {
    if (!steps)
      return Values(builder.clone(*inner, mapping)->getResults());
    return llvm::map_to_vector(steps.getInitArgs(), [&](Value init) {
      return mapping.lookupOrDefault(init);
    });
  });
  // Costly scalars would otherwise be seen as views, and come back.
  if (!steps && !isa<BuildOp>(inner) && !arrays.empty())
    arrays[0].getDefiningOp<BuildOp>().setKept(true);
  if (steps)
    arrays = builder.forLoop(
        steps.getLowerBound(),
        builder.select(builder.less(builder.constant(0), count),
                       steps.getUpperBound(), steps.getLowerBound()),
        steps.getStep(), arrays, [&](Value step, ValueRange state) {
          return forEachCell([&](Value row, IRMapping &mapping) {
            return builder.apply(
                steps.getRegion(),
                concatenate(step,
                            takeCells(builder, state, row, count, extents)),
                mapping);
          });
        });
  builder.setInsertionPoint(inner);
  inner->replaceAllUsesWith(
      takeCells(builder, arrays, outer.getIndex(), count, extents));
  inner->erase();
}

/// The loop between `columns` and the map around it, if every cell of that map
/// takes the same steps.
static scf::ForOp findCommonSteps(BuildOp columns) {
  auto loop = dyn_cast<scf::ForOp>(columns->getParentOp());
  auto rows = loop ? dyn_cast<BuildOp>(loop->getParentOp()) : nullptr;
  return rows && !holds<InsertOp>(*loop) &&
                 llvm::none_of(
                     loop->getOperands().take_front(3),
                     [&](Value bound) { return isDefinedIn(bound, rows); })
             ? loop
             : nullptr;
}

/// A shallow product that is only reduced, as in a search for the nearest
/// point, does better with the cells in lanes than stored by itself.
static Verdict<> checkShallowCopy(BuildOp rows, BuildOp columns,
                                  ReduceOp product) {
  Operation *reader = columns->hasOneUse() ? *columns->user_begin() : nullptr;
  auto total = reader ? dyn_cast<ReduceOp>(reader->getParentOp()) : nullptr;
  if (!total || total->getParentOp() != rows || product->hasAttr(deepMark))
    return Refusal{"it is not only reduced"};
  if (!hasFixedRange(product, rows) ||
      cost::estimateTrips(product, 1) > cost::shortCells[1].longest ||
      cost::countOps(rows) > cost::mostOpsCopiedForShortCells)
    return Refusal{"it is deep, or its cell is too long to copy"};
  return granted;
}

static void addShallowCopy(BuildOp rows, ReduceOp product) {
  LoopBuilder builder(rows);
  IRMapping outside;
  Value isShallow =
      builder.less(builder.recompute(product.getUpper(), rows, outside),
                   builder.constant(cost::shortCells[1].longest + 1));
  auto copyWith = [&](StringRef mark) {
    IRMapping mapping;
    Operation *copy = builder.clone(*rows, mapping);
    mapping.lookup(product.getOperation())
        ->setAttr(mark, builder.getUnitAttr());
    return Values(copy->getResults());
  };
  rows.replaceAllUsesWith(builder.ifElse(
      isShallow, [&] { return copyWith(shallowMark); },
      [&] { return copyWith(deepMark); }));
  rows.erase();
}

static bool distributeOne(Region &body, StepLog &log) {
  for (BuildOp columns : collect<BuildOp>(body)) {
    scf::ForOp steps = findCommonSteps(columns);
    Operation *goal = steps ? steps.getOperation() : columns;
    auto rows = dyn_cast<BuildOp>(goal->getParentOp());
    if (!rows || !formContraction(rows, columns))
      continue;
    if (ReduceOp product = *columns.getBody().getOps<ReduceOp>().begin();
        log.admits("shallow", columns,
                   checkShallowCopy(rows, columns, product))) {
      addShallowCopy(rows, product);
      return true;
    }
    Verdict<Operation *> next = findNextToSplit(rows, goal);
    if (log.admits("distribute", columns, next)) {
      splitOff(rows, *next, *next == goal ? steps : nullptr);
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
