//===- Producers.cpp - Moving the making of arrays to their readers -------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

namespace {
/// How an index follows from a loop's.
enum class Dependence { None, Direct, Divided, Other };
} // namespace

static Dependence findDependence(Value index, CountedLoop loop,
                                 unsigned depth = 0) {
  constexpr unsigned deepest = 10;
  Operation *op = index.getDefiningOp();
  if (!op || !isDefinedIn(index, loop))
    return index == loop.getIndex() ? Dependence::Direct : Dependence::None;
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
    CountedLoop loop = getCountedLoop(*block->getParent());
    // A quotient and a remainder together do what a direct index does.
    bool hasHalf = false, isDistinct = false;
    for (unsigned axis = 0; loop && !isDistinct && axis < indices.size();
         ++axis) {
      Dependence dependence = isTaken[axis]
                                  ? Dependence::None
                                  : findDependence(indices[axis], loop);
      if (dependence != Dependence::Direct && dependence != Dependence::Divided)
        continue;
      isTaken.set(axis);
      isDistinct = dependence == Dependence::Direct || hasHalf;
      hasHalf = true;
    }
    if (!isDistinct)
      return false;
  }
  return true;
}

static bool holdsContraction(BuildOp build) {
  // The rows may be the cells of a map around it.
  SmallVector<BuildOp> outer;
  if (auto rows = build->getParentOfType<BuildOp>())
    outer.push_back(rows);
  for (BuildOp level = build; level; level = findInnerBuild(level)) {
    if (llvm::any_of(
            outer, [&](BuildOp rows) { return formContraction(rows, level); }))
      return true;
    outer.push_back(level);
  }
  return false;
}

/// Whether all the costly work of `build` is in its innermost loop.
static bool isPerfect(BuildOp build) {
  BuildOp inner = findInnerBuild(build);
  if (!inner)
    return llvm::none_of(build.getCells().getTypes(), getRank);
  return cost::weighBody(build, inner) <= cost::viewWeight && isPerfect(inner);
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
        cost::weighBody(outer, inner) > cost::viewWeight)
      return false;
  }
  return true;
}

/// A filter runs its body once to count and once to store, and a float sum
/// could be grouped differently each time.
static bool wouldSumTwice(BuildOp build, Block *block) {
  Operation *inner = block->getParentOp();
  auto filter = isa<FilterOp>(inner) ? cast<FilterOp>(inner)
                                     : inner->getParentOfType<FilterOp>();
  return filter && !filter->isAncestor(build) &&
         holdsOp(*build, [](Operation *op) {
           auto reduce = dyn_cast<ReduceOp>(op);
           return reduce && addsFloats(reduce.getCombine());
         });
}

/// What any move of the work of `build` to `indices` in `block` needs.
static Verdict<> checkMove(BuildOp build, Block *block, ValueRange indices) {
  if (!visitsEachOnce(build, block, indices))
    return Refusal{"a loop reads its elements again and again"};
  if (wouldSumTwice(build, block))
    return Refusal{"a filter would compute its sums twice"};
  return granted;
}

static constexpr Refusal breaksContraction = {
    "that would break up a contraction"};

/// Whether each element can be computed where its one reader needs it.
static Verdict<> checkElements(BuildOp build, ArrayRef<ReadOp> reads) {
  ReadOp read = reads.front();
  if (reads.size() != 1)
    return Refusal{"it has several readers"};
  if (!isMemoryEffectFree(build))
    return Refusal{"it makes a check"};
  if (!isPerfect(build))
    return Refusal{"the elements of a cell share costly work"};
  if (Verdict<> move = checkMove(build, read->getBlock(), read.getIndices());
      !move)
    return move;
  if (holdsContraction(build) && read->getBlock() != build->getBlock() &&
      (!isInPlainMaps(read, build) ||
       !llvm::all_of(read.getIndices(), llvm::IsaPred<BlockArgument>)))
    return breaksContraction;
  if (auto rows = dyn_cast<BuildOp>(read->getParentOp());
      rows && read->getBlock() != build->getBlock() && findInnerBuild(rows) &&
      holdsContraction(rows))
    return breaksContraction;
  return granted;
}

/// Whether `block` runs once with `index` at each cell of `build`.
static bool visitsEveryCell(BuildOp build, Block *block, Value index) {
  CountedLoop loop = getCountedLoop(*block->getParent());
  if (!loop || loop.getIndex() != index ||
      loop->getBlock() != build->getBlock())
    return false;
  auto stepped = dyn_cast<scf::ForOp>(*loop);
  return startsAtZero(loop) && (!stepped || isOneInteger(stepped.getStep())) &&
         IndexAnalysis().isEqual(loop.getUpper(), build.getExtent());
}

/// The op before which to compute the one cell that all the readers take.
static Verdict<Operation *> findPlaceForCells(BuildOp build,
                                              ArrayRef<ReadOp> reads) {
  Value index = ReadOp(reads.front()).getIndices().front();
  Block *block = index.getParentBlock();
  if (!build->getParentRegion()->isProperAncestor(block->getParent()))
    block = build->getBlock();
  if (llvm::any_of(reads, [&](ReadOp read) {
        return read.getIndices().front() != index;
      }))
    return Refusal{"its readers take different cells"};
  if (Verdict<> move = checkMove(build, block, index); !move)
    return move.getRefusal();
  auto rows = dyn_cast<BuildOp>(block->getParentOp());
  if (holdsContraction(build) ||
      (rows && block != build->getBlock() && holdsContraction(rows)))
    return breaksContraction;
  bool coversAll = visitsEveryCell(build, block, index);
  if (!coversAll && !isMemoryEffectFree(build))
    return Refusal{"its checks must be made on cells that nothing reads"};

  Operation *first = block->getTerminator();
  for (ReadOp read : reads)
    if (Operation *statement = block->findAncestorOpInBlock(*read);
        statement->isBeforeInBlock(first))
      first = statement;
  // A read under a condition, or in a loop that may not run, proves nothing.
  if (!coversAll &&
      llvm::none_of(reads, [&](ReadOp read) { return read == first; }) &&
      !IndexAnalysis().isInRange(index, build.getExtent()))
    return Refusal{"the cell that its readers name may not exist"};
  return first;
}

static void fuseCells(BuildOp build, ArrayRef<ReadOp> reads, Operation *place) {
  Values cells = LoopBuilder(place).apply(
      build.getBody(), ReadOp(reads.front()).getIndices().front());
  for (ReadOp read : reads) {
    read.replaceAllUsesWith(LoopBuilder(read).read(
        cells[cast<OpResult>(read.getArray()).getResultNumber()],
        read.getIndices().drop_front(), read.getExtents().drop_front()));
    read.erase();
  }
}

/// The users of `build`, if they all read single elements.
static SmallVector<ReadOp> findReads(BuildOp build) {
  if (!llvm::all_of(build->getUsers(), llvm::IsaPred<ReadOp>))
    return {};
  return llvm::map_to_vector(build->getUsers(), llvm::CastTo<ReadOp>);
}

static bool fuseProducer(BuildOp build, StepLog &log) {
  SmallVector<ReadOp> reads = findReads(build);
  if (reads.empty() || llvm::any_of(reads, [&](ReadOp read) {
        return isBetterStored(build, read);
      }))
    return false;
  if (log.admits("elements", build, checkElements(build, reads))) {
    inlineRead(reads.front(), build);
    return true;
  }
  Verdict<Operation *> place = findPlaceForCells(build, reads);
  if (!log.admits("cells", build, place))
    return false;
  fuseCells(build, reads, *place);
  return true;
}

/// Fuses from the last op back, so that a producer is copied once, into the
/// place where it stays. Its copy is then looked at along with the reader.
bool fuseProducers(Region &body, StepLog &log) {
  bool changed = false;
  for (Operation &op :
       llvm::make_early_inc_range(llvm::reverse(body.front()))) {
    if (isOpTriviallyDead(&op)) {
      op.erase();
    } else if (auto build = dyn_cast<BuildOp>(op);
               build && fuseProducer(build, log)) {
      op.erase();
      changed = true;
    }
  }
  for (Operation &op : body.front())
    for (Region &region : op.getRegions())
      if (!region.empty())
        changed |= fuseProducers(region, log);
  return changed;
}

void explainArrays(Region &body, StepLog &log) {
  body.walk([&](BuildOp build) {
    SmallVector<ReadOp> reads = findReads(build);
    if (reads.empty())
      return;
    if (Verdict<Operation *> place = findPlaceForCells(build, reads); !place)
      log.note(build.getLoc(),
               "stays an array, because " + place.getRefusal().reason);
  });
}

} // namespace remora::nest
