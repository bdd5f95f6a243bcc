//===- Gamma.cpp - lgamma -------------------------------------------------===//
//
// lgamma is zero wherever |Gamma| is 1: at 1, at 2, and twice between each two
// negative integers below -2. A sum of logarithms cancels there. So for small
// arguments Gamma itself is computed, in twice the precision of the result, and
// one logarithm is taken.
//
//===----------------------------------------------------------------------===//

#include "Coefficients.h"
#include "Parts.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "remora/Codegen/Math/Formulas.h"
#include <cmath>
#include <numbers>

using namespace mlir;

namespace remora::lanes {

template <typename Op>
static Real callMath(Real x) {
  Emitter *emitter = x.emitter;
  return {{emitter, Op::create(emitter->builder, emitter->location, x.value)}};
}

static Extended operator*(Extended left, Real right) {
  auto [high, low] = multiplyExactly(left.high, right);
  return {high, multiplyAdd(left.low, right, low)};
}

static SmallVector<Value> getParts(Real x) { return {x.value}; }
static SmallVector<Value> getParts(Extended x) {
  return {x.high.value, x.low.value};
}
static Real withParts(Real like, ValueRange parts) {
  return {{like.emitter, parts[0]}};
}
static Extended withParts(Extended like, ValueRange parts) {
  return {{{like.high.emitter, parts[0]}}, {{like.high.emitter, parts[1]}}};
}

/// `product` times `first`, `first + step`, ..., with `count` factors.
template <typename Number>
static Number multiplyProgression(Number product, Real first, Real step,
                                  Real count) {
  Emitter *emitter = first.emitter;
  OpBuilder &builder = emitter->builder;
  SmallVector<Value> initial = getParts(product);
  initial.append({first.value, count.value});
  auto getLast = [&](ValueRange state, size_t fromEnd) {
    return withParts(first, state.take_back(fromEnd));
  };
  auto goOn = [&](OpBuilder &, Location loc, ValueRange state) {
    scf::ConditionOp::create(builder, loc, (getLast(state, 1) > 0).value,
                             state);
  };
  auto multiply = [&](OpBuilder &, Location loc, ValueRange state) {
    Real factor = getLast(state, 2);
    SmallVector<Value> next = getParts(withParts(product, state) * factor);
    next.append({(factor + step).value, (getLast(state, 1) - 1).value});
    scf::YieldOp::create(builder, loc, next);
  };
  auto loop = scf::WhileOp::create(builder, emitter->location,
                                   ValueRange(initial).getTypes(), initial,
                                   goOn, multiply);
  return withParts(product, loop.getResults());
}

/// 1 / Gamma(1 + t) for |t| <= 1/2, by Horner's rule. The rounding errors of
/// the first terms are carried along.
static Extended extendedReciprocalGamma(Real t, size_t extendedTerms) {
  ArrayRef<double> highs = coefficients::gamma128,
                   lows = coefficients::gamma128Low;
  Extended sum = {polynomial(t, highs.drop_front(extendedTerms)), t.of(0)};
  auto step = [&](double high, double low) {
    Extended product = sum * t;
    sum = addUnordered(t.of(high), product.high);
    sum.low = sum.low + (product.low + low);
  };
  for (size_t term = extendedTerms; term--;)
    step(highs[term], lows[term]);
  step(1, 0);
  return addExactly(sum.high, sum.low);
}

/// -log |base / product| where `divides`, and -log |base * product| elsewhere.
static Real negatedLog(Extended base, Extended product, Mask divides) {
  // The argument is `high` times 1 + `error`.
  Real quotient = base.high / product.high;
  Real remainder = fusedMultiplyAdd(-quotient, product.high, base.high);
  remainder = remainder + multiplyAdd(-quotient, product.low, base.low);
  Extended whole = base * product.high;
  whole =
      addExactly(whole.high, multiplyAdd(base.high, product.low, whole.low));
  Real high = select(divides, quotient, whole.high);
  Real low = select(divides, remainder, whole.low);
  Real error = low / select(divides, base.high, whole.high);
  Real logarithm = callMath<math::LogOp>(absolute(high)) + error;
  return high.of(0) - logarithm;
}

/// Takes x to 1 + t by the rule Gamma(x + 1) = x Gamma(x), whose factors are
/// all exact. `f64` is already twice as precise as a result that `isSingle`.
static Real lgammaByRecurrence(Real x, Real nearest, bool isSingle) {
  Real t = x - nearest, one = x.of(1);
  Mask divides = nearest > 0;
  Real first = select(divides, x - 1, x), step = select(divides, x.of(-1), 1);
  Real count = absolute(nearest - 1);
  if (isSingle) {
    Real product = multiplyProgression(one, first, step, count);
    Real base = multiplyAdd(polynomial(t, coefficients::gamma64), t, 1);
    Real quotient = base / product;
    Real reciprocal = select(divides, quotient, base * product);
    Real logarithm = callMath<math::LogOp>(absolute(reciprocal));
    return x.of(0) - logarithm;
  }

  Extended product =
      multiplyProgression(Extended{one, x.of(0)}, first, step, count);
  product = addExactly(product.high, product.low);
  auto finish = [&](size_t extendedTerms) {
    return negatedLog(extendedReciprocalGamma(t, extendedTerms), product,
                      divides);
  };
  // The zeros at 1 and 2 are where t is 0. The others need extended precision
  // in every term that is above 2^-55.
  return branch(x < -2, [&] { return finish(18); }, [&] { return finish(3); });
}

/// Stirling's series for |x|. If x is negative, Gamma(x) Gamma(-x) is
/// -pi / (x sin(pi x)).
static Real lgammaByStirling(Real x, Real nearest) {
  using std::numbers::pi;
  constexpr double halfLogOfTwoPiOverE = 0.41893853320467274;
  constexpr double series[] = {1.0 / 12,    -1.0 / 360, 1.0 / 1260,
                               -1.0 / 1680, 1.0 / 1188, -691.0 / 360360};
  Real a = absolute(x), inverse = x.of(1) / a;
  Real small = multiplyAdd(polynomial(inverse * inverse, series), inverse,
                           halfLogOfTwoPiOverE);
  Mask isNegative = x < 0;
  small = branch(
      isNegative,
      [&] {
        Real sine =
            oddPolynomial(absolute(x - nearest) * pi, coefficients::sin64);
        return small + callMath<math::LogOp>(a * sine * std::numbers::inv_pi);
      },
      [&] { return small; });
  Real logarithm = callMath<math::LogOp>(a) - 1;
  Real result = multiplyAdd(a - 0.5, logarithm, small);
  return select(isNegative, -result, result);
}

static Real buildLgamma(Real x) {
  bool isSingle = x.isSingle();
  if (isSingle)
    x = x.widen();
  Real nearest = callMath<math::RoundEvenOp>(x);
  // Below this, no float is near enough to a pole for much to cancel.
  Mask isAboveLeast = x > (isSingle ? -20 : -64);
  Real result = branch(
      isAboveLeast & (x < 12),
      [&] { return lgammaByRecurrence(x, nearest, isSingle); },
      [&] { return lgammaByStirling(x, nearest); });
  Mask isWhole = isEqual(x, nearest), isPole = isWhole & (x < 1);
  result = select(isPole, x.of(INFINITY), result);
  return isSingle ? result.narrow() : result;
}

} // namespace remora::lanes

Value remora::createLgamma(OpBuilder &builder, Location loc, Value x) {
  lanes::Emitter emitter{builder, loc, /*hasFusedMultiplyAdd=*/false};
  return lanes::buildLgamma({{&emitter, x}}).value;
}
