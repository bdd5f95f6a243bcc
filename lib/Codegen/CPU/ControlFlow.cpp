//===- ControlFlow.cpp - Branches and loops in lanes ----------------------===//

#include "Widener.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;

namespace remora::nest {

Values Widener::getLike(ValueRange values, ValueRange like) {
  Values forms;
  for (auto [value, model] : llvm::zip(values, like))
    forms.push_back(lanes.varies(model) ? getVector(value) : get(value));
  return forms;
}

void Widener::bindAll(ValueRange values, ValueRange newCopies) {
  for (auto [value, copy] : llvm::zip(values, newCopies))
    bind(value, copy);
}

Values Widener::copyRegion(Region &region, ValueRange arguments,
                           ValueRange like) {
  if (region.empty())
    return {};
  bindAll(region.getArguments(), arguments);
  for (Operation &op : region.front().without_terminator())
    copyOp(op);
  return getLike(getYielded(region), like);
}

/// Whether running `branch` with no lane costs less than testing for that, and
/// does no harm.
static bool isTrivial(Region &branch) {
  return llvm::hasNItemsOrLess(branch.getOps(), cost::mostUntestedOps) &&
         llvm::all_of(branch.getOps(), [](Operation &op) {
           return isPure(&op) && !op.getNumRegions() &&
                  isa<arith::ArithDialect, scf::SCFDialect>(op.getDialect());
         });
}

void Widener::copyIf(scf::IfOp op) {
  auto copyBranch = [&](Region &branch) {
    return copyRegion(branch, {}, op.getResults());
  };
  if (!lanes.diverges(op))
    return bindAll(op.getResults(),
                   builder.ifElse(
                       get(op.getCondition()),
                       [&] { return copyBranch(op.getThenRegion()); },
                       [&] { return copyBranch(op.getElseRegion()); }));

  Value condition = getVector(op.getCondition());
  auto copyMasked = [&](Region &branch, Value flags) {
    llvm::SaveAndRestore inBranch(mask, narrow(flags));
    if (isTrivial(branch))
      return copyBranch(branch);
    return builder.ifElse(
        isAnySet(mask), [&] { return copyBranch(branch); },
        [&] {
          return llvm::map_to_vector(op.getResultTypes(), [&](Type type) {
            return builder.placeholder(widen(type));
          });
        });
  };
  Values taken = copyMasked(op.getThenRegion(), condition);
  bindAll(op.getResults(), selectEach(condition, taken,
                                      copyMasked(op.getElseRegion(),
                                                 builder.negate(condition))));
}

/// A for loop, a reduction or a parallel loop, which each lane steps through.
void Widener::copyCounted(CountedLoop op) {
  auto loop = dyn_cast<scf::ForOp>(*op);
  auto reduce = dyn_cast<ReduceOp>(*op);
  ValueRange results = op->getResults();
  Values inits = getLike(op->getOperands().take_back(results.size()), results);
  Value step = loop ? get(loop.getStep()) : builder.constant(1);
  auto takeStep = [&](Value index, ValueRange state) {
    if (!reduce)
      return copyRegion(op.getLoopBody(), concatenate(index, state), results);
    Values items = copyRegion(reduce.getItem(), index, results);
    return copyRegion(reduce.getCombine(), concatenate(state, items), results);
  };

  Value lower = op.getLower(), upper = op.getUpper();
  if (!lanes.diverges(op)) {
    auto copy =
        scf::ForOp::create(builder, get(lower), get(upper), step, inits);
    copy.getRegion().getBlocks().clear();
    builder.fill(copy.getRegion(), ValueRange(concatenate(step, inits)),
                 [&](ValueRange arguments) {
                   return takeStep(arguments[0], arguments.drop_front());
                 });
    return bindAll(results, copy.getResults());
  }

  Values start = concatenate(get(lower), inits);
  SmallVector<Type> types(ValueRange(start).getTypes());
  auto findRunning = [&](Value index) {
    return narrow(builder.less(lanes.varies(lower) ? index : splat(index),
                               getVector(upper)));
  };
  auto copy = scf::WhileOp::create(builder, types, start);
  builder.fill(copy.getBefore(), types, [&](ValueRange state) {
    return concatenate(isAnySet(findRunning(state[0])), state);
  });
  builder.fill(copy.getAfter(), types, [&](ValueRange state) {
    llvm::SaveAndRestore inLoop(mask, findRunning(state[0]));
    Values next = takeStep(state[0], state.drop_front());
    return concatenate(
        Value(arith::AddIOp::create(builder, state[0],
                                    lanes.varies(lower) ? splat(step) : step)),
        selectEach(mask, next, state.drop_front()));
  });
  bindAll(results, copy.getResults().drop_front());
}

void Widener::copyWhile(scf::WhileOp op) {
  Values inits = getLike(op.getInits(), op.getBeforeArguments());
  Values tested =
      concatenate(op.getConditionOp().getCondition(), op.getAfterArguments());
  SmallVector<Type> passedTypes;
  for (Value passed : op.getAfterArguments())
    passedTypes.push_back(lanes.varies(passed) ? widen(passed.getType())
                                               : passed.getType());
  if (!lanes.diverges(op)) {
    auto copy = scf::WhileOp::create(builder, passedTypes, inits);
    builder.fill(copy.getBefore(), ValueRange(inits), [&](ValueRange state) {
      return copyRegion(op.getBefore(), state, tested);
    });
    builder.fill(copy.getAfter(), passedTypes, [&](ValueRange passed) {
      return copyRegion(op.getAfter(), passed, op.getBeforeArguments());
    });
    return bindAll(op.getResults(), copy.getResults());
  }

  // The loop also carries the running lanes, and each lane's results as of its
  // last test. The state of a lane that has stopped is never looked at again.
  size_t count = op.getNumResults();
  Values start = {mask ? mask
                       : builder.constant(widen(builder.getI1Type()), 1)};
  for (Type type : passedTypes)
    start.push_back(builder.placeholder(type));
  SmallVector<Type> types(ValueRange(start).getTypes());
  types.append(passedTypes);
  start.append(inits);
  auto copy = scf::WhileOp::create(builder, types, start);
  builder.fill(copy.getBefore(), ValueRange(start), [&](ValueRange state) {
    llvm::SaveAndRestore inLoop(mask, state[0]);
    Values outcome =
        copyRegion(op.getBefore(), state.drop_front(1 + count), tested);
    ValueRange passed = ValueRange(outcome).drop_front();
    Value running = narrow(outcome[0]);
    return concatenate(
        concatenate({isAnySet(running), running},
                    selectEach(mask, passed, state.slice(1, count))),
        passed);
  });
  builder.fill(copy.getAfter(), types, [&](ValueRange state) {
    llvm::SaveAndRestore inLoop(mask, state[0]);
    return concatenate(state.take_front(1 + count),
                       copyRegion(op.getAfter(), state.drop_front(1 + count),
                                  op.getBeforeArguments()));
  });
  bindAll(op.getResults(), copy.getResults().slice(1, count));
}

} // namespace remora::nest
