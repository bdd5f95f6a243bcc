//===- Lanes.h - Arithmetic notation for building ops -----------*- C++ -*-===//
//
// Lets a math function be written as its formula. Each operator builds one op,
// on scalars or vectors alike.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_LIB_CODEGEN_MATH_LANES_H
#define REMORA_LIB_CODEGEN_MATH_LANES_H

#include "mlir/IR/Builders.h"

namespace remora::lanes {

struct Emitter {
  mlir::OpBuilder builder;
  mlir::Location location;
  bool hasFusedMultiplyAdd;
};

struct Lanes {
  Emitter *emitter;
  mlir::Value value;
};

struct Mask : Lanes {};
struct Real;

/// The representation of a Real, as an unsigned integer.
struct Bits : Lanes {
  /// A constant of this type.
  Bits of(uint64_t constant) const;
  Real asReal() const;
};

struct Real : Lanes {
  /// A constant of this type.
  Real of(double constant) const;
  Bits asBits() const;
  Real widen() const;
  Real narrow() const;

  bool isSingle() const;
  /// The first argument for `f32`, and the second for `f64`.
  double pick(double single, double wide) const {
    return isSingle() ? single : wide;
  }
  llvm::ArrayRef<double> pick(llvm::ArrayRef<double> single,
                              llvm::ArrayRef<double> wide) const {
    return isSingle() ? single : wide;
  }
  unsigned getWidth() const { return isSingle() ? 32 : 64; }
  unsigned getFractionWidth() const { return isSingle() ? 23 : 52; }
  double getExponentBias() const { return pick(127, 1023); }
  double getLeastNormal() const { return pick(0x1p-126, 0x1p-1022); }
  /// The least value whose last place is worth 1.
  double getIntegerThreshold() const { return pick(0x1p23, 0x1p52); }
};

/// A Real, or a constant that takes the type of the Real it meets.
struct Operand {
  Operand(Real real) : real(real) {}
  Operand(double constant) : constant(constant) {}
  Real like(Real other) const { return real ? *real : other.of(constant); }

  std::optional<Real> real;
  double constant = 0;
};

Real operator+(Real left, Operand right);
Real operator-(Real left, Operand right);
Real operator*(Real left, Operand right);
Real operator/(Real left, Operand right);
Real operator-(Real operand);
Mask operator<(Real left, Operand right);
Mask operator>(Real left, Operand right);
Mask isEqual(Real left, Operand right);

Bits operator+(Bits left, Bits right);
Bits operator-(Bits left, Bits right);
Bits operator&(Bits left, Bits right);
Bits operator^(Bits left, Bits right);
Bits operator<<(Bits left, unsigned amount);
Bits operator>>(Bits left, unsigned amount);
Mask operator>=(Bits left, Bits right);

Mask operator|(Mask left, Mask right);
Mask operator&(Mask left, Mask right);
Mask operator!(Mask operand);

/// `left * right + addend`, rounded once if the target can do that.
Real multiplyAdd(Real left, Operand right, Operand addend);
/// The same, always rounded once.
Real fusedMultiplyAdd(Real left, Operand right, Operand addend);
Real select(Mask condition, Real ifTrue, Operand ifFalse);
Real absolute(Real x);
Real squareRoot(Real x);
Real copySign(Real magnitude, Real sign);
/// These keep a NaN.
Real atMost(Real x, double limit);
Real atLeast(Real x, double limit);
/// Coefficients are in order of rising degree.
Real polynomial(Real x, llvm::ArrayRef<double> coefficients);
/// `x + x^3 P(x^2)`.
Real oddPolynomial(Real x, llvm::ArrayRef<double> coefficients);

/// Computes only the alternative that the scalar `condition` chooses.
Real branch(Mask condition, llvm::function_ref<Real()> ifTrue,
            llvm::function_ref<Real()> ifFalse);
/// `usual`, except in the lanes of `rare`, which take the value of `build`.
/// That is computed only when there are any.
Real patchRareLanes(Real usual, Mask rare, llvm::function_ref<Real()> build);
/// Applies a copy of the elementwise `op` to one lane at a time.
Real applyToEachLane(Emitter &emitter, mlir::Operation *op);

} // namespace remora::lanes

#endif // REMORA_LIB_CODEGEN_MATH_LANES_H
