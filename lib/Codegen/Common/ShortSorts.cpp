//===- ShortSorts.cpp - Sorts of a few atoms, as networks -----------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Support/Atoms.h"

using namespace mlir;

namespace remora::nest {

static std::optional<int64_t> findLength(Value vector) {
  if (auto stack = vector.getDefiningOp<StackOp>())
    return stack.getCells().size();
  auto build = vector.getDefiningOp<BuildOp>();
  return build ? getConstantIntValue(build.getExtent()) : std::nullopt;
}

/// Whether `a` belongs strictly after `b`. NaNs go last.
static Value isAfter(LoopBuilder &builder, Value a, Value b, Atom atom) {
  if (isFloat(atom))
    return builder.both(
        arith::CmpFOp::create(builder, arith::CmpFPredicate::UGT, a, b),
        arith::CmpFOp::create(builder, arith::CmpFPredicate::ORD, b, b));
  return arith::CmpIOp::create(builder,
                               isSigned(atom) ? arith::CmpIPredicate::sgt
                                              : arith::CmpIPredicate::ugt,
                               a, b);
}

static LogicalResult expandSort(SortOp sort, PatternRewriter &rewriter) {
  std::optional<int64_t> length = findLength(sort.getVector());
  if (!length)
    return rewriter.notifyMatchFailure(sort, "its length is not known");
  if (*length < 1 || *length > cost::longestSortingNetwork)
    return rewriter.notifyMatchFailure(sort, "it is empty or too long");

  LoopBuilder builder(sort);
  Values atoms, positions;
  for (int64_t position = 0; position < *length; ++position) {
    positions.push_back(builder.constant(position));
    atoms.push_back(builder.read(sort.getVector(), positions.back(),
                                 builder.constant(*length)));
  }
  // Only neighbours are exchanged, so the sort is stable.
  for (int64_t round = 0; round < *length; ++round)
    for (int64_t i = round % 2; i + 1 < *length; i += 2) {
      Value swaps =
          isAfter(builder, atoms[i], atoms[i + 1], Atom(sort.getAtom()));
      for (Values *list : {&atoms, &positions}) {
        Value first = (*list)[i], second = (*list)[i + 1];
        (*list)[i] = builder.select(swaps, second, first);
        (*list)[i + 1] = builder.select(swaps, first, second);
      }
    }
  rewriter.replaceOp(sort,
                     builder.stack(sort.getGrade() ? positions : atoms, {}));
  return success();
}

bool expandShortSorts(Region &body, StepLog &log) {
  RewritePatternSet patterns(body.getContext());
  patterns.add(expandSort);
  return log.applyPatterns("sorts", body, std::move(patterns));
}

} // namespace remora::nest
