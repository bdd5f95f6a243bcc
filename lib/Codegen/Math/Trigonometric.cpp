//===- Trigonometric.cpp - sin, cos, tan and their inverses ---------------===//

#include "Coefficients.h"
#include "Functions.h"
#include "Parts.h"
#include <numbers>

namespace remora::lanes {

using std::numbers::inv_pi;
using std::numbers::pi;

// Pi as sums of ever smaller parts. The short ones have 32 bits, so that their
// products are exact without a fused multiply-add.
static constexpr double piParts32[] = {0x1.921fb6p+1, -0x1.777a5cp-24,
                                       -0x1.ee59dap-49};
static constexpr double piParts64[] = {pi, 0x1.1a62633145c07p-53,
                                       -0x1.f1976b7ed8fbcp-109};
static constexpr double shortPiParts[] = {
    0x1.921fb544p+1, 0x1.0b4611a6p-33, 0x1.3198a2ep-68, 0x1.b839a252049c1p-103};

/// `angle - count * unit * pi`, accurate even when nearly all of it cancels.
static Real reduceAngle(Real angle, Real count, double unit) {
  bool fused = angle.emitter->hasFusedMultiplyAdd;
  if (!fused && angle.isSingle()) {
    Real wide = angle.widen();
    return reduceAngle(wide, count.widen(), unit).narrow();
  }
  for (double part : fused ? angle.pick(piParts32, piParts64) : shortPiParts)
    angle = multiplyAdd(count, -unit * part, angle);
  return angle;
}

static Real patchHugeAngles(Real result, Real angle, Fallback fallback) {
  double limit =
      angle.pick(0x1p17, angle.emitter->hasFusedMultiplyAdd ? 0x1p36 : 0x1p20);
  return patchRareLanes(result, angle > limit, fallback);
}

static Bits getSignBit(Real x) {
  Bits bits = x.asBits();
  return bits & x.of(-0.0).asBits();
}

/// The sine of an angle within a quarter turn of zero, negated if `halfTurns`
/// is odd. The clamp keeps rounding from carrying it past 1.
static Bits reducedSine(Real r, Bits halfTurns) {
  Real sine =
      oddPolynomial(r, r.pick(coefficients::sin32, coefficients::sin64));
  Bits bits = atLeast(atMost(sine, 1), -1).asBits();
  return bits ^ (halfTurns << (r.getWidth() - 1));
}

Real buildSin(Real x, Fallback fallback) {
  Real angle = absolute(x);
  auto [count, bits] = roundProduct(angle, inv_pi, 0);
  Bits sine = reducedSine(reduceAngle(angle, count, 1), bits);
  return patchHugeAngles((sine ^ getSignBit(x)).asReal(), angle, fallback);
}

Real buildCos(Real x, Fallback fallback) {
  Real angle = absolute(x);
  auto [count, bits] = roundProduct(multiplyAdd(angle, inv_pi, 0.5), 1, 0);
  Bits cosine = reducedSine(reduceAngle(angle, count - 0.5, 1), bits);
  return patchHugeAngles(cosine.asReal(), angle, fallback);
}

Real buildTan(Real x, Fallback fallback) {
  Real angle = absolute(x);
  auto [count, bits] = roundProduct(angle, 2 * inv_pi, 0);
  Real t = oddPolynomial(reduceAngle(angle, count, 0.5),
                         x.pick(coefficients::tan32, coefficients::tan64));
  Bits one = bits.of(1);
  Mask isOdd = (bits & one) >= one;
  Bits tangent = select(isOdd, x.of(-1) / t, t).asBits();
  return patchHugeAngles((tangent ^ getSignBit(x)).asReal(), angle, fallback);
}

/// asin a up to 1/2. Above that, where its slope grows without bound, acos a.
static Real asinOrAcos(Real a, Mask isSteep) {
  Real halfGap = multiplyAdd(a, -0.5, 0.5);
  Real root = select(isSteep, squareRoot(halfGap), a);
  Real square = select(isSteep, halfGap, a * a);
  Real p =
      polynomial(square, a.pick(coefficients::asin32, coefficients::asin64));
  Real angle = multiplyAdd(p * square, root, root);
  return select(isSteep, angle + angle, angle);
}

Real buildAsin(Real x) {
  Real a = absolute(x);
  Mask isSteep = a > 0.5;
  Real angle = asinOrAcos(a, isSteep);
  return copySign(select(isSteep, x.of(pi / 2) - angle, angle), x);
}

Real buildAcos(Real x) {
  Real a = absolute(x);
  Mask isSteep = a > 0.5, isNegative = x < 0;
  Real angle = asinOrAcos(a, isSteep);
  Real steep = select(isNegative, x.of(pi) - angle, angle);
  Real asin = copySign(angle, x);
  return select(isSteep, steep, x.of(pi / 2) - asin);
}

Real buildAtan2(Real y, Real x) {
  Real rise = absolute(y), run = absolute(x);
  Mask isSteep = rise > run;
  Real lesser = select(isSteep, run, rise),
       greater = select(isSteep, rise, run);
  // Two zeros and two infinities have no quotient.
  Mask isFlat = isEqual(rise, 0);
  Real ofEqual = select(isFlat, x.of(0), 1);
  Real quotient = lesser / greater;
  Real slope = select(isEqual(rise, run), ofEqual, quotient);
  Real angle =
      oddPolynomial(slope, x.pick(coefficients::atan32, coefficients::atan64));
  angle = select(isSteep, x.of(pi / 2) - angle, angle);
  Mask isBehind = copySign(x.of(1), x) < 0;
  return copySign(select(isBehind, x.of(pi) - angle, angle), y);
}

} // namespace remora::lanes
