//===- Functions.h - The formulas of the math functions ---------*- C++ -*-===//

#ifndef REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H
#define REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H

#include "Lanes.h"

namespace remora::lanes {

/// Builds the call to the C library that is right for every input.
using Fallback = llvm::function_ref<Real()>;

/// Clamps to just past where exp overflows and underflows.
Real clampExponent(Real x);
Real buildExp(Real x);
Real buildExp2(Real x);
Real buildExpm1(Real x);
Real buildSinh(Real x);
Real buildCosh(Real x);
Real buildTanh(Real x);
Real buildErf(Real x);
Real buildErfc(Real x);

Real log1pByAtanh(Real f, llvm::ArrayRef<double> atanhCoefficients);
Real buildLog(Real x);
Real buildLog2(Real x);
Real buildLog10(Real x);
Real buildLog1p(Real x);
Real buildAsinh(Real x);
Real buildAcosh(Real x);
Real buildAtanh(Real x);

Real buildCbrt(Real x);
Real buildPow(Real base, Real exponent, Fallback fallback);

Real buildSin(Real x, Fallback fallback);
Real buildCos(Real x, Fallback fallback);
Real buildTan(Real x, Fallback fallback);
Real buildAsin(Real x);
Real buildAcos(Real x);
Real buildAtan2(Real y, Real x);

} // namespace remora::lanes

#endif // REMORA_LIB_CODEGEN_MATH_FUNCTIONS_H
