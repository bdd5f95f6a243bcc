//===- Functions.h - The formulas of the math functions ---------*- C++ -*-===//

#ifndef REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H
#define REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H

#include "Lanes.h"

namespace remora::lanes {

/// Builds the call to the C library that is right for every input.
using Fallback = llvm::function_ref<Real()>;

/// A value rounded to an integer by adding a large constant, which leaves the
/// integer, plus a chosen bias, in the low bits of the sum.
struct Rounded {
  Real integer;
  Bits biased;
};
Rounded roundProduct(Real x, double factor, double bias);

Real buildExp(Real x);
Real buildLog(Real x);
Real buildTanh(Real x);
Real buildErf(Real x);
Real buildPow(Real base, Real exponent, Fallback fallback);

Real buildSin(Real x, Fallback fallback);
Real buildCos(Real x, Fallback fallback);
Real buildTan(Real x, Fallback fallback);
Real buildAtan2(Real y, Real x);

} // namespace remora::lanes

#endif // REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H
