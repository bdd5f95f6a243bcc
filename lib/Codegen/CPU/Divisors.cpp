//===- Divisors.cpp - Division by what does not change --------------------===//
//
// A division takes many times as long as a multiplication, and none of 64-bit
// integers runs in lanes. Both ways here give exactly what the division would.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

namespace {
/// A scalar divisor, and the outermost loop in which it does not change.
struct Divisor {
  Value scalar;
  Operation *loop = nullptr;
};
} // namespace

static Verdict<Divisor> findDivisor(Operation *division) {
  Divisor divisor{division->getOperand(1)};
  if (auto splat = divisor.scalar.getDefiningOp<vector::BroadcastOp>())
    divisor.scalar = splat.getSource();
  if (DenseElementsAttr all;
      matchPattern(divisor.scalar, m_Constant(&all)) && all.isSplat()) {
    LoopBuilder builder(division);
    divisor.scalar =
        arith::ConstantOp::create(builder, all.getSplatValue<TypedAttr>());
  }
  bool isRepeated = false;
  for (Operation *op = division->getParentOp();
       !op->hasTrait<OpTrait::IsIsolatedFromAbove>() &&
       isComputableBefore(divisor.scalar, op);
       op = op->getParentOp()) {
    isRepeated |= isLoop(op) && !isa<TasksOp>(op);
    if (isLoop(op))
      divisor.loop = op;
  }
  if (!isRepeated || isa<VectorType>(divisor.scalar.getType()))
    return Refusal{"its divisor changes with each step"};
  return divisor;
}

static Value repeatLike(LoopBuilder &builder, Value scalar, Value model) {
  return isa<VectorType>(model.getType())
             ? builder.createOrFold<vector::BroadcastOp>(model.getType(),
                                                         scalar)
             : scalar;
}

/// The high half of a product, for vectors by the products of 32-bit halves.
static Value multiplyHigh(LoopBuilder &builder, Value a, Value b) {
  if (!isa<VectorType>(a.getType()))
    return arith::MulUIExtendedOp::create(builder, a, b).getHigh();
  Value bits = builder.constant(a.getType(), 32),
        mask = builder.constant(a.getType(), UINT32_MAX);
  auto low = [&](Value x) { return arith::AndIOp::create(builder, x, mask); };
  auto high = [&](Value x) { return arith::ShRUIOp::create(builder, x, bits); };
  auto addProduct = [&](Value sum, Value x, Value y) {
    return arith::AddIOp::create(builder, sum,
                                 arith::MulIOp::create(builder, x, y));
  };
  Value first = addProduct(high(arith::MulIOp::create(builder, low(a), low(b))),
                           high(a), low(b)),
        second = addProduct(low(first), low(a), high(b));
  return addProduct(arith::AddIOp::create(builder, high(first), high(second)),
                    high(a), high(b));
}

namespace {

class ReciprocalRewriter {
public:
  /// Follows Granlund and Montgomery, "Division by Invariant Integers using
  /// Multiplication". A signed division is one of magnitudes.
  Value divideIntegers(Operation *op, Divisor divisor) {
    bool isSigned = isa<arith::DivSIOp, arith::RemSIOp>(op);
    Values &known = reciprocals[{divisor.scalar, divisor.loop, isSigned}];
    if (known.empty())
      known = prepareInteger(divisor, isSigned);
    LoopBuilder builder(op);
    Value dividend = op->getOperand(0);
    auto get = [&](unsigned part) {
      return repeatLike(builder, known[part], dividend);
    };
    Value magnitude =
        isSigned ? math::AbsIOp::create(builder, dividend) : dividend;
    Value high = multiplyHigh(builder, magnitude, get(0));
    Value excess = arith::ShRUIOp::create(
        builder, arith::SubIOp::create(builder, magnitude, high), get(1));
    Value quotient = arith::ShRUIOp::create(
        builder, arith::AddIOp::create(builder, high, excess), get(2));
    if (isSigned) {
      Value zero = builder.constant(dividend.getType(), 0);
      quotient = builder.select(
          builder.less(
              arith::XOrIOp::create(builder, dividend, op->getOperand(1)),
              zero),
          arith::SubIOp::create(builder, zero, quotient), quotient);
    }
    if (isa<arith::DivSIOp, arith::DivUIOp>(op))
      return quotient;
    return arith::SubIOp::create(
        builder, dividend,
        arith::MulIOp::create(builder, quotient, op->getOperand(1)));
  }

  /// Follows Brisebarre, Muller and Raina, "Accelerating Correctly Rounded
  /// Floating-Point Division when the Divisor Is Known in Advance". Where the
  /// correction could overflow or underflow, the divider does the work.
  Value divideFloats(Operation *op, Divisor divisor) {
    Values &known = reciprocals[{divisor.scalar, divisor.loop, false}];
    if (known.empty())
      known = prepareFloat(divisor);
    LoopBuilder builder(op);
    Value dividend = op->getOperand(0),
          reciprocal = repeatLike(builder, known[0], dividend);
    Value rough = arith::MulFOp::create(builder, dividend, reciprocal);
    Value rest =
        math::FmaOp::create(builder, arith::NegFOp::create(builder, rough),
                            op->getOperand(1), dividend);
    Value isNonZero =
        arith::CmpFOp::create(builder, arith::CmpFPredicate::UNE, dividend,
                              builder.placeholder(dividend.getType()));
    Value quotient = builder.select(
        isNonZero, math::FmaOp::create(builder, rest, reciprocal, rough),
        rough);
    Value isUnsafe = builder.both(
        isNonZero,
        isOutside(builder, rough, getSafeExponents(op).quotient, known[1]));
    return builder.ifElse(
        vector::ReductionOp::create(builder, vector::CombiningKind::OR,
                                    isUnsafe),
        [&] { return Values{builder.clone(*op)->getResult(0)}; },
        [&] { return Values{quotient}; })[0];
  }

private:
  /// The multiplier, and two shifts.
  static Values prepareInteger(Divisor divisor, bool isSigned) {
    hoistValue(divisor.scalar, divisor.loop);
    LoopBuilder builder(divisor.loop);
    Value magnitude = isSigned ? math::AbsIOp::create(builder, divisor.scalar)
                               : divisor.scalar,
          one = builder.constant(1);
    Value bits = builder.sub(
        builder.constant(64),
        math::CountLeadingZerosOp::create(
            builder, arith::SubIOp::create(builder, magnitude, one)));
    Value first = builder.min(bits, one);
    return {builder.callRuntime("remoraRtReciprocal", magnitude, one.getType()),
            first, builder.sub(bits, first)};
  }

  /// Magnitudes from 2^-e up to 2^e.
  struct SafeExponents {
    int64_t divisor, quotient;
  };
  static SafeExponents getSafeExponents(Operation *op) {
    return getElementTypeOrSelf(op->getResult(0)).isF64()
               ? SafeExponents{256, 600}
               : SafeExponents{30, 48};
  }

  /// Whether `number` is outside the safe range of `exponent`, which is empty
  /// unless `allowed`, an integer, has all its bits set.
  static Value isOutside(LoopBuilder &builder, Value number, int64_t exponent,
                         Value allowed) {
    auto real = cast<FloatType>(getElementTypeOrSelf(number));
    Type word = builder.getIntegerType(real.getWidth()), words = word;
    if (auto lanes = dyn_cast<VectorType>(number.getType()))
      words = lanes.clone(word);
    int64_t fraction = real.getFPMantissaWidth() - 1,
            bias = APFloat::semanticsMaxExponent(real.getFloatSemantics());
    Value distance = arith::SubIOp::create(
        builder,
        arith::BitcastOp::create(builder, words,
                                 math::AbsFOp::create(builder, number)),
        builder.constant(words, (bias - exponent) << fraction));
    Value span =
        builder.both(builder.constant(word, 2 * exponent << fraction), allowed);
    return arith::CmpIOp::create(builder, arith::CmpIPredicate::uge, distance,
                                 repeatLike(builder, span, distance));
  }

  /// The reciprocal, and an integer that is 0 if only zeros may use it.
  static Values prepareFloat(Divisor divisor) {
    hoistValue(divisor.scalar, divisor.loop);
    LoopBuilder builder(divisor.loop);
    Value number = divisor.scalar;
    Type type = number.getType(),
         word = builder.getIntegerType(type.getIntOrFloatBitWidth());
    auto constant = [&](double value) {
      return arith::ConstantOp::create(builder,
                                       builder.getFloatAttr(type, value));
    };
    Value reciprocal = arith::DivFOp::create(builder, constant(1), number);
    Value isUnsafe = isOutside(
        builder, number, getSafeExponents(reciprocal.getDefiningOp()).divisor,
        nullptr);
    // A zero takes only the sign of a tiny divisor, whose reciprocal overflows.
    Value isTiny = builder.both(
        arith::CmpFOp::create(builder, arith::CmpFPredicate::ONE, number,
                              constant(0)),
        arith::CmpFOp::create(builder, arith::CmpFPredicate::OEQ,
                              math::AbsFOp::create(builder, reciprocal),
                              constant(INFINITY)));
    return {builder.select(isTiny, number, reciprocal),
            arith::ExtSIOp::create(builder, word, builder.negate(isUnsafe))};
  }

  DenseMap<std::tuple<Value, Operation *, unsigned>, Values> reciprocals;
};

} // namespace

/// Whether the divider is what the loop around `division` waits for. It is
/// slowest, beside the other units, on the widest vectors.
static bool waitsForDivider(arith::DivFOp division, const Machine &machine) {
  auto type = dyn_cast<VectorType>(division.getType());
  APFloat known(0.0);
  if (!type || !machine.hasMasks() || type.getElementTypeBitWidth() < 32 ||
      type.getNumElements() * type.getElementTypeBitWidth() <
          machine.vectorBits ||
      (matchPattern(division.getRhs(), m_ConstantFloat(&known)) &&
       known.getExactInverse(nullptr)))
    return false;
  int64_t others = 0, divisions = 0;
  for (Operation &op : *division->getBlock())
    if (isa<arith::DivFOp, math::SqrtOp>(op))
      ++divisions;
    else if (op.getNumResults() && !isa<vector::BroadcastOp>(op) &&
             isa<FloatType>(getElementTypeOrSelf(op.getResult(0))))
      others += cost::countInstructions(op);
  return others < divisions * cost::instructionsPerFloatDivision;
}

void useReciprocals(Region &body, const Machine &machine, StepLog &log) {
  SmallVector<Operation *> divisions;
  body.walk([&](Operation *op) {
    auto real = dyn_cast<arith::DivFOp>(op);
    // LLVM does the same for a constant integer.
    if (real ? waitsForDivider(real, machine)
             : isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp,
                   arith::RemUIOp>(op) &&
                   !op->use_empty() &&
                   getElementTypeOrSelf(op->getResult(0)).isInteger(64) &&
                   !matchPattern(op->getOperand(1), m_Constant()))
      divisions.push_back(op);
  });
  ReciprocalRewriter rewriter;
  for (Operation *op : divisions) {
    Verdict<Divisor> divisor = findDivisor(op);
    if (divisor && isComputableBefore(op->getOperand(0), op->getParentOp()))
      divisor = Refusal{"it gives the same in every step"};
    if (!log.admits("divisors", op, divisor))
      continue;
    op->getResult(0).replaceAllUsesWith(
        isa<arith::DivFOp>(op) ? rewriter.divideFloats(op, *divisor)
                               : rewriter.divideIntegers(op, *divisor));
  }
  for (Operation *op : divisions)
    if (op->use_empty())
      op->erase();
}

} // namespace remora::nest
