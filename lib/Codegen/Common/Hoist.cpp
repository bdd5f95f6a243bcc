//===- Hoist.cpp - Moving invariant work out of loops ---------------------===//

#include "Fusion.h"
#include "mlir/Transforms/LoopInvariantCodeMotionUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

/// A view is left to be inlined instead, unless a sort needs it whole.
static bool isCostlyNest(Operation *op) {
  if (auto build = dyn_cast<BuildOp>(op))
    return !isView(build) ||
           llvm::any_of(op->getUsers(), llvm::IsaPred<SortOp>);
  return isa<SortOp>(op) || (op->getNumRegions() && !isPure(op) &&
                             holdsOp(*op, [](Operation *inner) {
                               return isLoop(inner) || isa<SortOp>(inner);
                             }));
}

static bool isInvariant(Operation *op, CountedLoop loop) {
  bool isSame = true;
  forEachInput(op, [&](Value input) { isSame &= !isDefinedIn(input, loop); });
  return isSame;
}

/// Whether `nest` could run without the checks and branches before it.
static bool needsNoGuard(Operation *nest, CountedLoop loop) {
  // Sizes agree only after the checks that say so, which are invariant too.
  for (Operation *op = nest; op != loop; op = op->getParentOp())
    for (Operation *before = op; (before = before->getPrevNode());)
      if (auto check = dyn_cast<ext::CheckOp>(before);
          check && isComputableBefore(check.getCondition(), loop))
        return false;
  IndexAnalysis analysis;
  return !holdsOp(*nest, [&](Operation *op) {
    if (auto read = dyn_cast<ReadOp>(op))
      return !llvm::equal(read.getIndices(), read.getExtents(),
                          [&](Value index, Value extent) {
                            return analysis.isInRange(index, extent);
                          });
    return !isPure(op) &&
           !isa<BuildOp, ReduceOp, ScanOp, FilterOp, SortOp, scf::IfOp>(op);
  });
}

/// `firstEffect` is the first op of the loop's body that may fail, or else its
/// terminator.
static Verdict<> checkNest(Operation *nest, CountedLoop loop,
                           Operation *firstEffect) {
  if (!isInvariant(nest, loop))
    return Refusal{"it depends on the loop"};
  if (nest->getParentOp() != loop) {
    // It might never have run, so it must cost little more than reading.
    if (llvm::any_of(nest->getRegions(), containsLoop) ||
        !needsNoGuard(nest, loop))
      return Refusal{"a branch guards it"};
    return granted;
  }
  if (nest == firstEffect
          ? !onlyComputes(*nest)
          : !nest->isBeforeInBlock(firstEffect) && !needsNoGuard(nest, loop))
    return Refusal{"it has an effect, or a check guards it"};
  return granted;
}

/// Moves `nest` before `loop`, and has it do nothing if that never runs.
static void moveGuarded(Operation *nest, CountedLoop loop) {
  LoopBuilder builder(loop);
  Value runs = builder.less(builder.getLower(loop), loop.getUpper());
  if (auto counted = dyn_cast<CountedLoop>(nest)) {
    // The upper bound follows the lower, if there is one.
    nest->setOperand(
        bool(counted.getLower()),
        builder.select(runs, counted.getUpper(), builder.getLower(counted)));
  } else if (!isa<SortOp>(nest)) {
    builder.setLoc(nest->getLoc());
    nest->replaceAllUsesWith(builder.ifElse(
        runs, [&] { return Values(builder.clone(*nest)->getResults()); },
        [&] {
          return Values(llvm::map_range(nest->getResultTypes(), [&](Type type) {
            return builder.placeholder(type);
          }));
        }));
    return nest->erase();
  }
  nest->moveBefore(loop);
}

static bool hoistScalars(CountedLoop loop) {
  return moveLoopInvariantCode(
             {&loop.getLoopBody()},
             [&](Value value, Region *) { return !isDefinedIn(value, loop); },
             [](Operation *op, Region *) {
               return !isa<StackOp>(op) && isPure(op);
             },
             [&](Operation *op, Region *) { op->moveBefore(loop); }) != 0;
}

/// The nests that each step of `loop` runs, or may choose to.
static SmallVector<Operation *> findNests(CountedLoop loop) {
  SmallVector<Operation *> nests;
  for (Operation &op : loop.getLoopBody().front()) {
    if (isa<ext::CheckOp>(op) || isCostlyNest(&op))
      nests.push_back(&op);
    if (isa<scf::IfOp>(op) && !isInvariant(&op, loop))
      for (Region &branch : op.getRegions())
        llvm::copy_if(llvm::make_pointer_range(branch.getOps()),
                      std::back_inserter(nests), isCostlyNest);
  }
  return nests;
}

static bool hoistNests(CountedLoop loop, StepLog &log) {
  auto findEffect = [](Operation *op) {
    while (op->getNextNode() && isMemoryEffectFree(op))
      op = op->getNextNode();
    return op;
  };
  Operation *firstEffect = findEffect(&loop.getLoopBody().front().front());
  bool changed = false;
  for (Operation *nest : findNests(loop)) {
    auto check = dyn_cast<ext::CheckOp>(nest);
    if (check ? nest != firstEffect || !isInvariant(nest, loop)
              : !log.admits("hoist", nest, checkNest(nest, loop, firstEffect)))
      continue;
    if (nest == firstEffect)
      firstEffect = findEffect(nest->getNextNode());
    changed = true;
    if (!check) {
      moveGuarded(nest, loop);
      continue;
    }
    LoopBuilder builder(loop);
    check.getConditionMutable().set(builder.either(
        builder.negate(builder.less(builder.getLower(loop), loop.getUpper())),
        check.getCondition()));
    check->moveBefore(loop);
  }
  return changed;
}

bool hoistInvariants(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](CountedLoop loop) {
    changed |= hoistScalars(loop);
    while (hoistNests(loop, log)) {
      hoistScalars(loop);
      changed = true;
    }
  });
  return changed;
}

} // namespace remora::nest
