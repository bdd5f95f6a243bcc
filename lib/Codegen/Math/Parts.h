//===- Parts.h - Floats in several parts ------------------------*- C++ -*-===//

#ifndef REMORA_LIB_CODEGEN_MATH_PARTS_H
#define REMORA_LIB_CODEGEN_MATH_PARTS_H

#include "Lanes.h"

namespace remora::lanes {

/// A value rounded to an integer by adding a large constant, which leaves the
/// integer, plus a chosen bias, in the low bits of the sum.
struct Rounded {
  Real integer;
  Bits biased;
};
Rounded roundProduct(Real x, double factor, double bias);

Real powerOfTwo(Bits biased, Real like);
/// Scales in two halves, since a whole power of two that leads to a subnormal
/// or an infinity has no normal representation.
Real scaleInHalves(Real x, Bits twiceBiased);

/// `mantissa * 2^exponent`, with the mantissa between sqrt(1/2) and sqrt(2).
struct Decomposed {
  Real mantissa, exponent;
};
/// `x` must be positive and normal.
Decomposed decompose(Real x);
Mask isNotPositiveNormal(Real x);

/// ln 2 in two parts. The first is short, so its product with an exponent is
/// exact even without a fused multiply-add.
double getLn2High(Real like);
double getLn2Low(Real like);

/// An unevaluated sum, which has about twice the precision of one value.
struct Extended {
  Real high, low;
};
/// The exact sum, given that `large` is zero or the greater in magnitude.
Extended addExactly(Real large, Real small);
/// The exact sum of any two values.
Extended addUnordered(Real left, Real right);
/// This takes a fused multiply-add, even where that is a call.
Extended multiplyExactly(Real left, Operand right);

} // namespace remora::lanes

#endif // REMORA_LIB_CODEGEN_MATH_PARTS_H
