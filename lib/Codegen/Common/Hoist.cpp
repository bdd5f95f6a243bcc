//===- Hoist.cpp - Moving invariant work out of loops ---------------------===//

#include "Fusion.h"
#include "mlir/Transforms/LoopInvariantCodeMotionUtils.h"

using namespace mlir;

namespace remora::nest {

/// A view is left to be inlined instead.
static bool isCostlyNest(Operation *op) {
  auto build = dyn_cast<BuildOp>(op);
  return isa<ReduceOp>(op) || (build && !isView(build));
}

/// `firstEffect` is the first op of the loop's body that may fail, or else its
/// terminator.
static Verdict<> checkNest(Operation *nest, CountedLoop loop,
                           Operation *firstEffect) {
  bool isInvariant = true;
  forEachInput(nest,
               [&](Value input) { isInvariant &= !isDefinedIn(input, loop); });
  if (!isInvariant)
    return Refusal{"it depends on the loop"};
  if (!nest->isBeforeInBlock(firstEffect))
    return Refusal{"it makes a check, or one guards it"};
  return granted;
}

/// Has `nest` do nothing if `loop` never runs.
static void guard(CountedLoop nest, CountedLoop loop) {
  LoopBuilder builder(loop);
  Value runs = builder.less(builder.getLower(loop), loop.getUpper());
  Value upper = builder.select(runs, nest.getUpper(), builder.getLower(nest));
  if (auto build = dyn_cast<BuildOp>(*nest))
    build.getExtentMutable().set(upper);
  else
    cast<ReduceOp>(*nest).getUpperMutable().set(upper);
}

static bool hoistOutOf(CountedLoop loop, StepLog &log) {
  Block &body = loop.getLoopBody().front();
  Operation *firstEffect =
      &*llvm::find_if(body.without_terminator(),
                      [](Operation &op) { return !isMemoryEffectFree(&op); });
  auto isOutside = [&](Value value, Region *) {
    return !isDefinedIn(value, loop);
  };
  auto shouldMove = [&](Operation *op, Region *) {
    if (isCostlyNest(op))
      return log.admits("hoist", op, checkNest(op, loop, firstEffect));
    return !isa<StackOp>(op) && isPure(op);
  };
  auto move = [&](Operation *op, Region *) {
    if (isCostlyNest(op))
      guard(cast<CountedLoop>(op), loop);
    op->moveBefore(loop);
  };
  return moveLoopInvariantCode({&loop.getLoopBody()}, isOutside, shouldMove,
                               move) != 0;
}

bool hoistInvariants(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](CountedLoop loop) { changed |= hoistOutOf(loop, log); });
  return changed;
}

} // namespace remora::nest
