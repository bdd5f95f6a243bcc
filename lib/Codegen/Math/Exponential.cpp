//===- Exponential.cpp - exp, and the functions built on it ---------------===//

#include "Coefficients.h"
#include "Functions.h"
#include "Parts.h"
#include <numbers>

namespace remora::lanes {

using std::numbers::ln2;
using std::numbers::log2e;

Real clampExponent(Real x) {
  return atLeast(atMost(x, x.pick(89, 710)), x.pick(-104, -746));
}

static Real subtractLn2(Real x, Real count) {
  return multiplyAdd(count, -getLn2Low(x),
                     multiplyAdd(count, -getLn2High(x), x));
}

/// These two take |r| <= ln(2) / 2.
static Real reducedExp(Real r) {
  Real p = polynomial(r, r.pick(coefficients::exp32, coefficients::exp64));
  return multiplyAdd(p, r, 1);
}

static Real reducedExpm1(Real r) {
  Real p = polynomial(r, r.pick(coefficients::expm132, coefficients::expm164));
  return multiplyAdd(p, r * r, r);
}

Real buildExp(Real x) {
  x = clampExponent(x);
  auto [n, biased] = roundProduct(x, log2e, 2 * x.getExponentBias());
  return scaleInHalves(reducedExp(subtractLn2(x, n)), biased);
}

Real buildExp2(Real x) {
  x = atLeast(atMost(x, x.pick(129, 1025)), x.pick(-151, -1076));
  auto [n, biased] = roundProduct(x, 1, 2 * x.getExponentBias());
  return scaleInHalves(reducedExp((x - n) * ln2), biased);
}

/// Computes half of the result, whose power of two cannot overflow.
Real buildExpm1(Real x) {
  Real bounded = atLeast(atMost(x, x.pick(89, 710)), -40);
  auto [n, biased] = roundProduct(bounded, log2e, x.getExponentBias() - 1);
  Real scale = powerOfTwo(biased, x);
  Real reduced = reducedExpm1(subtractLn2(bounded, n));
  Real half = multiplyAdd(scale, reduced, scale - 0.5);
  Mask isTiny = absolute(x) < 0x1p-60;
  return select(isTiny, x, half + half);
}

/// exp(a) / 2 for a >= 0, which is finite a little further than exp(a).
static Real halfExp(Real a) {
  a = atMost(a, a.pick(90, 711));
  auto [n, biased] = roundProduct(a, log2e, 2 * a.getExponentBias() - 1);
  return scaleInHalves(reducedExpm1(subtractLn2(a, n)) + 1, biased);
}

Real buildSinh(Real x) {
  Real a = absolute(x), half = halfExp(a);
  Real small =
      oddPolynomial(a, x.pick(coefficients::sinh32, coefficients::sinh64));
  Real large = half - x.of(0.25) / half;
  return copySign(select(a < 1, small, large), x);
}

Real buildCosh(Real x) {
  Real half = halfExp(absolute(x));
  return half + x.of(0.25) / half;
}

/// exp(x) - 1 for |x| <= 40. The reduction's error grows with |x|, where the
/// callers saturate, so one part of ln 2 is enough.
static Real boundedExpm1(Real x) {
  auto [n, biased] = roundProduct(x, log2e, x.getExponentBias());
  Real reduced = reducedExpm1(multiplyAdd(n, -ln2, x));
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

/// erfc a = exp(q - a^2) / (1 + 2a), where q stays between 0 and 0.26.
Real buildErfc(Real x) {
  Real a = atMost(absolute(x), x.pick(10.1, 27.3));
  Real t = a / (a + 2);
  Real p =
      polynomial(t - 0.5, x.pick(coefficients::erfc32, coefficients::erfc64));
  // Rounding a^2 would cost hundreds of ulps. That of `upper` is exact.
  unsigned lowerBits = x.getFractionWidth() / 2 + 1;
  Real upper = (a.asBits() >> lowerBits << lowerBits).asReal();
  Real square = upper * upper, excess = upper - a;
  Real rest = multiplyAdd(p, t, excess * (upper + a));
  auto [divisor, divisorLow] = addUnordered(a.of(1), a + a);
  rest = rest - divisorLow / divisor;

  auto [n, biased] =
      roundProduct(rest - square, log2e, 2 * x.getExponentBias());
  Real coarse = multiplyAdd(n, -getLn2High(x), -square);
  Real r = coarse + multiplyAdd(n, -getLn2Low(x), rest);
  Real tail = scaleInHalves((reducedExpm1(r) + 1) / divisor, biased);
  Mask isNegative = x < 0;
  return select(isNegative, x.of(2) - tail, tail);
}

} // namespace remora::lanes
