//===- Logarithmic.cpp - log, and the functions built on it ---------------===//

#include "Coefficients.h"
#include "Functions.h"
#include "Parts.h"
#include <cmath>
#include <numbers>

namespace remora::lanes {

using std::numbers::ln2;

/// log(1 + f) = 2 atanh(s) for s = f / (2 + f). Writing 2s as f - s f keeps the
/// rounding of s out of the leading term.
Real log1pByAtanh(Real f, llvm::ArrayRef<double> atanhCoefficients) {
  Real s = f / (f + 2), z = s * s;
  Real p = polynomial(z, atanhCoefficients);
  return multiplyAdd(multiplyAdd(p, z + z, -f), s, f);
}

static Real logOfMantissa(Real mantissa) {
  Real f = mantissa - 1;
  if (!f.isSingle())
    return log1pByAtanh(f, coefficients::atanh64);
  Real p = polynomial(f, coefficients::log32);
  return multiplyAdd(p, f * f, f);
}

/// `combine` takes the exponent of `x`, and the natural logarithm of its
/// mantissa.
static Real buildLogarithm(Real x,
                           llvm::function_ref<Real(Real, Real)> combine) {
  Decomposed normal = decompose(x);
  Real usual = combine(normal.exponent, logOfMantissa(normal.mantissa));
  return patchRareLanes(usual, isNotPositiveNormal(x), [&] {
    Decomposed scaled = decompose(x * x.getIntegerThreshold());
    Real exponent = scaled.exponent - x.getFractionWidth();
    Real subnormal = combine(exponent, logOfMantissa(scaled.mantissa));
    Real positive = select(x > 1, x, subnormal);
    Mask isZero = isEqual(x, 0);
    Real other = select(isZero, x.of(-INFINITY), NAN);
    return select(x > 0, positive, other);
  });
}

Real buildLog(Real x) {
  return buildLogarithm(x, [](Real exponent, Real rest) {
    return multiplyAdd(exponent, ln2, rest);
  });
}

Real buildLog2(Real x) {
  return buildLogarithm(x, [](Real exponent, Real rest) {
    return multiplyAdd(rest, std::numbers::log2e, exponent);
  });
}

/// The first part of log10(2) is short, so a power of ten gives an integer.
Real buildLog10(Real x) {
  constexpr double high = 0x1.344p-2, low = 0x1.3509f79fef312p-18;
  return buildLogarithm(x, [](Real exponent, Real rest) {
    Real small = multiplyAdd(rest, std::numbers::log10e, exponent * low);
    return multiplyAdd(exponent, high, small);
  });
}

/// The logarithm of the rounded sum, corrected for what the rounding lost.
Real buildLog1p(Real x) {
  Real sum = x + 1;
  Real correction = (x - (sum - 1)) / sum;
  Real logarithm = buildLogarithm(sum, [&](Real exponent, Real rest) {
    return multiplyAdd(exponent, ln2, rest + correction);
  });
  return copySign(logarithm, x);
}

/// log(1 + `excess`), or log 2a where that is the same and a^2 may overflow.
static Real log1pOrLogOfTwice(Real excess, Real a) {
  Mask isHuge = a > 0x1p60;
  Real logarithm = buildLog1p(select(isHuge, a, excess));
  return logarithm + select(isHuge, a.of(ln2), 0);
}

Real buildAsinh(Real x) {
  Real a = absolute(x), square = a * a;
  Real excess = a + square / (squareRoot(square + 1) + 1);
  return copySign(log1pOrLogOfTwice(excess, a), x);
}

Real buildAcosh(Real x) {
  Real t = x - 1, twice = t + t;
  // With |t|, the root is NaN for every x below 1.
  Real root = squareRoot(multiplyAdd(t, absolute(t), twice));
  return log1pOrLogOfTwice(t + root, x);
}

Real buildAtanh(Real x) {
  Real a = absolute(x), gap = x.of(1) - a;
  return copySign(buildLog1p((a + a) / gap) * 0.5, x);
}

} // namespace remora::lanes
