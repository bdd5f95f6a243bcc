//===- Reuse.cpp - A loop's next array in the memory of its last ----------===//
//
// Two arrays that take turns need twice the cache of one. If each new element
// needs only the old one in its place, and perhaps one row or column, it can
// replace that element.
//
//===----------------------------------------------------------------------===//

#include "SequentialLoops.h"

using namespace mlir;

namespace remora::nest {

namespace {
struct Reuse {
  /// The maps that make the next array, outermost first.
  SmallVector<BuildOp> maps;
  /// The reads of a row, a column or an atom of the last one.
  SmallVector<ReadOp> shared;
};
} // namespace

static Verdict<Reuse> matchReuse(scf::ForOp loop, Value last, Value next) {
  Reuse reuse;
  Values indices, extents;
  for (Value cell = next; getRank(cell.getType());) {
    auto map = cell.getDefiningOp<BuildOp>();
    Operation *around =
        indices.empty() ? loop.getOperation() : reuse.maps.back();
    if (!map || map.getNumResults() != 1 || map->getParentOp() != around ||
        isDefinedIn(map.getExtent(), loop) ||
        (cell != next && !cell.hasOneUse()))
      return Refusal{"its next array is not made by plain maps"};
    reuse.maps.push_back(map);
    indices.push_back(map.getIndex());
    extents.push_back(map.getExtent());
    cell = map.getCells()[0];
  }
  BuildOp root = reuse.maps.front();
  if (findLastUser(last, loop.getBody()) != root ||
      isHandle(getElementTypeOrSelf(last)))
    return Refusal{"its last array is needed afterwards"};
  IndexAnalysis analysis;
  auto isEqual = [&](Value a, Value b) { return analysis.isEqual(a, b); };
  for (Operation *user : last.getUsers()) {
    auto read = dyn_cast<ReadOp>(user);
    if (!read || !llvm::equal(read.getExtents(), extents, isEqual) ||
        llvm::any_of(read.getExtents(),
                     [&](Value extent) { return isDefinedIn(extent, loop); }))
      return Refusal{"its last array has other uses, or other sizes"};
    if (!root->isAncestor(read) ||
        (reuse.maps.back()->isAncestor(read) &&
         llvm::equal(read.getIndices(), indices, isEqual)))
      continue;
    auto isFixed = [&](Value index) { return !isDefinedIn(index, root); };
    if (llvm::none_of(read.getIndices(), isFixed) ||
        !llvm::all_of(read.getIndices(), [&](Value index) {
          return isFixed(index) || llvm::is_contained(indices, index);
        }))
      return Refusal{"an element needs others of the last array"};
    reuse.shared.push_back(read);
  }
  return reuse;
}

/// Has `read` take from a copy of its row or column. That is made as late as
/// can be, so that a thread touches few rows but its own.
static void copyShared(ReadOp read, ArrayRef<BuildOp> maps) {
  size_t level = 0;
  while (level + 1 < maps.size() &&
         read.getIndices()[level] == BuildOp(maps[level]).getIndex() &&
         maps[level + 1]->isAncestor(read))
    ++level;
  BuildOp root = maps[level];
  Values own, extents;
  for (Value index : read.getIndices())
    if (isDefinedIn(index, root) && !llvm::is_contained(own, index)) {
      own.push_back(index);
      extents.push_back(getCountedLoop(*index.getParentRegion()).getUpper());
    }
  LoopBuilder early(root);
  Value copy = early.tabulate(extents, [&](ValueRange inner) {
    IRMapping mapping;
    mapping.map(own, inner);
    return readIfInRange(
        early, read.getArray(),
        llvm::map_to_vector(
            read.getIndices(),
            [&](Value index) { return mapping.lookupOrDefault(index); }),
        read.getExtents());
  });
  read.replaceAllUsesWith(LoopBuilder(read).read(copy, own, extents));
  read.erase();
}

void reuseArrays(scf::ForOp loop, const Machine &, StepLog &log) {
  for (auto [last, next] :
       llvm::zip(loop.getRegionIterArgs(), *loop.getYieldedValuesMutable())) {
    if (!getRank(last.getType()) || !next.get().getDefiningOp<BuildOp>())
      continue;
    Verdict<Reuse> reuse = matchReuse(loop, last, next.get());
    if (!log.admits("reuse", loop, reuse))
      continue;
    BuildOp root = reuse->maps.front();
    for (ReadOp read : reuse->shared)
      copyShared(read, reuse->maps);
    Values extents = llvm::map_to_vector(
        reuse->maps, [](BuildOp map) -> Value { return map.getExtent(); });
    LoopBuilder builder(root);
    Span rows = {builder.constant(0), extents[0]};
    builder.setInsertionPointAfter(root);
    Value whole = builder.insert(root.getResult(0), last, rows, extents);
    root.getResult(0).replaceAllUsesExcept(whole, whole.getDefiningOp());
    log.note(root.getLoc(), "in the memory of the last step's array");
  }
}

} // namespace remora::nest
