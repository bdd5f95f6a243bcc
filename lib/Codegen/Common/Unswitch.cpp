//===- Unswitch.cpp - Choosing and planning once, for all the cells -------===//
//
// A function such as `fft` or `solve` chooses a method by its sizes, and may
// make tables for it. When it is lifted, or called in a loop, both belong
// outside: the tables are made once, and the loop around a simple method can
// run in lanes. Either step puts the loop under a condition, where nothing can
// fuse with it, so they are only for loops whose every step is much work.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

/// Whether a loop inside `root` carries an array from step to step.
static bool hasArrayState(Operation *root) {
  return holdsOp(*root, [&](Operation *op) {
    return op != root && isa<scf::ForOp, scf::WhileOp>(op) &&
           llvm::any_of(op->getResultTypes(), getRank);
  });
}

/// Calls `rewrite` on each such loop in `body`, outermost first. It returns
/// whether it replaced the loop.
static bool rewriteHeavyLoops(Region &body,
                              function_ref<bool(CountedLoop)> rewrite) {
  bool changed = false;
  body.walk<WalkOrder::PreOrder>([&](CountedLoop loop) {
    if (!isa<BuildOp, scf::ForOp>(*loop))
      return WalkResult::advance();
    if (!hasArrayState(loop))
      return WalkResult::skip();
    if (!rewrite(loop))
      return WalkResult::advance();
    changed = true;
    return WalkResult::skip();
  });
  return changed;
}

/// The condition of a choice between methods that is the same in every step.
static Verdict<Value> findSwitch(CountedLoop loop) {
  if (cost::estimateTrips(loop) <= 2)
    return Refusal{"it has at most two steps"};
  Value condition;
  int64_t copiedOps = cost::countOps(loop);
  loop->walk<WalkOrder::PreOrder>([&](scf::IfOp choice) {
    Value tested = choice.getCondition();
    if (!condition && !matchPattern(tested, m_Constant()) &&
        isComputableBefore(tested, loop) && hasArrayState(choice))
      condition = tested;
    if (tested != condition)
      return WalkResult::advance();
    copiedOps -= cost::countOps(choice);
    return WalkResult::skip();
  });
  if (!condition)
    return Refusal{"it makes no costly choice that is the same in every step"};
  if (copiedOps > cost::mostUnswitchedOps)
    return Refusal{"the code around the choice is too long to copy"};
  return condition;
}

static void unswitch(CountedLoop loop, Value condition) {
  LoopBuilder builder(loop);
  IRMapping outside;
  Value tested = builder.recompute(condition, loop, outside);
  if (tested != condition)
    condition.replaceAllUsesWith(tested);
  auto copyFor = [&](bool outcome) {
    IRMapping mapping;
    mapping.map(tested, builder.constant(builder.getI1Type(), outcome));
    return Values(builder.clone(*loop, mapping)->getResults());
  };
  loop->replaceAllUsesWith(builder.ifElse(
      tested, [&] { return copyFor(true); }, [&] { return copyFor(false); }));
  loop->erase();
}

bool unswitchLoops(Region &body, StepLog &log) {
  return rewriteHeavyLoops(body, [&](CountedLoop loop) {
    Verdict<Value> condition = findSwitch(loop);
    if (!log.admits("unswitch", loop, condition))
      return false;
    unswitch(loop, *condition);
    return true;
  });
}

bool onlyComputes(Operation &op) {
  return !holdsOp(op, [](Operation *inner) {
    return !inner->getNumRegions() && !isMemoryEffectFree(inner) &&
           !isa<ext::CheckOp>(inner);
  });
}

/// The ops of the body of `loop` that do the same in every step. The checks
/// that guard them test the same values, and so are among them.
static Verdict<SetVector<Operation *>> findPlan(CountedLoop loop) {
  SetVector<Operation *> plan;
  bool mayHaveFailed = false;
  for (Operation &op : loop.getLoopBody().front().without_terminator()) {
    bool isInvariant = true;
    forEachInput(&op, [&](Value input) {
      isInvariant &=
          !isDefinedIn(input, loop) || plan.contains(input.getDefiningOp());
    });
    // An error must not turn into a loop that never ends.
    if (isInvariant && onlyComputes(op) &&
        !(mayHaveFailed && holds<scf::WhileOp>(op)))
      plan.insert(&op);
    else
      mayHaveFailed |= !isMemoryEffectFree(&op);
  }
  if (llvm::none_of(plan, [](Operation *op) {
        auto build = dyn_cast<BuildOp>(op);
        return build ? !isView(build) : holdsOp(*op, isLoop);
      }))
    return Refusal{"none of its loops is the same in every step"};
  return plan;
}

static void makePlanOnce(CountedLoop loop, ArrayRef<Operation *> plan) {
  LoopBuilder builder(loop);
  Value runs = builder.less(builder.getLower(loop), loop.getUpper());
  auto choice = scf::IfOp::create(builder, loop->getResultTypes(), runs,
                                  /*addThenBlock=*/false,
                                  /*addElseBlock=*/false);
  loop->replaceAllUsesWith(choice);
  builder.fill(choice.getElseRegion(), {}, [&](ValueRange) {
    if (auto stepped = dyn_cast<scf::ForOp>(*loop))
      return Values(stepped.getInitArgs());
    return Values(llvm::map_range(loop->getResultTypes(), [&](Type type) {
      return builder.placeholder(type);
    }));
  });
  builder.fill(choice.getThenRegion(), {}, [&](ValueRange) {
    for (Operation *op : plan)
      op->moveBefore(builder.getBlock(), builder.getInsertionPoint());
    loop->moveBefore(builder.getBlock(), builder.getInsertionPoint());
    return Values(loop->getResults());
  });
}

bool hoistPlans(Region &body, StepLog &log) {
  return rewriteHeavyLoops(body, [&](CountedLoop loop) {
    Verdict<SetVector<Operation *>> plan = findPlan(loop);
    if (!log.admits("plans", loop, plan))
      return false;
    makePlanOnce(loop, plan->getArrayRef());
    return true;
  });
}

} // namespace remora::nest
