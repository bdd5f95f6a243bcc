//===- Simplify.cpp - Indices, short loops and invariants -----------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

static Value simplifyIndex(Operation *op, IndexAnalysis &analysis) {
  using Predicate = arith::CmpIPredicate;
  Value left = op->getOperand(0), right = op->getOperand(1);
  Polynomial a = analysis.get(left), b = analysis.get(right);
  LoopBuilder builder(op);
  if (auto compare = dyn_cast<arith::CmpIOp>(op)) {
    Predicate predicate = compare.getPredicate();
    if (predicate >= Predicate::ult &&
        !(analysis.isNonNegative(a) && analysis.isNonNegative(b)))
      return nullptr;
    // Which outcomes are possible, and which of them make the comparison true.
    enum Outcome { Less = 1, Equal = 2, Greater = 4 };
    static constexpr int accepted[] = {
        Equal,   Less | Greater,  Less, Less | Equal,
        Greater, Greater | Equal, Less, Less | Equal,
        Greater, Greater | Equal};
    int possible = analysis.isNonNegative(b - a - 1) ? Less
                   : analysis.isNonNegative(a - b - 1)
                       ? Greater
                       : Equal | (analysis.isNonNegative(a - b) ? 0 : Less) |
                             (analysis.isNonNegative(b - a) ? 0 : Greater);
    int holds = possible & accepted[unsigned(predicate)];
    return holds && holds != possible
               ? nullptr
               : builder.constant(compare.getType(), holds != 0);
  }
  if (!analysis.isNonNegative(a) || !analysis.isNonNegative(b))
    return nullptr;
  bool isQuotient = isa<arith::DivUIOp, arith::DivSIOp>(op);
  if (analysis.isInRange(a, b))
    return isQuotient ? builder.constant(0) : left;
  if (auto [quotient, rest] = a.divide(b); analysis.isInRange(rest, b))
    return analysis.materialize(builder, isQuotient ? quotient : rest);
  if (isa<arith::DivSIOp, arith::RemSIOp>(op))
    return isQuotient ? builder.div(left, right) : builder.rem(left, right);
  return nullptr;
}

/// A division that rounds down is one that truncates, corrected where the
/// remainder is negative. By a power of two it is only a shift, or a mask.
static Value simplifyRoundingDown(arith::SelectOp choice) {
  auto test = choice.getCondition().getDefiningOp<arith::CmpIOp>();
  auto rest = test ? test.getLhs().getDefiningOp<arith::RemSIOp>() : nullptr;
  Operation *corrected = choice.getTrueValue().getDefiningOp();
  int64_t divisor = rest ? getConstantIntValue(rest.getRhs()).value_or(0) : 0;
  if (divisor < 2 || !llvm::isPowerOf2_64(divisor) ||
      test.getPredicate() != arith::CmpIPredicate::slt ||
      !isZeroInteger(test.getRhs()) ||
      !isa_and_present<arith::AddIOp, arith::SubIOp>(corrected) ||
      corrected->getOperand(0) != choice.getFalseValue())
    return nullptr;
  LoopBuilder builder(choice);
  if (isa<arith::AddIOp>(corrected) && choice.getFalseValue() == rest &&
      corrected->getOperand(1) == rest.getRhs())
    return arith::AndIOp::create(builder, rest.getLhs(),
                                 builder.constant(rest.getType(), divisor - 1));
  auto quotient = choice.getFalseValue().getDefiningOp<arith::DivSIOp>();
  if (!isa<arith::SubIOp>(corrected) || !quotient ||
      !isOneInteger(corrected->getOperand(1)) ||
      !llvm::equal(quotient.getOperands(), rest.getOperands()))
    return nullptr;
  return arith::ShRSIOp::create(
      builder, rest.getLhs(),
      builder.constant(rest.getType(), llvm::Log2_64(divisor)));
}

bool simplifyIndices(Region &body) {
  bool changed = false;
  IndexAnalysis analysis;
  body.walk([&](Operation *op) {
    auto choice = dyn_cast<arith::SelectOp>(op);
    if (Value simpler = choice && !op->use_empty()
                            ? simplifyRoundingDown(choice)
                            : Value()) {
      choice.replaceAllUsesWith(simpler);
      changed = true;
    }
    if (!isa<arith::CmpIOp, arith::DivUIOp, arith::DivSIOp, arith::RemUIOp,
             arith::RemSIOp>(op) ||
        op->use_empty() || !op->getOperand(0).getType().isInteger(64))
      return;
    if (Value simpler = simplifyIndex(op, analysis)) {
      op->getResult(0).replaceAllUsesWith(simpler);
      changed = true;
    }
  });
  return changed;
}

bool unrollShortLoops(Region &body) {
  constexpr int64_t mostCells = 4, mostSteps = 8, mostOps = 400;
  bool changed = false;
  body.walk([&](Operation *op) {
    if (!isa<BuildOp, ReduceOp>(op) &&
        !(isa<scf::ForOp>(op) && llvm::none_of(op->getResultTypes(), getRank)))
      return;
    LoopRange range = *getLoopRange(op->getRegion(0));
    std::optional<int64_t> lower = range.lower
                                       ? getConstantIntValue(range.lower)
                                       : 0,
                           upper = getConstantIntValue(range.upper);
    auto build = dyn_cast<BuildOp>(op);
    auto loop = dyn_cast<scf::ForOp>(op);
    if (!lower || !upper || *lower < 0 ||
        *upper > *lower + (build ? mostCells : mostSteps) ||
        (loop && getConstantIntValue(loop.getStep()) != 1))
      return;
    int64_t trips = *upper > *lower ? *upper - *lower : 0;
    auto isInRegisters = [](Value cell) {
      return !getRank(cell.getType()) || cell.getDefiningOp<StackOp>();
    };
    if (trips * countOps(op) > mostOps ||
        (build && (!trips || !llvm::all_of(build.getCells(), isInRegisters))))
      return;

    LoopBuilder builder(op);
    Values results(build ? ValueRange()
                         : op->getOperands().take_back(op->getNumResults()));
    SmallVector<Values> cells(op->getNumResults());
    for (int64_t index = *lower; index < *lower + trips; ++index) {
      Values yielded = builder.apply(
          op->getRegion(0),
          concatenate(builder.constant(index), loop ? results : Values()));
      for (auto [list, cell] : llvm::zip(cells, yielded))
        list.push_back(cell);
      if (!build)
        results = loop ? yielded
                       : llvm::map_to_vector(builder.combine(op->getRegion(1),
                                                             results, yielded),
                                             settleSum);
    }
    for (unsigned result = 0; build && result < cells.size(); ++result)
      results.push_back(
          builder.stack(cells[result], build.getExtentsOfCell(result)));
    op->replaceAllUsesWith(results);
    op->erase();
    changed = true;
  });
  return changed;
}

/// Whether `first` can wait for `second`, and would then share its reads.
static bool canMerge(ReduceOp first, ReduceOp second) {
  constexpr unsigned mostResults = 16;
  if (first.getLower() != second.getLower() ||
      first.getUpper() != second.getUpper() ||
      first.getNumResults() + second.getNumResults() > mostResults ||
      !isMemoryEffectFree(first))
    return false;
  for (Operation *user : first->getUsers())
    if (!second->isBeforeInBlock(
            second->getBlock()->findAncestorOpInBlock(*user)))
      return false;
  DenseSet<Value> arrays;
  first.getItem().walk([&](ReadOp read) { arrays.insert(read.getArray()); });
  // Operators of one op each keep their identities when they are side by side.
  auto isPlain = [](ReduceOp reduce) {
    return llvm::hasNItems(reduce.getCombine().front(),
                           reduce.getNumResults() + 1);
  };
  return isPlain(first) && isPlain(second) &&
         second.getItem()
             .walk([&](ReadOp read) {
               return arrays.contains(read.getArray()) ? WalkResult::interrupt()
                                                       : WalkResult::advance();
             })
             .wasInterrupted();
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

bool mergeReductions(Region &body) {
  bool changed = false;
  body.walk([&](Block *block) {
    constexpr size_t lookBack = 8;
    SmallVector<ReduceOp> earlier;
    for (ReduceOp reduce :
         llvm::make_early_inc_range(block->getOps<ReduceOp>())) {
      for (size_t i = earlier.size();
           i-- > earlier.size() - std::min(earlier.size(), lookBack);)
        if (canMerge(earlier[i], reduce)) {
          reduce = merge(earlier[i], reduce);
          earlier.erase(earlier.begin() + i);
          changed = true;
        }
      earlier.push_back(reduce);
    }
  });
  return changed;
}

bool hoistInvariants(Region &body) {
  bool changed = false;
  body.walk([&](Operation *loop) {
    std::optional<LoopRange> range = loop->getNumRegions() && isLoop(loop)
                                         ? getLoopRange(loop->getRegion(0))
                                         : std::nullopt;
    if (!range)
      return;
    bool isAfterCheck = false;
    for (Operation &op : llvm::make_early_inc_range(
             loop->getRegion(0).front().without_terminator())) {
      bool hasEffects = !isMemoryEffectFree(&op), isInvariant = !hasEffects;
      isAfterCheck |= hasEffects;
      forEachInput(&op, [&](Value input) {
        isInvariant = isInvariant && !isDefinedIn(input, loop);
      });
      auto build = dyn_cast<BuildOp>(op);
      bool isNest = isa<ReduceOp>(op) || (build && !isView(build));
      if (!isInvariant ||
          !(isNest ? !isAfterCheck : isPure(&op) && !isa<StackOp>(op)))
        continue;
      // A nest that is lifted out of a loop that never runs must do nothing.
      if (isNest) {
        LoopBuilder builder(loop);
        OpOperand &upper = op.getOpOperand(build ? 0 : 1);
        Value runs = builder.less(
            range->lower ? range->lower : builder.constant(0), range->upper);
        upper.set(builder.select(
            runs, upper.get(), build ? builder.constant(0) : op.getOperand(0)));
      }
      op.moveBefore(loop);
      changed = true;
    }
  });
  return changed;
}

} // namespace remora::nest
