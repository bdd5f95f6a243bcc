//===- LiftedUpdates.cpp - An update in each cell of a large array --------===//
//
// A function that updates a vector, lifted over a matrix, is a map that copies
// each row and changes a few atoms of it. In a loop that is done with the old
// matrix, it should cost those atoms. So the map becomes a loop that puts each
// row back, which `flattenNestedUpdates` turns into updates of the matrix.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "remora/Codegen/Common/Rewrites.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

namespace {
struct LiftedUpdate {
  /// The maps over the frame, outermost first.
  SmallVector<BuildOp> frame;
  Values indices, extents;
  /// For each result: the array whose cells it updates, or null.
  Values sources;
};
} // namespace

/// The copy that `cell` is after some updates in its own block, or null.
static BuildOp findCopy(Value cell, bool &isUpdated) {
  Block *block = cell.getParentBlock();
  while (cell && cell.getParentBlock() == block) {
    Operation *statement = cell.getDefiningOp();
    if (!statement || isa<BuildOp>(statement))
      return cast_if_present<BuildOp>(statement);
    std::optional<Chain> chain = findChainTo(cell);
    cell = chain ? chain->start : nullptr;
    isUpdated |= chain && !chain->inserts.empty();
  }
  return nullptr;
}

/// The array whose cell at the indices of `update` is what `copy` makes.
static Value findSource(BuildOp copy, const LiftedUpdate &update) {
  if (copy.getNumResults() != 1 || !isMemoryEffectFree(copy))
    return nullptr;
  Element element = findElement(copy);
  element.indices = concatenate(update.indices, element.indices);
  element.extents = concatenate(update.extents, element.extents);
  return findArrayReadWhole(element.value, element, update.frame.front());
}

/// Whether `build` runs once for each version of `array`, and cannot fuse with
/// it.
static bool takesOver(BuildOp build, Value array) {
  Operation *op = build;
  while (op->getBlock() != array.getParentBlock() &&
         isa<scf::IfOp>(op->getParentOp()))
    op = op->getParentOp();
  return op->getBlock() == array.getParentBlock() &&
         !array.getDefiningOp<BuildOp>();
}

/// Whether the loops in `cell`, other than `copies`, cover much less than it.
static bool isLight(Region &cell, ArrayRef<BuildOp> copies) {
  IndexAnalysis analysis;
  Polynomial size = 1;
  for (Value extent : findElement(copies.front()).extents)
    size = size * analysis.getUnclamped(extent);
  if (size.getConstant().value_or(INT64_MAX) <= cost::mostElementsCopiedInCell)
    return false;
  return !holdsOp(cell, [&](Operation *op) {
    Polynomial steps = 1;
    for (; op != cell.getParentOp(); op = op->getParentOp()) {
      if (llvm::is_contained(copies, dyn_cast<BuildOp>(op)))
        return false;
      if (auto loop = dyn_cast<CountedLoop>(op))
        steps = steps * analysis.getUnclamped(loop.getUpper());
    }
    return isMostOf(steps, size);
  });
}

static Verdict<LiftedUpdate> matchLifted(BuildOp build) {
  LiftedUpdate update;
  for (BuildOp level = build; level; level = findInnerBuild(level)) {
    if (level.getNumResults() != build.getNumResults())
      return Refusal{"an inner map gives more than its cells"};
    update.frame.push_back(level);
    update.indices.push_back(level.getIndex());
    update.extents.push_back(level.getExtent());
  }
  bool isUpdated = false;
  SmallVector<BuildOp> copies;
  for (unsigned result = 0; result < build.getNumResults(); ++result) {
    bool changesCell = false;
    BuildOp copy = findCopy(findElement(build, result).value, changesCell);
    Value source = copy ? findSource(copy, update) : nullptr;
    if (!source || !takesOver(build, source) ||
        llvm::is_contained(update.sources, source)) {
      update.sources.emplace_back();
      continue;
    }
    update.sources.push_back(source);
    copies.push_back(copy);
    isUpdated |= changesCell;
  }
  if (!isUpdated)
    return Refusal{
        "it does not update the cells of an array that it is done with"};
  if (!isLight(update.frame.back().getBody(), copies))
    return Refusal{"copying a cell costs no more than the rest of its work"};
  return update;
}

/// Makes the loops from axis `indices.size()` of the frame on, which take the
/// results from `arrays` to their next versions.
static Values updateCells(LoopBuilder &builder, const LiftedUpdate &update,
                          ValueRange indices, ValueRange arrays,
                          IRMapping &mapping) {
  BuildOp root = update.frame.front(), level = update.frame[indices.size()];
  auto step = [&](Value index, ValueRange current) {
    Values position = concatenate(indices, index);
    BuildOp inner = findInnerBuild(level);
    mapping.map(level.getIndex(), index);
    for (Operation &op : level.getBody().front().without_terminator())
      if (&op != inner)
        builder.clone(op, mapping);
    if (inner)
      return updateCells(builder, update, position, current, mapping);

    Values next;
    for (auto [result, source, array] :
         llvm::enumerate(update.sources, current)) {
      // No other step changes this cell, or looks at the new array's.
      if (source)
        Value(source).replaceUsesWithIf(array, [&](OpOperand &use) {
          auto read = dyn_cast<ReadOp>(use.getOwner());
          return read &&
                 index.getParentRegion()->isAncestor(read->getParentRegion()) &&
                 llvm::equal(read.getIndices().take_front(position.size()),
                             position);
        });
      Values extents = findExtents(root.getResult(result));
      Part part;
      for (auto [axis, extent] : llvm::enumerate(extents))
        part.push_back(axis < position.size() ? Span{position[axis], {}}
                                              : Span{{}, extent});
      next.push_back(builder.insert(
          mapping.lookupOrDefault(findElement(root, result).value), array, part,
          extents));
    }
    return next;
  };
  Values results = builder.forLoop(builder.constant(0),
                                   mapping.lookupOrDefault(level.getExtent()),
                                   1, arrays, step);
  results[0].getDefiningOp()->setAttr(independentMark, builder.getUnitAttr());
  return results;
}

/// Whether `scatter` goes into a copy of a cell, and gives a cell. Only its
/// inserts can then be made to the array itself.
static bool updatesCell(ScatterOp scatter) {
  auto copy = scatter.getDestinations()[0].getDefiningOp<BuildOp>();
  return copy && findElement(copy).value.getDefiningOp<ReadOp>() &&
         getConstantLength(scatter).value_or(INT64_MAX) <
             cost::leastScatterChunk &&
         scatter->hasOneUse() && onlyReads(*scatter->use_begin()) &&
         isa<YieldOp, InsertOp>(*scatter->user_begin());
}

bool updateCellsInPlace(Region &body, StepLog &log) {
  bool changed = false;
  for (ScatterOp scatter : collect<ScatterOp>(body))
    if (updatesCell(scatter)) {
      lowerScatter(scatter);
      changed = true;
    }
  body.walk<WalkOrder::PreOrder>([&](BuildOp build) {
    if (build.getCellExtents().empty() || !isRepeated(build) ||
        !holds<InsertOp>(*build))
      return WalkResult::advance();
    Verdict<LiftedUpdate> update = matchLifted(build);
    if (!log.admits("lifted", build, update))
      return WalkResult::advance();
    LoopBuilder builder(build);
    Values arrays = update->sources;
    for (auto [array, result] : llvm::zip(arrays, build.getResults()))
      if (!array)
        array = EmptyOp::create(builder, result.getType(), findExtents(result));
    IRMapping mapping;
    build.replaceAllUsesWith(
        updateCells(builder, *update, {}, arrays, mapping));
    build.erase();
    changed = true;
    return WalkResult::skip();
  });
  return changed;
}

} // namespace remora::nest
