//===- Powers.cpp - pow, cbrt and hypot -----------------------------------===//

#include "Coefficients.h"
#include "Functions.h"
#include "Parts.h"
#include "remora/Codegen/Math/Formulas.h"
#include <cmath>
#include <numbers>

namespace remora::lanes {

using std::numbers::ln2;
using std::numbers::log2e;

/// log x to about 63 bits, which pow needs because it scales the error by up to
/// 710. The terms 2s and 2s^3/3 of 2 atanh(s) are carried in two parts.
static Extended extendedLog(Real x) {
  constexpr double twoThirds = 2.0 / 3, twoThirdsLow = 0x1.5555555555555p-55;
  auto [m, e] = decompose(x);
  Real f = m - 1, divisor = m + 1;
  Real divisorLow = m - (divisor - 1), inverse = x.of(1) / divisor;
  Real s = f * inverse;
  Real sLow =
      multiplyAdd(-s, divisorLow, multiplyAdd(-s, divisor, f)) * inverse;
  auto [z, zLow] = multiplyExactly(s, s);
  auto [cube, cubeLow] = multiplyExactly(z, s);
  auto [third, low] = multiplyExactly(cube, twoThirds);
  low = multiplyAdd(multiplyAdd(zLow, s, cubeLow), twoThirds, low);
  low = multiplyAdd(cube, twoThirdsLow, low);
  // The derivative, 2 / (1 - z), carries the low part of s.
  Real slope = multiplyAdd(z + 1, z, 1);
  Real tail = polynomial(z, coefficients::atanhTail64) * z;
  low = multiplyAdd(multiplyAdd(tail, cube, slope * sLow), 2, low);
  Extended series = addExactly(s + s, third);
  Extended total = addExactly(e * getLn2High(x), series.high);
  low = multiplyAdd(e, getLn2Low(x), total.low + series.low) + low;
  return addExactly(total.high, low);
}

/// Rounds only once at the end, so that a power such as 10^2 is exact.
static Real extendedExp(Extended x) {
  Real high = clampExponent(x.high);
  auto [n, biased] = roundProduct(high, log2e, 2 * high.getExponentBias());
  Real coarse = multiplyAdd(n, -getLn2High(high), high);
  auto [r, rLow] = addExactly(coarse, multiplyAdd(n, -getLn2Low(high), x.low));
  auto [sum, low] = addExactly(r.of(1), r);
  Real p = polynomial(r, coefficients::expm164);
  low = multiplyAdd(rLow, sum, low);
  return scaleInHalves(sum + multiplyAdd(p, r * r, low), biased);
}

static Real positivePow(Real base, Real exponent) {
  if (!base.isSingle()) {
    Extended logarithm = extendedLog(base);
    auto [high, low] = multiplyExactly(logarithm.high, exponent);
    return extendedExp({high, multiplyAdd(logarithm.low, exponent, low)});
  }
  auto [m, e] = decompose(base.widen());
  Real logarithm =
      multiplyAdd(e, ln2, log1pByAtanh(m - 1, coefficients::atanhCoarse64));
  Real x = atLeast(atMost(logarithm * exponent.widen(), 90), -105);
  auto [n, biased] = roundProduct(x, log2e, x.getExponentBias());
  Real r = multiplyAdd(n, -ln2, x);
  Real p = multiplyAdd(polynomial(r, coefficients::expCoarse64), r, 1);
  return (p * powerOfTwo(biased, p)).narrow();
}

Real buildPow(Real base, Real exponent, Fallback fallback) {
  if (!base.isSingle() && !base.emitter->hasFusedMultiplyAdd)
    return fallback();
  Real a = absolute(base), size = absolute(exponent);
  Mask baseIsZero = isEqual(base, 0);
  Real result = positivePow(a, exponent);
  Mask vanishes = exponent > 0, diverges = exponent < 0;
  Real ofZero = select(diverges, base.of(INFINITY), 1);
  ofZero = select(vanishes, base.of(0), ofZero);
  result = select(baseIsZero, ofZero, result);

  Real shifted = size + base.getIntegerThreshold();
  Mask isWhole = isEqual(shifted - base.getIntegerThreshold(), size);
  Bits oddBit = shifted.asBits() << (base.getWidth() - 1);
  Bits sign = oddBit & base.asBits();
  Real ofWhole = (result.asBits() ^ sign).asReal();
  Mask isNegative = base < 0;
  Real ofFraction = select(isNegative, base.of(NAN), result);
  result = select(isWhole, ofWhole, ofFraction);

  Mask rareBase = isNotPositiveNormal(a);
  rareBase = rareBase & !baseIsZero;
  return patchRareLanes(result, rareBase | !(size < 0x1p23), fallback);
}

/// A polynomial gives over half of the bits, and a Newton step the rest.
Real buildCbrt(Real x) {
  constexpr double cbrt2 = 1.2599210498948732;
  Real a = absolute(x);
  Mask isSubnormal = a < x.getLeastNormal();
  auto [m, e] = decompose(select(isSubnormal, a * 0x1p60, a));
  e = select(isSubnormal, e - 60, e);
  auto [third, biased] = roundProduct(e, 1.0 / 3, x.getExponentBias());
  Real leftOver = multiplyAdd(third, -3, e);
  Mask isAbove = leftOver > 0, isBelow = leftOver < 0;
  auto raiseToLeftOver = [&](double base) {
    Real other = select(isBelow, x.of(1 / base), 1);
    return select(isAbove, x.of(base), other);
  };
  Real cube = m * raiseToLeftOver(2), f = m - 1;
  Real p = polynomial(f, x.pick(coefficients::cbrt32, coefficients::cbrt64));
  Real guess = multiplyAdd(p, f, 1);
  guess = guess * raiseToLeftOver(cbrt2);
  Real square = guess * guess, error = multiplyAdd(square, guess, -cube);
  Real root = guess - error / (square * 3);
  root = copySign(root * powerOfTwo(biased, x), x);
  Mask isPositive = a > 0;
  return select(isPositive & (a < INFINITY), root, x);
}

/// Scales by a power of two, so that the squares neither overflow nor vanish.
static Real buildHypot(Real x, Real y) {
  Real a = absolute(x), b = absolute(y);
  Mask isRising = a < b;
  Real lesser = select(isRising, a, b), greater = select(isRising, b, a);
  double limit = x.pick(0x1p50, 0x1p500), factor = x.pick(0x1p100, 0x1p600);
  Mask isHuge = greater > limit, isTiny = greater < 1 / limit;
  auto choose = [&](double ifHuge) {
    Real other = select(isTiny, x.of(1 / ifHuge), 1);
    return select(isHuge, x.of(ifHuge), other);
  };
  Real scale = choose(1 / factor);
  lesser = lesser * scale;
  greater = greater * scale;
  Real root = squareRoot(multiplyAdd(lesser, lesser, greater * greater));
  Real length = root * choose(factor);
  // An infinity wins even over a NaN.
  Mask isInfinite = isEqual(a, INFINITY);
  isInfinite = isInfinite | isEqual(b, INFINITY);
  return select(isInfinite, x.of(INFINITY), length);
}

} // namespace remora::lanes

mlir::Value remora::createHypot(mlir::OpBuilder &builder, mlir::Location loc,
                                mlir::Value x, mlir::Value y) {
  lanes::Emitter emitter{builder, loc, /*hasFusedMultiplyAdd=*/false};
  return lanes::buildHypot({{&emitter, x}}, {{&emitter, y}}).value;
}
