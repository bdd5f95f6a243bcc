//===- Exponential.cpp - exp, log, and the functions built on them --------===//

#include "Coefficients.h"
#include "Functions.h"
#include <cmath>
#include <numbers>

namespace remora::lanes {

using std::numbers::ln2;
using std::numbers::log2e;

/// ln 2 in two parts. The first is short, so its product with an exponent is
/// exact even without a fused multiply-add.
static double getLn2High(Real x) { return x.pick(0x1.62e4p-1, 0x1.62e42ffp-1); }
static double getLn2Low(Real x) {
  return x.pick(0x1.7f7d1cp-20, -0x1.718432a1b0e26p-35);
}

Rounded roundProduct(Real x, double factor, double bias) {
  double shifter = 1.5 * x.getIntegerThreshold() + bias;
  Real sum = multiplyAdd(x, factor, shifter);
  return {sum - shifter, sum.asBits()};
}

static Real powerOfTwo(Bits biased, Real like) {
  return (biased << like.getFractionWidth()).asReal();
}

/// Clamps to just past where exp overflows and underflows.
static Real clampExponent(Real x) {
  return atLeast(atMost(x, x.pick(89, 710)), x.pick(-104, -746));
}

/// Scales in two halves, since a whole power of two that leads to a subnormal
/// or an infinity has no normal representation.
static Real scaleInHalves(Real x, Bits twiceBiased) {
  Bits half = twiceBiased >> 1;
  Real partial = x * powerOfTwo(half, x);
  return partial * powerOfTwo(twiceBiased - half, x);
}

Real buildExp(Real x) {
  x = clampExponent(x);
  auto [n, biased] = roundProduct(x, log2e, 2 * x.getExponentBias());
  Real r = multiplyAdd(n, -getLn2Low(x), multiplyAdd(n, -getLn2High(x), x));
  Real p = polynomial(r, x.pick(coefficients::exp32, coefficients::exp64));
  return scaleInHalves(multiplyAdd(p, r, 1), biased);
}

/// exp(x) - 1 for |x| <= 40. The reduction's error grows with |x|, where the
/// callers saturate, so one part of ln 2 is enough.
static Real boundedExpm1(Real x) {
  auto [n, biased] = roundProduct(x, log2e, x.getExponentBias());
  Real r = multiplyAdd(n, -ln2, x);
  Real p = polynomial(r, x.pick(coefficients::expm132, coefficients::expm164));
  Real reduced = multiplyAdd(p, r * r, r);
  Real scale = powerOfTwo(biased, x);
  return multiplyAdd(scale, reduced, scale - 1);
}

Real buildTanh(Real x) {
  Real a = atMost(absolute(x), x.pick(10, 20));
  Real t = boundedExpm1(a + a);
  return copySign(t / (t + 2), x);
}

/// -log(1 - erf x) is so smooth that one polynomial serves until erf is 1.
Real buildErf(Real x) {
  Real a = atMost(absolute(x), x.pick(4, 6));
  Real p = polynomial(a, x.pick(coefficients::erf32, coefficients::erf64));
  return copySign(boundedExpm1(-multiplyAdd(p, a, a)), x);
}

namespace {
/// `mantissa * 2^exponent`, with the mantissa between sqrt(1/2) and sqrt(2).
struct Decomposed {
  Real mantissa, exponent;
};

/// An unevaluated sum, which has about twice the precision of one value.
struct Extended {
  Real high, low;
};
} // namespace

/// `x` must be positive and normal.
static Decomposed decompose(Real x) {
  Bits least = x.of(std::numbers::sqrt2 / 2).asBits();
  Bits offset = x.of(1).asBits() - least;
  Bits shifted = x.asBits() + offset;
  Bits fraction = shifted & shifted.of((1ULL << x.getFractionWidth()) - 1);
  // AVX2 cannot convert a 64-bit integer, so it goes into a float's low bits.
  Bits biased = shifted >> x.getFractionWidth();
  Real exponent = (biased ^ x.of(x.getIntegerThreshold()).asBits()).asReal() -
                  (x.getIntegerThreshold() + x.getExponentBias());
  return {(fraction + least).asReal(), exponent};
}

static Mask isNotPositiveNormal(Real x) {
  Bits least = x.of(x.getLeastNormal()).asBits();
  Bits count = x.of(INFINITY).asBits() - least;
  return x.asBits() - least >= count;
}

/// log(1 + f) = 2 atanh(s) for s = f / (2 + f). Writing 2s as f - s f keeps the
/// rounding of s out of the leading term.
static Real log1pByAtanh(Real f, llvm::ArrayRef<double> atanhCoefficients) {
  Real s = f / (f + 2), z = s * s;
  Real p = polynomial(z, atanhCoefficients);
  return multiplyAdd(multiplyAdd(p, z + z, -f), s, f);
}

static Real logOfParts(Decomposed parts) {
  Real f = parts.mantissa - 1;
  if (!f.isSingle())
    return multiplyAdd(parts.exponent, ln2,
                       log1pByAtanh(f, coefficients::atanh64));
  Real p = polynomial(f, coefficients::log32);
  return multiplyAdd(parts.exponent, ln2, multiplyAdd(p, f * f, f));
}

Real buildLog(Real x) {
  Real usual = logOfParts(decompose(x));
  return patchRareLanes(usual, isNotPositiveNormal(x), [&] {
    Decomposed parts = decompose(x * x.getIntegerThreshold());
    parts.exponent = parts.exponent - x.getFractionWidth();
    Real subnormal = logOfParts(parts);
    Real positive = select(x > 1, x, subnormal);
    Mask isZero = isEqual(x, 0);
    Real other = select(isZero, x.of(-INFINITY), NAN);
    return select(x > 0, positive, other);
  });
}

/// The exact sum, given that `large` is zero or the greater in magnitude.
static Extended addExactly(Real large, Real small) {
  Real sum = large + small;
  return {sum, (large - sum) + small};
}

static Extended multiplyExactly(Real left, Operand right) {
  Real product = left * right;
  return {product, multiplyAdd(left, right, -product)};
}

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

} // namespace remora::lanes
