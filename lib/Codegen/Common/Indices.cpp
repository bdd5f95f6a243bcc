//===- Indices.cpp - What the ranges of indices decide --------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

using Predicate = arith::CmpIPredicate;

static constexpr Refusal mayBeNegative = {"an operand may be negative"};

static Verdict<bool> decideComparison(Predicate predicate, const Polynomial &a,
                                      const Polynomial &b,
                                      IndexAnalysis &analysis) {
  bool isUnsigned = predicate >= Predicate::ult;
  if (isUnsigned && !(analysis.isNonNegative(a) && analysis.isNonNegative(b)))
    return mayBeNegative;
  // Each order that `a` and `b` may have is tried on two small numbers.
  auto holdsFor = [&](unsigned left, unsigned right) {
    return arith::applyCmpPredicate(predicate, APInt(8, left), APInt(8, right));
  };
  if (analysis.isNonNegative(b - a - 1))
    return holdsFor(0, 1);
  if (analysis.isNonNegative(a - b - 1))
    return holdsFor(1, 0);
  bool ifEqual = holdsFor(0, 0);
  if ((holdsFor(0, 1) != ifEqual && !analysis.isNonNegative(a - b)) ||
      (holdsFor(1, 0) != ifEqual && !analysis.isNonNegative(b - a)))
    return Refusal{"the ranges allow either outcome"};
  return ifEqual;
}

namespace {
struct Division {
  /// The quotient and the remainder, if the ranges give them.
  std::optional<std::pair<Polynomial, Polynomial>> exact;
};
} // namespace

static Verdict<Division> decideDivision(bool isSigned, const Polynomial &a,
                                        const Polynomial &b,
                                        IndexAnalysis &analysis) {
  if (!analysis.isNonNegative(a) || !analysis.isNonNegative(b))
    return mayBeNegative;
  if (analysis.isInRange(a, b))
    return Division{{{0, a}}};
  if (auto parts = a.divide(b); analysis.isInRange(parts.second, b))
    return Division{parts};
  if (!isSigned)
    return Refusal{"the ranges do not give the quotient"};
  return Division{};
}

static Value simplifyIndex(Operation *op, IndexAnalysis &analysis,
                           StepLog &log) {
  Value left = op->getOperand(0), right = op->getOperand(1);
  Polynomial a = analysis.get(left), b = analysis.get(right);
  LoopBuilder builder(op);
  if (auto compare = dyn_cast<arith::CmpIOp>(op)) {
    Verdict<bool> outcome =
        decideComparison(compare.getPredicate(), a, b, analysis);
    return log.admits("indices", op, outcome)
               ? builder.constant(compare.getType(), *outcome)
               : nullptr;
  }
  if (isa<arith::MaxSIOp>(op))
    return analysis.isNonNegative(a - b) ? left : nullptr;
  Verdict<Division> division =
      decideDivision(isa<arith::DivSIOp, arith::RemSIOp>(op), a, b, analysis);
  if (!log.admits("indices", op, division))
    return nullptr;
  bool isQuotient = isa<arith::DivUIOp, arith::DivSIOp>(op);
  if (!division->exact)
    return isQuotient ? builder.div(left, right) : builder.rem(left, right);
  auto [quotient, rest] = *division->exact;
  if (!isQuotient && rest == a)
    return left;
  return analysis.materialize(builder, isQuotient ? quotient : rest);
}

/// A length that is taken only where it is positive is a maximum, whose range
/// is known.
static Value simplifyClamp(arith::SelectOp choice, IndexAnalysis &analysis) {
  auto test = choice.getCondition().getDefiningOp<arith::CmpIOp>();
  if (!test || !isZeroInteger(choice.getFalseValue()) ||
      !choice.getType().isInteger(64) ||
      test.getLhs().getType() != choice.getType() ||
      !llvm::is_contained({Predicate::slt, Predicate::sgt},
                          test.getPredicate()))
    return nullptr;
  Polynomial gap = analysis.get(test.getLhs()) - analysis.get(test.getRhs());
  if (analysis.get(choice.getTrueValue()) !=
      (test.getPredicate() == Predicate::sgt ? gap : gap * -1))
    return nullptr;
  return LoopBuilder(choice).max(choice.getTrueValue(), choice.getFalseValue());
}

/// A division that rounds down is one that truncates, corrected where the
/// remainder is negative. By a power of two it is only a shift, or a mask.
static LogicalResult simplifyRoundingDown(arith::SelectOp choice,
                                          PatternRewriter &rewriter) {
  auto test = choice.getCondition().getDefiningOp<arith::CmpIOp>();
  auto rest = test ? test.getLhs().getDefiningOp<arith::RemSIOp>() : nullptr;
  Operation *corrected = choice.getTrueValue().getDefiningOp();
  if (!rest || test.getPredicate() != Predicate::slt ||
      !isZeroInteger(test.getRhs()) ||
      !isa_and_present<arith::AddIOp, arith::SubIOp>(corrected) ||
      corrected->getOperand(0) != choice.getFalseValue())
    return failure();
  auto quotient = choice.getFalseValue().getDefiningOp<arith::DivSIOp>();
  bool isRemainder = isa<arith::AddIOp>(corrected) &&
                     choice.getFalseValue() == rest &&
                     corrected->getOperand(1) == rest.getRhs();
  bool isQuotient = isa<arith::SubIOp>(corrected) && quotient &&
                    isOneInteger(corrected->getOperand(1)) &&
                    llvm::equal(quotient.getOperands(), rest.getOperands());
  if (!isRemainder && !isQuotient)
    return failure();
  int64_t divisor = getConstantIntValue(rest.getRhs()).value_or(0);
  if (divisor < 2 || !llvm::isPowerOf2_64(divisor))
    return rewriter.notifyMatchFailure(choice,
                                       "the divisor is not a power of two");

  LoopBuilder builder(choice.getLoc(), rewriter);
  if (isRemainder)
    rewriter.replaceOpWithNewOp<arith::AndIOp>(
        choice, rest.getLhs(), builder.constant(rest.getType(), divisor - 1));
  else
    rewriter.replaceOpWithNewOp<arith::ShRSIOp>(
        choice, rest.getLhs(),
        builder.constant(rest.getType(), llvm::Log2_64(divisor)));
  return success();
}

static bool comesAfter(OpOperand &use, ext::CheckOp check) {
  Operation *statement =
      check->getBlock()->findAncestorOpInBlock(*use.getOwner());
  return statement && check->isBeforeInBlock(statement);
}

/// After `check` has found an argument's extent to equal another number, has
/// both go by one name.
static bool useEqualExtent(ext::CheckOp check) {
  auto test = check.getCondition().getDefiningOp<arith::CmpIOp>();
  if (!test || test.getPredicate() != Predicate::eq)
    return false;
  Value extent = test.getLhs(), other = test.getRhs();
  if (!extent.getDefiningOp<InputOp>())
    std::swap(extent, other);
  if (!extent.getDefiningOp<InputOp>() || extent == other)
    return false;
  // Less is known of a computed size, but a loop need not carry it.
  bool isAsPlain = other.getDefiningOp<InputOp>() || getConstantIntValue(other);
  bool changed = false;
  extent.replaceUsesWithIf(other, [&](OpOperand &use) {
    bool replaces = comesAfter(use, check) &&
                    (isAsPlain || isa<LoopLikeOpInterface>(use.getOwner()));
    changed |= replaces;
    return replaces;
  });
  return changed;
}

/// An index from the end is -1 if it is before the start. After `check` has
/// found it in range, it is not.
static bool useIndexInRange(ext::CheckOp check) {
  auto test = check.getCondition().getDefiningOp<arith::CmpIOp>();
  auto choice = test ? test.getLhs().getDefiningOp<arith::SelectOp>() : nullptr;
  if (!choice || test.getPredicate() != Predicate::ult ||
      getConstantIntValue(choice.getFalseValue()) != -1)
    return false;
  bool changed = false;
  choice->replaceUsesWithIf(ValueRange(choice.getTrueValue()),
                            [&](OpOperand &use) {
                              bool isLater = comesAfter(use, check);
                              changed |= isLater;
                              return isLater;
                            });
  return changed;
}

/// After `check` has found a number to be natural, has its users take the
/// extent that is made of it. Sizes and bounds are then in the same terms.
static bool useExtentAfter(ext::CheckOp check) {
  auto test = check.getCondition().getDefiningOp<arith::CmpIOp>();
  if (!test || test.getPredicate() != Predicate::sge ||
      !isZeroInteger(test.getRhs()))
    return false;
  Value number = test.getLhs();
  auto isClamp = [&](Operation *user) {
    return isa<arith::MaxSIOp>(user) && isZeroInteger(user->getOperand(1));
  };
  auto isLater = [&](OpOperand &use) {
    return comesAfter(use, check) && !isClamp(use.getOwner());
  };
  if (isa_and_present<arith::AddIOp, arith::SubIOp, arith::MulIOp>(
          number.getDefiningOp()) ||
      llvm::none_of(number.getUsers(), isClamp) ||
      llvm::none_of(number.getUses(), isLater))
    return false;
  number.replaceUsesWithIf(LoopBuilder(check).max(number, test.getRhs()),
                           isLater);
  return true;
}

/// `passed` holds the conditions that are checked before `region` runs.
static bool useChecksIn(Region &region, SetVector<Value> &passed) {
  size_t outer = passed.size();
  bool changed = false;
  for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
    for (Region &inner : op.getRegions())
      changed |= useChecksIn(inner, passed);
    auto check = dyn_cast<ext::CheckOp>(op);
    if (check && passed.insert(check.getCondition())) {
      changed |= useExtentAfter(check) || useEqualExtent(check) ||
                 useIndexInRange(check);
    } else if (check) {
      check.erase();
      changed = true;
    }
  }
  while (passed.size() > outer)
    passed.pop_back();
  return changed;
}

bool useChecks(Region &body, StepLog &) {
  SetVector<Value> passed;
  return useChecksIn(body, passed);
}

bool simplifyIndices(Region &body, StepLog &log) {
  RewritePatternSet patterns(body.getContext());
  patterns.add(simplifyRoundingDown);
  bool changed = log.applyPatterns("shifts", body, std::move(patterns));
  // No pattern does for this: the analysis needs every value to stay.
  IndexAnalysis analysis;
  body.walk([&](Operation *op) {
    if (!isa<arith::CmpIOp, arith::DivUIOp, arith::DivSIOp, arith::RemUIOp,
             arith::RemSIOp, arith::MaxSIOp, arith::SelectOp>(op) ||
        op->use_empty() || !op->getOperand(1).getType().isInteger(64))
      return;
    auto choice = dyn_cast<arith::SelectOp>(op);
    if (Value simpler = choice ? simplifyClamp(choice, analysis)
                               : simplifyIndex(op, analysis, log)) {
      op->getResult(0).replaceAllUsesWith(simpler);
      changed = true;
    }
  });
  return changed;
}

} // namespace remora::nest
