//===- FindContraction.cpp - Finding contractions -------------------------===//

#include "Contraction.h"
#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

/// The one op of kind `Op` in `block`, if the other ops only compute, load and,
/// after it, do what `mayFollow` allows.
template <typename Op>
static Op findSole(Block &block, bool mayFollow) {
  Op found;
  for (Operation &op : block.without_terminator()) {
    if (!found && isa<Op>(op))
      found = cast<Op>(op);
    else if (!(found && mayFollow) &&
             (op.getNumRegions() ||
              !(isMemoryEffectFree(&op) || isa<LoadOp>(op))))
      return nullptr;
  }
  return found;
}

/// Sorts the ops of the item by whether they vary with `rows`, which is any map
/// around `columns`.
static std::optional<Contraction> matchItem(ParallelOp rows, ParallelOp columns,
                                            ReduceOp reduce) {
  auto isInside = [&](Value value) {
    return isDefinedIn(value, rows) &&
           !value.getDefiningOp<arith::ConstantOp>();
  };
  Contraction match{rows, columns, reduce, {}, {}};
  DenseSet<Value> onRow = findDependents(rows.getIndex()),
                  onColumn = findDependents(columns.getIndex());
  auto isCore = [&](Value value) {
    return onRow.contains(value) && onColumn.contains(value);
  };
  bool isValid =
      !reduce.getItem()
           .walk([](Operation *op) {
             return isa<CheckOp, RuntimeOp, StoreOp, CallOpInterface>(op)
                        ? WalkResult::interrupt()
                        : WalkResult::advance();
           })
           .wasInterrupted();
  for (Operation &op : reduce.getItem().front()) {
    if (!op.hasTrait<OpTrait::IsTerminator>() &&
        llvm::none_of(op.getResults(), isCore))
      continue;
    isValid &= isPure(&op) && !op.getNumRegions();
    for (Value operand : op.getOperands()) {
      isValid &=
          !isCore(operand) || operand.getParentRegion() == &reduce.getItem();
      if (!isCore(operand) && isInside(operand))
        match.operands[onColumn.contains(operand)].insert(operand);
    }
    if (op.getNumResults())
      match.core.push_back(&op);
  }
  for (Operation &op : reduce.getCombine().front())
    isValid &= isPure(&op) && !op.getNumRegions() &&
               llvm::none_of(op.getOperands(), [&](Value operand) {
                 return isInside(operand) && !isDefinedIn(operand, reduce);
               });
  for (const SetVector<Value> &kind : match.operands)
    isValid &= !kind.empty() && llvm::all_of(kind, [](Value value) {
      return value.getType().isIntOrFloat();
    });
  return isValid ? std::optional(match) : std::nullopt;
}

/// Rebuilds the nest `maps`, outermost first, with one map in place of `rows`,
/// inside all the others but the last. Gives that map.
static ParallelOp mergeRows(ArrayRef<ParallelOp> maps,
                            ArrayRef<ParallelOp> rows) {
  LoopBuilder builder(maps.front());
  IRMapping mapping;
  DenseSet<Value> onRow;
  Values extents;
  for (ParallelOp map : rows) {
    onRow.insert_range(findDependents(map.getIndex()));
    extents.push_back(map.getUpper());
  }
  auto copyOps = [&](bool dependOnRow) {
    for (auto [map, inner] : llvm::zip(maps, maps.drop_front()))
      for (Operation &op : map->getRegion(0).front().without_terminator())
        if (&op != inner &&
            dependOnRow == llvm::any_of(op.getResults(), [&](Value result) {
              return onRow.contains(result);
            }))
          builder.clone(op, mapping);
  };
  Value zero = builder.constant(0), count = builder.count(extents);
  ParallelOp merged;
  std::function<void(ArrayRef<ParallelOp>)> enter = [&](auto rest) {
    ParallelOp map = rest.front();
    if (rest.size() == 1) {
      copyOps(false);
      merged = builder.parallel(zero, count, [&](Value index) {
        for (auto [row, own] :
             llvm::zip(rows, builder.delinearize(index, extents)))
          mapping.map(ParallelOp(row).getIndex(), own);
        copyOps(true);
        builder.clone(*map, mapping);
      });
    } else if (llvm::is_contained(rows, map)) {
      enter(rest.drop_front());
    } else {
      builder.parallel(zero, map.getUpper(), [&](Value index) {
        mapping.map(map.getIndex(), index);
        enter(rest.drop_front());
      });
    }
  };
  enter(maps);
  maps.front()->erase();
  return merged;
}

/// Has each of two maps run over the other's range.
static void interchange(ParallelOp outer, ParallelOp inner) {
  Block &from = outer.getBody().front(), &to = inner.getBody().front();
  // What follows the inner map is unused, or does nothing.
  while (inner->getNextNode() != &from.back())
    from.back().getPrevNode()->erase();
  to.getOperations().splice(to.begin(), from.getOperations(), from.begin(),
                            inner->getIterator());
  auto outerUses =
      llvm::to_vector(llvm::make_pointer_range(outer.getIndex().getUses()));
  inner.getIndex().replaceAllUsesWith(outer.getIndex());
  for (OpOperand *use : outerUses)
    use->set(inner.getIndex());
  Values range(outer->getOperands());
  outer->setOperands(inner->getOperands());
  inner->setOperands(range);
}

std::optional<Contraction> findContraction(ParallelOp columns) {
  constexpr int64_t leastExtent = 8;
  constexpr size_t mostOperands = 2;
  auto reduce = findSole<ReduceOp>(columns.getBody().front(), true);
  if (!reduce || reduce.getNumResults() != 1 ||
      !reduce.getType(0).isIntOrFloat() || reduce.getType(0).isInteger(1) ||
      std::min(estimateTrips(columns), estimateTrips(reduce)) < leastExtent)
    return std::nullopt;

  // The maps around it that hold nothing else, and make a box with it.
  SmallVector<ParallelOp> maps = {columns}, rows;
  SmallVector<Operation *> loops = {reduce, columns};
  int64_t rowCount = 1;
  while (auto outer = dyn_cast<ParallelOp>(loops.back()->getParentOp())) {
    auto isBox = [&](Operation *loop) {
      return getConstantIntValue(loop->getOperand(0)) == 0 &&
             llvm::all_of(loop->getOperands(), [&](Value bound) {
               return hoistValue(bound, outer);
             });
    };
    loops.push_back(outer);
    if (!findSole<ParallelOp>(outer.getBody().front(), false) ||
        !llvm::all_of(loops, isBox))
      break;
    maps.insert(maps.begin(), outer);
    if (matchItem(outer, columns, reduce)) {
      rows.insert(rows.begin(), outer);
      rowCount = std::min(rowCount, leastExtent) * estimateTrips(outer);
    }
  }
  if (rows.empty() && maps.size() > 2) {
    // The innermost map may be a batch, with the columns just outside it.
    ParallelOp outer = maps.end()[-2];
    if (estimateTrips(outer) >= leastExtent &&
        llvm::any_of(ArrayRef(maps).drop_back(2), [&](ParallelOp map) {
          return estimateTrips(map) >= leastExtent &&
                 matchItem(map, outer, reduce);
        })) {
      interchange(outer, columns);
      return findContraction(columns);
    }
  }
  if (rowCount < leastExtent)
    return std::nullopt;
  maps.erase(maps.begin(), llvm::find(maps, rows.front()));
  ParallelOp merged = maps.size() == 2 ? rows.front() : mergeRows(maps, rows);
  columns = findSole<ParallelOp>(merged.getBody().front(), false);
  std::optional<Contraction> match = matchItem(
      merged, columns, findSole<ReduceOp>(columns.getBody().front(), true));
  if (match && std::max(match->operands[0].size(), match->operands[1].size()) >
                   mostOperands)
    return std::nullopt;
  return match;
}

} // namespace remora::nest
