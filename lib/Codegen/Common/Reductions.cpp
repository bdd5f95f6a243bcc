//===- Reductions.cpp - Several reductions as one -------------------------===//

#include "Fusion.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

/// Whether `first` can wait for `second`, and would then share its reads.
static Verdict<> checkMerge(ReduceOp first, ReduceOp second) {
  if (first.getLower() != second.getLower() ||
      first.getUpper() != second.getUpper())
    return Refusal{"the earlier one has another range"};
  if (first.getNumResults() + second.getNumResults() > cost::mostMergedResults)
    return Refusal{"they have too many totals"};
  if (!isMemoryEffectFree(first))
    return Refusal{"the earlier one makes a check"};
  for (Operation *user : first->getUsers())
    if (!second->isBeforeInBlock(
            second->getBlock()->findAncestorOpInBlock(*user)))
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
