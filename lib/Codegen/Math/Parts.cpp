//===- Parts.cpp - Floats in several parts --------------------------------===//

#include "Parts.h"
#include <cmath>
#include <numbers>

namespace remora::lanes {

Rounded roundProduct(Real x, double factor, double bias) {
  double shifter = 1.5 * x.getIntegerThreshold() + bias;
  Real sum = multiplyAdd(x, factor, shifter);
  return {sum - shifter, sum.asBits()};
}

Real powerOfTwo(Bits biased, Real like) {
  return (biased << like.getFractionWidth()).asReal();
}

Real scaleInHalves(Real x, Bits twiceBiased) {
  Bits half = twiceBiased >> 1;
  Real partial = x * powerOfTwo(half, x);
  return partial * powerOfTwo(twiceBiased - half, x);
}

Decomposed decompose(Real x) {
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

Mask isNotPositiveNormal(Real x) {
  Bits least = x.of(x.getLeastNormal()).asBits();
  Bits count = x.of(INFINITY).asBits() - least;
  return x.asBits() - least >= count;
}

double getLn2High(Real x) { return x.pick(0x1.62e4p-1, 0x1.62e42ffp-1); }
double getLn2Low(Real x) {
  return x.pick(0x1.7f7d1cp-20, -0x1.718432a1b0e26p-35);
}

Extended addExactly(Real large, Real small) {
  Real sum = large + small;
  return {sum, (large - sum) + small};
}

Extended addUnordered(Real left, Real right) {
  Real sum = left + right, rightPart = sum - left;
  Real leftError = left - (sum - rightPart);
  return {sum, leftError + (right - rightPart)};
}

Extended multiplyExactly(Real left, Operand right) {
  Real product = left * right;
  return {product, fusedMultiplyAdd(left, right, -product)};
}

} // namespace remora::lanes
