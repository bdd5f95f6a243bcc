//===- Reductions.cpp - Several reductions as one -------------------------===//

#include "Fusion.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

static bool isNeededBefore(ReduceOp first, ReduceOp second) {
  return llvm::any_of(first->getUsers(), [&](Operation *user) {
    return !second->isBeforeInBlock(
        second->getBlock()->findAncestorOpInBlock(*user));
  });
}

/// Whether `second` needs nothing that comes after `first`. No check between
/// them can guard it if it reads only what `first` does.
static bool canRunWith(ReduceOp first, ReduceOp second) {
  bool needsLater = false;
  forEachInput(second, [&](Value input) {
    Operation *op = input.getDefiningOp();
    needsLater |= op && op->getBlock() == first->getBlock() &&
                  !op->isBeforeInBlock(first);
  });
  auto isReadByFirst = [&](ReadOp read) {
    return llvm::any_of(first.getItem().getOps<ReadOp>(), [&](ReadOp other) {
      return llvm::equal(
          read->getOperands(), other->getOperands(), [&](Value a, Value b) {
            return a == b || (a == second.getIndex() && b == first.getIndex());
          });
    });
  };
  return !needsLater && !holdsOp(*second, [&](Operation *op) {
    auto read = dyn_cast<ReadOp>(op);
    return read ? !isReadByFirst(read) : op != second && !isPure(op);
  });
}

/// Whether the two can run at once, and would then share their reads.
static Verdict<> checkMerge(ReduceOp first, ReduceOp second) {
  if (first.getLower() != second.getLower() ||
      first.getUpper() != second.getUpper())
    return Refusal{"the earlier one has another range"};
  if (first.getNumResults() + second.getNumResults() > cost::mostMergedResults)
    return Refusal{"they have too many totals"};
  if (!isMemoryEffectFree(first))
    return Refusal{"the earlier one makes a check"};
  if (isNeededBefore(first, second) && !canRunWith(first, second))
    return Refusal{"the earlier one is needed first"};
  // Operators of one op each keep their identities when they are side by side.
  auto isPlain = [](ReduceOp reduce) {
    return llvm::hasNItems(reduce.getCombine().front(),
                           reduce.getNumResults() + 1);
  };
  if (!isPlain(first) || !isPlain(second))
    return Refusal{"an operator is more than one op"};
  DenseSet<Value> arrays;
  first.getItem().walk([&](ReadOp read) { arrays.insert(read.getArray()); });
  if (!holdsOp(second.getItem(), [&](Operation *op) {
        auto read = dyn_cast<ReadOp>(op);
        return read && arrays.contains(read.getArray());
      }))
    return Refusal{"they read different arrays"};
  return granted;
}

static ReduceOp merge(ReduceOp first, ReduceOp second) {
  LoopBuilder builder(second);
  if (isNeededBefore(first, second))
    builder.setInsertionPoint(first);
  size_t count = first.getNumResults();
  ReduceOp merged = builder.reduce(
      first.getLower(), first.getUpper(),
      concatenate(first.getInits(), second.getInits()),
      [&](Value index) {
        return concatenate(builder.apply(first.getItem(), index),
                           builder.apply(second.getItem(), index));
      },
      [&](ValueRange operands) {
        ValueRange left = operands.take_front(operands.size() / 2),
                   right = operands.drop_front(operands.size() / 2);
        return concatenate(
            builder.combine(first.getCombine(), left.take_front(count),
                            right.take_front(count)),
            builder.combine(second.getCombine(), left.drop_front(count),
                            right.drop_front(count)));
      });
  first.replaceAllUsesWith(merged.getResults().take_front(count));
  second.replaceAllUsesWith(merged.getResults().drop_front(count));
  first.erase();
  second.erase();
  return merged;
}

bool mergeReductions(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](Block *block) {
    SmallVector<ReduceOp> earlier;
    for (ReduceOp reduce :
         llvm::make_early_inc_range(block->getOps<ReduceOp>())) {
      for (size_t i = earlier.size();
           i-- > earlier.size() -
                     std::min<size_t>(earlier.size(), cost::mergeLookBack);)
        if (log.admits("merge", reduce, checkMerge(earlier[i], reduce))) {
          reduce = merge(earlier[i], reduce);
          earlier.erase(earlier.begin() + i);
          changed = true;
        }
      earlier.push_back(reduce);
    }
  });
  return changed;
}

/// The reduction that is the whole item of `outer`, if it has the same operator
/// and starts from that operator's identity.
static ReduceOp findContinuation(ReduceOp outer) {
  auto inner = getYielded(outer.getItem())[0].getDefiningOp<ReduceOp>();
  if (!inner || inner->getParentOp() != outer || outer.getNumResults() != 1 ||
      inner.getNumResults() != 1)
    return nullptr;
  Operation *step = findKnownOperator(outer.getCombine(), 0),
            *innerStep = findKnownOperator(inner.getCombine(), 0);
  Attribute start;
  return step && innerStep && step->getName() == innerStep->getName() &&
                 matchPattern(inner.getInits()[0], m_Constant(&start)) &&
                 start == *arith::getNeutralElement(step)
             ? inner
             : nullptr;
}

/// The nested reductions, from `outer` in, that should be one. A contraction
/// is packed, which pays for dividing the position in one long reduction; any
/// other nest does better as it is.
static Verdict<SmallVector<ReduceOp>> findJoined(ReduceOp outer,
                                                 BuildOp columns) {
  SmallVector<ReduceOp> nest;
  for (ReduceOp level = outer; level; level = findContinuation(level)) {
    if (!startsAtZero(level) || !hasFixedRange(level, outer))
      return Refusal{"their ranges do not make a box"};
    nest.push_back(level);
  }
  if (!hasContractionItem(nest.back(), columns) || !isMemoryEffectFree(outer))
    return Refusal{"they are not a contraction's"};
  return nest;
}

static void join(MutableArrayRef<ReduceOp> nest) {
  ReduceOp outer = nest.front(), inner = nest.back();
  LoopBuilder builder(outer);
  IRMapping mapping;
  Values lengths = llvm::map_to_vector(nest, [&](ReduceOp level) {
    return builder.recompute(level.getUpper(), outer, mapping);
  });
  auto getItem = [&](Value position) {
    for (auto [level, index] :
         llvm::zip(nest, builder.delinearize(position, lengths)))
      mapping.map(level.getIndex(), index);
    return Values{
        builder.recompute(getYielded(inner.getItem())[0], outer, mapping)};
  };
  outer.replaceAllUsesWith(
      builder.reduce(outer.getLower(), builder.count(lengths), outer.getInits(),
                     getItem, [&](ValueRange operands) {
                       return builder.apply(outer.getCombine(), operands);
                     }));
  outer.erase();
}

/// Whether `inner` goes down the columns that `outer` goes across.
static Verdict<> checkExchange(ReduceOp outer, ReduceOp inner) {
  if (!hasFixedRange(inner, outer) || !isMemoryEffectFree(outer) ||
      !inner->hasOneUse() ||
      llvm::any_of(outer.getItem().getOps(), [&](Operation &op) {
        return &op != inner && (op.getNumRegions() || isa<ReadOp>(op));
      }))
    return Refusal{"the outer one does other work too"};
  DenseSet<Value> onOuter = findDependents(outer.getIndex()),
                  onInner = findDependents(inner.getIndex());
  int64_t votes = 0;
  inner.walk([&](ReadOp read) {
    auto findLast = [&](const DenseSet<Value> &dependents) {
      return llvm::find_if(llvm::reverse(read.getIndices()), [&](Value index) {
        return dependents.contains(index);
      });
    };
    if (onOuter.contains(read) && onInner.contains(read))
      votes += findLast(onOuter) < findLast(onInner) ? 1 : INT32_MIN;
  });
  if (votes <= 0 || cost::estimateTrips(outer) <= cost::mostUnrolledSteps)
    return Refusal{"they read in the order of memory, or the rows are short"};
  return granted;
}

static void exchange(ReduceOp outer, ReduceOp inner) {
  LoopBuilder builder(outer);
  IRMapping mapping;
  auto copy = [&](Value value) {
    return builder.recompute(value, outer, mapping);
  };
  auto reduceOver = [&](ReduceOp range, ReduceOp model,
                        function_ref<Value()> item) {
    Values bounds = llvm::map_to_vector(
        Values{range.getLower(), range.getUpper(), model.getInits()[0]}, copy);
    return builder
        .reduce(
            bounds[0], bounds[1], bounds[2],
            [&](Value index) {
              mapping.map(range.getIndex(), index);
              return Values{item()};
            },
            [&](ValueRange operands) {
              return builder.apply(model.getCombine(), operands);
            })
        .getResult(0);
  };
  outer.getResult(0).replaceAllUsesWith(reduceOver(inner, outer, [&] {
    return reduceOver(outer, inner,
                      [&] { return copy(getYielded(inner.getItem())[0]); });
  }));
  outer.erase();
}

bool exchangeReductions(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](ReduceOp outer) {
    ReduceOp inner = findContinuation(outer);
    if (inner && log.admits("exchange", outer, checkExchange(outer, inner))) {
      exchange(outer, inner);
      changed = true;
    }
  });
  return changed;
}

bool joinReductions(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](BuildOp columns) {
    for (ReduceOp outer :
         llvm::make_early_inc_range(columns.getBody().getOps<ReduceOp>())) {
      if (!findContinuation(outer))
        continue;
      if (auto nest = findJoined(outer, columns);
          log.admits("join", outer, nest)) {
        join(*nest);
        changed = true;
      }
    }
  });
  return changed;
}

} // namespace remora::nest
