//===- ComplexPrimitives.cpp - Primitives on complexes --------------------===//
//
// The elementary functions are the C library's, which has the branch cuts and
// the special values of C's Annex G.
//
//===----------------------------------------------------------------------===//

#include "Arithmetic.h"
#include "MapAtoms.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

/// In a wider type, where nothing overflows on the way.
template <typename T>
static std::complex<T> divideComplexes(std::complex<T> dividend,
                                       std::complex<T> divisor) {
  long double a = dividend.real(), b = dividend.imag(), c = divisor.real(),
              d = divisor.imag();
  if (d == 0) {
    T real = c == 0 ? 0 : divisor.real();
    return {dividend.real() / real, dividend.imag() / real};
  }
  long double norm = c * c + d * d;
  if (std::isinf(c) || std::isinf(d)) {
    c = std::copysign(std::isinf(c), c);
    d = std::copysign(std::isinf(d), d);
    norm = INFINITY;
  }
  return {T((a * c + b * d) / norm), T((b * c - a * d) / norm)};
}

template <typename T>
static std::complex<T> multiplyRepeatedly(std::complex<T> base,
                                          unsigned count) {
  std::optional<std::complex<T>> product;
  for (; count; count /= 2, base = arithmetic::multiply(base, base))
    if (count % 2)
      product = product ? arithmetic::multiply(*product, base) : base;
  return *product;
}

template <typename T>
static std::complex<T> raiseComplex(std::complex<T> base,
                                    std::complex<T> exponent) {
  T count = exponent.real();
  if (exponent == T(0))
    return 1;
  if (base == T(0))
    return count > 0 ? std::complex<T>() : std::complex<T>(NAN, NAN);
  if (exponent != std::floor(count) || std::abs(count) >= multipliedPowersLimit)
    return std::complex<T>(std::exp(arithmetic::multiply<double>(
        exponent, std::log(std::complex<double>(base)))));
  std::complex<T> power = multiplyRepeatedly(base, unsigned(std::abs(count)));
  return count < 0 ? divideComplexes<T>(1, power) : power;
}

template <typename T>
static Result applyAtPrecision(Machine &machine, PrimitiveId id,
                               Arguments operands) {
  using Z = std::complex<T>;
  using Wide = std::complex<double>;
  auto map = [&](auto function) {
    return mapAtoms<Z>(machine, operands, function);
  };
  using enum PrimitiveId;
  switch (id) {
  case MakeComplex:
    return mapAtoms<T>(machine, operands, [](T a, T b) { return Z(a, b); });
  case RealPart:
    return map([](Z z) { return z.real(); });
  case ImaginaryPart:
    return map([](Z z) { return z.imag(); });
  case Abs:
    return map([](Z z) { return T(std::abs(Wide(z))); });
  case Phase:
    return map([](Z z) { return T(std::arg(Wide(z))); });
  case Conjugate:
    return map([](Z z) { return std::conj(z); });
  case Negate:
    return map([](Z z) { return -z; });
  case Add:
    return map([](Z a, Z b) { return a + b; });
  case Subtract:
    return map([](Z a, Z b) { return a - b; });
  case Multiply:
    return map([](Z a, Z b) { return arithmetic::multiply(a, b); });
  case Divide:
    return map(divideComplexes<T>);
  case Power:
    return map(raiseComplex<T>);
  case Equal:
    return map([](Z a, Z b) { return a == b; });
  case NotEqual:
    return map([](Z a, Z b) { return a != b; });
  case Sqrt:
    return map([](Z z) { return Z(std::sqrt(Wide(z))); });
  case Exp:
    return map([](Z z) { return Z(std::exp(Wide(z))); });
  case Log:
    return map([](Z z) { return Z(std::log(Wide(z))); });
  case Sin:
    return map([](Z z) { return Z(std::sin(Wide(z))); });
  case Cos:
    return map([](Z z) { return Z(std::cos(Wide(z))); });
  default:
    llvm_unreachable("the primitive is not defined on complexes");
  }
}

Result interpreter::applyComplexPrimitive(Machine &machine, PrimitiveId id,
                                          Arguments operands) {
  return getRealAtom(Atom(operands[0].getKind())) == Atom::F32
             ? applyAtPrecision<float>(machine, id, operands)
             : applyAtPrecision<double>(machine, id, operands);
}
