//===- ShortSorts.cpp - Sorts of a few atoms, as networks -----------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

static std::optional<int64_t> findLength(Value vector) {
  if (auto stack = vector.getDefiningOp<StackOp>())
    return stack.getCells().size();
  auto build = vector.getDefiningOp<BuildOp>();
  return build ? getConstantIntValue(build.getExtent()) : std::nullopt;
}

/// Whether `a` belongs strictly after `b`. NaNs go last. Atoms of under 32 bits
/// are unsigned, and a `Char` is never large enough for that to matter.
static Value isAfter(LoopBuilder &builder, Value a, Value b) {
  if (isa<FloatType>(a.getType()))
    return builder.both(
        arith::CmpFOp::create(builder, arith::CmpFPredicate::UGT, a, b),
        arith::CmpFOp::create(builder, arith::CmpFPredicate::ORD, b, b));
  return arith::CmpIOp::create(builder,
                               a.getType().getIntOrFloatBitWidth() < 32
                                   ? arith::CmpIPredicate::ugt
                                   : arith::CmpIPredicate::sgt,
                               a, b);
}

bool expandShortSorts(Region &body) {
  constexpr int64_t longest = 9;
  bool changed = false;
  for (SortOp sort : collect<SortOp>(body)) {
    int64_t length = findLength(sort.getVector()).value_or(0);
    if (length < 1 || length > longest)
      continue;
    LoopBuilder builder(sort);
    Values atoms, positions;
    for (int64_t position = 0; position < length; ++position) {
      positions.push_back(builder.constant(position));
      atoms.push_back(builder.read(sort.getVector(), positions.back(),
                                   builder.constant(length)));
    }
    // Only neighbours are exchanged, so the sort is stable.
    for (int64_t round = 0; round < length; ++round)
      for (int64_t i = round % 2; i + 1 < length; i += 2) {
        Value swaps = isAfter(builder, atoms[i], atoms[i + 1]);
        for (Values *list : {&atoms, &positions}) {
          Value first = (*list)[i], second = (*list)[i + 1];
          (*list)[i] = builder.select(swaps, second, first);
          (*list)[i + 1] = builder.select(swaps, first, second);
        }
      }
    sort.replaceAllUsesWith(
        builder.stack(sort.getGrade() ? positions : atoms, {}));
    sort.erase();
    changed = true;
  }
  return changed;
}

} // namespace remora::nest
