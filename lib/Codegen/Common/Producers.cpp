//===- Producers.cpp - Moving the making of arrays to their readers -------===//

#include "Fusion.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

int64_t countOps(Operation *op) {
  int64_t count = 0;
  op->walk([&](Operation *inner) {
    count += !inner->hasTrait<OpTrait::ConstantLike>() &&
             !inner->hasTrait<OpTrait::IsTerminator>();
  });
  return count;
}

/// The most that a view's element may weigh, and the most ops it may have.
static constexpr int64_t viewWeight = 6, viewSize = 64, heavy = 1000;

/// The work of computing one element through `op`. Index arithmetic is free.
static int64_t weigh(Operation *op) {
  if (isa<BuildOp, scf::IfOp, StackOp>(op)) {
    int64_t total = 0;
    for (Region &region : op->getRegions())
      for (Operation &inner : region.getOps())
        if ((total += weigh(&inner)) >= heavy)
          return heavy;
    // An array inside a cell is free only if it is that cell.
    bool isTemporary =
        isa<BuildOp>(op->getParentOp()) &&
        llvm::any_of(op->getResults(), [](Value result) {
          return getRank(result.getType()) &&
                 llvm::any_of(result.getUsers(), [](Operation *user) {
                   return !isa<YieldOp, StackOp>(user);
                 });
        });
    return isTemporary || (isa<scf::IfOp>(op) &&
                           llvm::any_of(op->getResultTypes(), getRank))
               ? heavy
               : total;
  }
  if (op->hasTrait<OpTrait::ConstantLike>() ||
      op->hasTrait<OpTrait::IsTerminator>() || isa<TableOp>(op))
    return 0;
  if (isa<ReadOp>(op))
    return 1;
  if (isa<math::FmaOp>(op))
    return 2;
  if (isa<arith::DivFOp, arith::RemFOp>(op) ||
      (isa<math::MathDialect>(op->getDialect()) &&
       !isa<math::AbsFOp, math::AbsIOp>(op)))
    return viewWeight + 1;
  if (!isa<arith::ArithDialect>(op->getDialect()))
    return heavy;
  return !op->getOperands().back().getType().isInteger(64);
}

static int64_t weighBody(BuildOp build, Operation *except = nullptr) {
  int64_t total = 0;
  for (Operation &op : build.getBody().front())
    if (&op != except && (total += weigh(&op)) >= heavy)
      break;
  return total;
}

bool isView(BuildOp build) {
  int64_t results = build.getNumResults();
  return weighBody(build) <= viewWeight * results &&
         countOps(build) <= viewSize * results;
}

/// The build that makes all the cells of `build`, if there is one.
static BuildOp findInnerBuild(BuildOp build) {
  auto inner = build.getCells().empty()
                   ? nullptr
                   : build.getCells()[0].getDefiningOp<BuildOp>();
  bool makesAll = inner && inner->getParentOp() == build &&
                  llvm::all_of(build.getCells(), [&](Value cell) {
                    return cell.getDefiningOp() == inner && cell.hasOneUse();
                  });
  return makesAll ? inner : nullptr;
}

bool isContraction(BuildOp rows, BuildOp columns) {
  static constexpr int64_t leastExtent = 8;
  auto isLong = [](Value extent) {
    return getConstantIntValue(extent).value_or(leastExtent) >= leastExtent;
  };
  auto reductions = columns.getBody().getOps<ReduceOp>();
  if (!llvm::hasSingleElement(reductions))
    return false;
  ReduceOp reduce = *reductions.begin();
  if (reduce.getNumResults() != 1 || !isLong(rows.getExtent()) ||
      !isLong(columns.getExtent()) || !isLong(reduce.getUpper()) ||
      containsLoop(reduce.getItem()))
    return false;
  DenseSet<Value> onRow = findDependents(rows.getIndex()),
                  onColumn = findDependents(columns.getIndex());
  unsigned kinds = 0;
  reduce.getItem().walk([&](ReadOp read) {
    kinds |= 1U << (onRow.contains(read) + 2 * onColumn.contains(read));
  });
  return (kinds & 0b1110) == 0b0110;
}

static bool holdsContraction(BuildOp build) {
  SmallVector<BuildOp> outer;
  for (BuildOp level = build; level; level = findInnerBuild(level)) {
    if (llvm::any_of(outer,
                     [&](BuildOp rows) { return isContraction(rows, level); }))
      return true;
    outer.push_back(level);
  }
  return false;
}

/// Computes the element of `array` at `indices` without building the array.
static Value computeElement(LoopBuilder &builder, Value array,
                            ValueRange indices, ValueRange extents,
                            Operation *root, IRMapping &mapping) {
  auto build = array.getDefiningOp<BuildOp>();
  if (!build || !root->isAncestor(build))
    return builder.read(builder.recompute(array, root, mapping), indices,
                        extents);
  mapping.map(build.getIndex(), indices.front());
  return computeElement(
      builder, build.getCells()[cast<OpResult>(array).getResultNumber()],
      indices.drop_front(), extents.drop_front(), root, mapping);
}

void inlineRead(ReadOp read, BuildOp build) {
  LoopBuilder builder(read);
  IRMapping mapping;
  read.replaceAllUsesWith(computeElement(builder, read.getArray(),
                                         read.getIndices(), read.getExtents(),
                                         build, mapping));
  read.erase();
}

/// The array that `build` only copies, if there is one.
static Value findCopied(BuildOp build) {
  Values indices, extents;
  Value cell;
  for (BuildOp level = build; level; level = findInnerBuild(level)) {
    if (level.getNumResults() != 1)
      return nullptr;
    indices.push_back(level.getIndex());
    extents.push_back(level.getExtent());
    cell = level.getCells()[0];
  }
  auto read = cell.getDefiningOp<ReadOp>();
  IndexAnalysis analysis;
  bool copies = read && !isDefinedIn(read.getArray(), build) &&
                llvm::equal(read.getIndices(), indices) &&
                llvm::equal(read.getExtents(), extents, [&](Value a, Value b) {
                  return analysis.isEqual(a, b);
                });
  return copies ? read.getArray() : nullptr;
}

/// Whether `user` reads a window that slides along the innermost map, in a nest
/// that will not be packed.
static bool readsWindow(Operation *user) {
  auto read = dyn_cast<ReadOp>(user);
  auto columns = user->getParentOfType<BuildOp>();
  if (!read || !columns || !isa<ReduceOp>(user->getParentOp()))
    return false;
  for (BuildOp rows = columns; (rows = rows->getParentOfType<BuildOp>());)
    if (isContraction(rows, columns))
      return false;
  auto follows = [&](Value loop) {
    return findDependents(loop).contains(read.getIndices().back());
  };
  return follows(columns.getIndex()) &&
         follows(user->getBlock()->getArgument(0));
}

/// A padded view that windows slide over is cheaper made once than tested at
/// each read. The mark outlasts the unrolling of the window's loop.
static bool staysPadded(BuildOp build) {
  constexpr StringLiteral mark = "nest.padded";
  if (build->walk([](scf::IfOp) { return WalkResult::interrupt(); })
          .wasInterrupted() &&
      llvm::any_of(build->getUsers(), readsWindow))
    build->setAttr(mark, UnitAttr::get(build.getContext()));
  return build->hasAttr(mark);
}

static bool inlineViewsIf(Region &body, function_ref<bool(BuildOp)> isChosen) {
  bool changed = false;
  for (BuildOp build : collect<BuildOp>(body)) {
    if (!build->use_empty() && isView(build) && isChosen(build) &&
        !staysPadded(build)) {
      for (Operation *user : llvm::make_early_inc_range(build->getUsers()))
        if (auto read = dyn_cast<ReadOp>(user)) {
          inlineRead(read, build);
          changed = true;
        }
      if (Value copied = build->use_empty() ? nullptr : findCopied(build)) {
        build.getResult(0).replaceAllUsesWith(copied);
        changed = true;
      }
    }
    // Erasing it at once lets the build around it be seen as a view.
    if (isOpTriviallyDead(build))
      build.erase();
  }
  return changed;
}

bool inlineViews(Region &body) {
  return inlineViewsIf(body, [](BuildOp) { return true; });
}

bool inlineMoves(Region &body) {
  return inlineViewsIf(body, [](BuildOp build) {
    return !build
                ->walk([](Operation *op) {
                  return isa<arith::AddFOp, arith::SubFOp, arith::MulFOp>(op)
                             ? WalkResult::interrupt()
                             : WalkResult::advance();
                })
                .wasInterrupted();
  });
}

namespace {
/// How an index follows from a loop's.
enum class Dependence { None, Direct, Divided, Other };
} // namespace

static Dependence findDependence(Value index, const LoopRange &loop,
                                 unsigned depth = 0) {
  constexpr unsigned deepest = 10;
  Operation *op = index.getDefiningOp();
  if (!op ||
      !isDefinedIn(index, Value(loop.index).getParentRegion()->getParentOp()))
    return index == loop.index ? Dependence::Direct : Dependence::None;
  if (depth > deepest || op->getNumRegions())
    return Dependence::Other;
  Dependence most = Dependence::None;
  for (Value operand : op->getOperands())
    most = std::max(most, findDependence(operand, loop, depth + 1));
  if (most == Dependence::None ||
      isa<arith::AddIOp, arith::SubIOp, arith::MulIOp, arith::SelectOp,
          arith::CmpIOp>(op))
    return most;
  return isa<arith::DivUIOp, arith::RemUIOp>(op)
             ? std::max(most, Dependence::Divided)
             : Dependence::Other;
}

/// Whether each run of the loops between `build` and `block` has other
/// `indices`.
static bool visitsEachOnce(BuildOp build, Block *block, ValueRange indices) {
  llvm::SmallBitVector isTaken(indices.size());
  for (; block != build->getBlock(); block = block->getParentOp()->getBlock()) {
    if (!isLoop(block->getParentOp()))
      continue;
    std::optional<LoopRange> loop = getLoopRange(*block->getParent());
    unsigned score = 0;
    for (auto [axis, index] : llvm::enumerate(indices)) {
      Dependence dependence = loop && !isTaken[axis]
                                  ? findDependence(index, *loop)
                                  : Dependence::None;
      // A quotient and a remainder together do what a direct index does.
      if (score < 2 && (dependence == Dependence::Direct ||
                        dependence == Dependence::Divided)) {
        score += dependence == Dependence::Direct ? 2 : 1;
        isTaken.set(axis);
      }
    }
    if (score < 2)
      return false;
  }
  return true;
}

/// Whether all the costly work of `build` is in its innermost loop.
static bool isPerfect(BuildOp build) {
  BuildOp inner = findInnerBuild(build);
  if (!inner)
    return llvm::none_of(build.getCells().getTypes(), getRank);
  return weighBody(build, inner) <= viewWeight && isPerfect(inner);
}

/// Whether `read` is in the innermost of maps that do nothing else costly.
static bool isInPlainMaps(ReadOp read, BuildOp producer) {
  Operation *inner = read->getParentOp();
  if (!isa<BuildOp>(inner) || containsLoop(inner->getRegion(0)))
    return false;
  for (; inner->getBlock() != producer->getBlock();
       inner = inner->getParentOp()) {
    auto outer = dyn_cast<BuildOp>(inner->getParentOp());
    if (!outer || findInnerBuild(outer) != inner ||
        weighBody(outer, inner) > viewWeight)
      return false;
  }
  return true;
}

/// Computes each element where its one reader needs it.
static bool fuseElements(BuildOp build, ArrayRef<ReadOp> reads) {
  ReadOp read = reads.front();
  if (reads.size() != 1 || !isMemoryEffectFree(build) || !isPerfect(build) ||
      !visitsEachOnce(build, read->getBlock(), read.getIndices()))
    return false;
  if (holdsContraction(build) && read->getBlock() != build->getBlock() &&
      (!isInPlainMaps(read, build) ||
       !llvm::all_of(read.getIndices(), llvm::IsaPred<BlockArgument>)))
    return false;
  inlineRead(read, build);
  return true;
}

/// Computes each cell where all the readers take it, if they agree on the cell.
static bool fuseCells(BuildOp build, ArrayRef<ReadOp> reads) {
  Value index = ReadOp(reads.front()).getIndices().front();
  Block *block = index.getParentBlock();
  if (!build->getParentRegion()->isProperAncestor(block->getParent()))
    block = build->getBlock();
  if (llvm::any_of(
          reads,
          [&](ReadOp read) { return read.getIndices().front() != index; }) ||
      !visitsEachOnce(build, block, index) || holdsContraction(build))
    return false;
  if (auto rows = dyn_cast<BuildOp>(block->getParentOp());
      rows && block != build->getBlock() && holdsContraction(rows))
    return false;
  // Checks must still be made on every cell.
  std::optional<LoopRange> loop = block == build->getBlock()
                                      ? std::nullopt
                                      : getLoopRange(*block->getParent());
  bool coversAll = loop && loop->index == index &&
                   block->getParentOp()->getBlock() == build->getBlock() &&
                   (!loop->lower || getConstantIntValue(loop->lower) == 0) &&
                   IndexAnalysis().isEqual(loop->upper, build.getExtent());
  if (auto counted = dyn_cast<scf::ForOp>(block->getParentOp()))
    coversAll = coversAll && getConstantIntValue(counted.getStep()) == 1;
  if (!isMemoryEffectFree(build) && !coversAll)
    return false;

  Operation *first = block->getTerminator();
  for (ReadOp read : reads)
    if (Operation *statement = block->findAncestorOpInBlock(*read);
        statement->isBeforeInBlock(first))
      first = statement;
  // A read under a condition, or in a loop that may not run, may be of a cell
  // that does not exist.
  if (!coversAll &&
      llvm::none_of(reads, [&](ReadOp read) { return read == first; }) &&
      !IndexAnalysis().isInRange(index, build.getExtent()))
    return false;
  LoopBuilder builder(first);
  Values cells = builder.apply(build.getBody(), index);
  for (ReadOp read : reads) {
    LoopBuilder atRead(read);
    read.replaceAllUsesWith(atRead.read(
        cells[cast<OpResult>(read.getArray()).getResultNumber()],
        read.getIndices().drop_front(), read.getExtents().drop_front()));
    read.erase();
  }
  return true;
}

/// Fuses from the last op back, so that a producer is copied once, into the
/// place where it stays. Its copy is then looked at along with the reader.
static bool fuseProducersIn(Block &block) {
  bool changed = false;
  for (Operation &op : llvm::make_early_inc_range(llvm::reverse(block))) {
    auto build = dyn_cast<BuildOp>(op);
    if (isOpTriviallyDead(&op)) {
      op.erase();
    } else if (build && !op.use_empty() &&
               llvm::all_of(op.getUsers(), llvm::IsaPred<ReadOp>)) {
      auto reads = llvm::map_to_vector(op.getUsers(), llvm::CastTo<ReadOp>);
      if (fuseElements(build, reads) || fuseCells(build, reads)) {
        op.erase();
        changed = true;
      }
    }
  }
  for (Operation &op : block)
    for (Region &region : op.getRegions())
      if (!region.empty())
        changed |= fuseProducersIn(region.front());
  return changed;
}

bool fuseProducers(Region &body) { return fuseProducersIn(body.front()); }

/// Gives the arrays that `op` makes inside `outer` a build of their own, before
/// it.
static bool splitOff(BuildOp outer, BuildOp inner) {
  SmallVector<Values> extents;
  for (unsigned result = 0; result < inner.getNumResults(); ++result)
    extents.push_back(
        concatenate(inner.getExtent(), inner.getExtentsOfCell(result)));
  if (llvm::any_of(inner->getOperands(),
                   [&](Value extent) { return isDefinedIn(extent, outer); }))
    return false;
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
  return true;
}

bool distributeContractions(Region &body) {
  for (BuildOp columns : collect<BuildOp>(body)) {
    auto rows = dyn_cast<BuildOp>(columns->getParentOp());
    if (!rows ||
        (findInnerBuild(rows) == columns &&
         weighBody(rows, columns) <= viewWeight) ||
        !isContraction(rows, columns) || !isMemoryEffectFree(rows))
      continue;
    // The temporaries that it reads go first, each in a round of its own.
    BuildOp next = columns;
    bool isBlocked = false;
    forEachInput(columns, [&](Value input) {
      Operation *op = input.getDefiningOp();
      if (op && op->getParentOp() == rows && isa<BuildOp>(op))
        next = cast<BuildOp>(op);
      else if (op && op->getParentOp() == rows)
        isBlocked |= weigh(op) >= heavy;
    });
    if (isBlocked || (next != columns && isView(next)) || !splitOff(rows, next))
      continue;
    inlineViews(body);
    distributeContractions(body);
    return true;
  }
  return false;
}

} // namespace remora::nest
