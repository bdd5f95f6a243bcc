//===- Views.cpp - Copying cheap arrays into their readers ----------------===//

#include "Fusion.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

Verdict<> checkView(BuildOp build) {
  int64_t results = build.getNumResults();
  if (cost::weighBody(build) > cost::viewWeight * results)
    return Refusal{"its elements cost more to compute than to load"};
  if (cost::countOps(build) > cost::mostViewOps * results)
    return Refusal{"its code is too long to copy"};
  return granted;
}

BuildOp findInnerBuild(BuildOp build) {
  auto inner = build.getCells().empty()
                   ? nullptr
                   : build.getCells()[0].getDefiningOp<BuildOp>();
  bool makesAll = inner && inner->getParentOp() == build &&
                  llvm::all_of(build.getCells(), [&](Value cell) {
                    return cell.getDefiningOp() == inner && cell.hasOneUse();
                  });
  return makesAll ? inner : nullptr;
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

Element findElement(BuildOp build, unsigned result) {
  Element element{build.getResult(result), {}, {}};
  for (BuildOp level = build; level; level = findInnerBuild(level)) {
    element.indices.push_back(level.getIndex());
    element.extents.push_back(level.getExtent());
    element.value =
        level.getCells()[cast<OpResult>(element.value).getResultNumber()];
  }
  return element;
}

Value findArrayReadWhole(Value value, const Element &element, BuildOp build) {
  auto read = value.getDefiningOp<ReadOp>();
  IndexAnalysis analysis;
  bool isWhole =
      read && !isDefinedIn(read.getArray(), build) &&
      llvm::equal(read.getIndices(), element.indices) &&
      llvm::equal(read.getExtents(), element.extents,
                  [&](Value a, Value b) { return analysis.isEqual(a, b); });
  return isWhole ? read.getArray() : nullptr;
}

/// Whether `user` reads a window that slides along the innermost map, in a nest
/// that will not be packed.
static bool readsWindow(Operation *user) {
  auto read = dyn_cast<ReadOp>(user);
  auto columns = user->getParentOfType<BuildOp>();
  if (!read || !columns || !isa<ReduceOp>(user->getParentOp()))
    return false;
  for (BuildOp rows = columns; (rows = rows->getParentOfType<BuildOp>());)
    if (formContraction(rows, columns))
      return false;
  auto follows = [&](Value loop) {
    return findDependents(loop).contains(read.getIndices().back());
  };
  return follows(columns.getIndex()) &&
         follows(user->getBlock()->getArgument(0));
}

/// A padded view that windows slide over is cheaper made once than tested at
/// each read.
static bool isPaddedUnderWindows(BuildOp build) {
  return holds<scf::IfOp>(*build) &&
         llvm::any_of(build->getUsers(), readsWindow);
}

/// The reads in `build` that take another element for each of its own.
static SmallVector<ReadOp> findFullReads(BuildOp build) {
  SmallVector<ReadOp> reads;
  build.walk([&](ReadOp read) { reads.push_back(read); });
  for (Value index : findElement(build).indices) {
    if (reads.size() < 2)
      break;
    DenseSet<Value> dependents = findDependents(index);
    llvm::erase_if(reads,
                   [&](ReadOp read) { return !dependents.contains(read); });
  }
  return reads;
}

/// Whether an element of `build` takes arithmetic on several of other arrays.
static bool combinesArrays(BuildOp build) {
  return cost::estimateTrips(build) > cost::mostElementsAsScalars &&
         cost::weighBody(build) > 2 * int64_t(build.getNumResults()) &&
         findFullReads(build).size() > build.getNumResults();
}

/// Whether each step of `loop` has `read` go over the same elements.
static bool rereads(Operation *loop, ReadOp read) {
  DenseSet<Value> onStep;
  for (Region &region : loop->getRegions())
    for (Value argument : region.getArguments())
      if (!getRank(argument.getType()))
        onStep.insert_range(findDependents(argument));
  return llvm::all_of(read.getIndices(), [&](Value index) {
    return isDefinedIn(index, loop) && !onStep.contains(index);
  });
}

bool isBetterStored(BuildOp build, ReadOp read) {
  for (Operation *loop = read->getParentOp(); !loop->isAncestor(build);
       loop = loop->getParentOp()) {
    if (!isa<scf::ForOp, scf::WhileOp>(loop) || !combinesArrays(build))
      continue;
    // What is read of an array that the loop updates would be copied first.
    auto isCarried = [&](ReadOp source) {
      return llvm::is_contained(loop->getOperands(), source.getArray());
    };
    if (rereads(loop, read) || llvm::any_of(findFullReads(build), isCarried))
      return true;
  }
  return false;
}

static Verdict<> checkInlining(BuildOp build) {
  if (Verdict<> view = checkView(build); !view)
    return view;
  if (build.getKept())
    return Refusal{"an earlier step chose to keep it"};
  if (llvm::any_of(build->getUsers(),
                   [](Operation *user) {
                     return isa<scf::YieldOp>(user) &&
                            isLoop(user->getParentOp());
                   }) &&
      combinesArrays(build))
    return Refusal{"the next step of its loop needs it as an array"};
  return granted;
}

static bool inlineView(BuildOp build) {
  bool changed = false;
  for (Operation *user : llvm::make_early_inc_range(build->getUsers()))
    if (auto read = dyn_cast<ReadOp>(user);
        read && !isBetterStored(build, read)) {
      inlineRead(read, build);
      changed = true;
    }
  for (OpResult result : build->getOpResults()) {
    if (result.use_empty())
      continue;
    Element element = findElement(build, result.getResultNumber());
    if (Value copied = findArrayReadWhole(element.value, element, build)) {
      result.replaceAllUsesWith(copied);
      changed = true;
    }
  }
  return changed;
}

static bool inlineViewsIf(Region &body, StepLog &log,
                          function_ref<bool(BuildOp)> isChosen) {
  bool changed = false;
  for (BuildOp build : collect<BuildOp>(body)) {
    if (!build->use_empty() && isChosen(build)) {
      // The choice must outlast the unrolling of the windows' loop.
      if (isView(build) && isPaddedUnderWindows(build))
        build.setKept(true);
      if (log.admits("views", build, checkInlining(build)))
        changed |= inlineView(build);
    }
    // Erasing it at once lets the build around it be seen as a view.
    if (isOpTriviallyDead(build))
      build.erase();
  }
  return changed;
}

bool inlineViews(Region &body, StepLog &log) {
  return inlineViewsIf(body, log, [](BuildOp) { return true; });
}

bool inlineMoves(Region &body, StepLog &log) {
  return inlineViewsIf(body, log, [](BuildOp build) {
    return !holds<arith::AddFOp, arith::SubFOp, arith::MulFOp>(*build);
  });
}

} // namespace remora::nest
