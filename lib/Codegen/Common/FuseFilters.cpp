//===- FuseFilters.cpp - Reductions of what a filter keeps ----------------===//

#include "Fusion.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

/// The reduction over all the kept items that `user` reads one of them for.
static ReduceOp findReduction(Operation *user, FilterOp filter) {
  auto read = dyn_cast<ReadOp>(user);
  auto index = read ? dyn_cast<BlockArgument>(read.getIndices()[0]) : nullptr;
  auto reduce =
      index ? dyn_cast<ReduceOp>(index.getOwner()->getParentOp()) : nullptr;
  return reduce && reduce.getIndex() == index && startsAtZero(reduce) &&
                 reduce.getUpper() == filter.getCount() &&
                 reduce->getBlock() == filter->getBlock()
             ? reduce
             : nullptr;
}

static Verdict<SmallVector<ReduceOp>> matchReductions(FilterOp filter) {
  if (!isMemoryEffectFree(filter) || containsLoop(filter.getBody()))
    return Refusal{"its items hold a check or a loop"};
  SetVector<ReduceOp> reductions;
  for (Value array : filter.getArrays())
    for (Operation *user : array.getUsers())
      reductions.insert(findReduction(user, filter));
  if (reductions.contains(ReduceOp()))
    return Refusal{"its result is not only reduced"};
  for (ReduceOp reduce : reductions) {
    if (llvm::any_of(reduce.getIndex().getUsers(), [&](Operation *user) {
          auto read = dyn_cast<ReadOp>(user);
          return !read || read.getArray().getDefiningOp() != filter;
        }))
      return Refusal{"a reduction needs the positions of the kept items"};
    for (unsigned part = 0; part < reduce.getNumResults(); ++part)
      if (!findKnownOperator(reduce.getCombine(), part))
        return Refusal{"an operator has no known identity"};
  }
  int64_t weight = 0;
  for (Operation &op : filter.getBody().front())
    weight += cost::weigh(&op);
  if (reductions.size() > 1 && weight > cost::mostRefilteredWeight)
    return Refusal{"its items cost too much to compute again"};
  return SmallVector<ReduceOp>(reductions.getArrayRef());
}

/// Has `reduce` take every item of `filter`, with the identity for those that
/// are not kept.
static void reduceAllItems(ReduceOp reduce, FilterOp filter) {
  Region kept;
  kept.takeBody(reduce.getItem());
  reduce.getUpperMutable().set(filter.getExtent());
  LoopBuilder builder(reduce);
  builder.fill(reduce.getItem(), builder.getI64Type(), [&](ValueRange index) {
    Values items = builder.apply(filter.getBody(), index);
    for (Operation *user :
         llvm::make_early_inc_range(kept.getArgument(0).getUsers())) {
      auto array = cast<OpResult>(cast<ReadOp>(user).getArray());
      user->getResult(0).replaceAllUsesWith(items[array.getResultNumber()]);
      user->erase();
    }
    Values identities;
    for (unsigned part = 0; part < reduce.getNumResults(); ++part)
      identities.push_back(arith::ConstantOp::create(
          builder, findIdentity(findKnownOperator(reduce.getCombine(), part))));
    return builder.ifElse(
        items[0], [&] { return builder.apply(kept, index); },
        [&] { return identities; });
  });
}

bool fuseFilters(Region &body, StepLog &log) {
  bool changed = false;
  for (FilterOp filter : collect<FilterOp>(body)) {
    Verdict<SmallVector<ReduceOp>> reductions = matchReductions(filter);
    if (!log.admits("filters", filter, reductions))
      continue;
    for (ReduceOp reduce : *reductions)
      reduceAllItems(reduce, filter);
    LoopBuilder builder(filter);
    filter.getCount().replaceAllUsesWith(
        countKept(builder, filter.getBody(), filter.getExtent()).getResult(0));
    filter.erase();
    changed = true;
  }
  return changed;
}

} // namespace remora::nest
