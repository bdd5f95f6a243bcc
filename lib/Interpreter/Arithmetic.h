//===- Arithmetic.h - What the scalar primitives do to one atom -*- C++ -*-===//

#ifndef REMORA_INTERPRETER_ARITHMETIC_H
#define REMORA_INTERPRETER_ARITHMETIC_H

#include "remora/Support/Atoms.h"
#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>

namespace remora::interpreter::arithmetic {

template <typename T>
concept Float = std::floating_point<T>;
template <typename T>
concept Integer =
    std::integral<T> && !std::same_as<T, bool> && !std::same_as<T, char32_t>;

/// The type in which sums and products of T wrap instead of overflowing.
template <typename T>
using Wrapping = std::conditional_t<std::integral<T>, uint64_t, T>;

template <typename T>
T add(T a, T b) {
  return T(Wrapping<T>(a) + Wrapping<T>(b));
}

template <typename T>
T subtract(T a, T b) {
  return T(Wrapping<T>(a) - Wrapping<T>(b));
}

template <typename T>
T multiply(T a, T b) {
  return T(Wrapping<T>(a) * Wrapping<T>(b));
}

/// Unlike C++'s, this makes no attempt to recover an infinity from NaNs.
template <Float T>
std::complex<T> multiply(std::complex<T> a, std::complex<T> b) {
  return {a.real() * b.real() - a.imag() * b.imag(),
          a.real() * b.imag() + a.imag() * b.real()};
}

template <typename T>
T negate(T a) {
  return T(-Wrapping<T>(a));
}

template <typename T>
T abs(T a) {
  return std::signbit(a) ? negate(a) : a;
}

template <typename T>
T signum(T a) {
  return a > 0 ? T(1) : a < 0 ? T(-1) : a;
}

/// Whether `b` is the -1 by which the least integer cannot be divided in C++.
template <Integer T>
bool isMinusOne(T b) {
  return std::is_signed_v<T> && b == T(-1);
}

template <typename T>
T modulo(T a, T b) {
  T remainder;
  if constexpr (Float<T>)
    remainder = std::fmod(a, b);
  else
    remainder = isMinusOne(b) ? 0 : a % b;
  return remainder != 0 && (remainder < 0) != (b < 0) ? T(remainder + b)
                                                      : remainder;
}

template <typename T>
T floorDivide(T a, T b) {
  if constexpr (Float<T>)
    return std::floor(a / b);
  else
    return isMinusOne(b) ? negate(a)
                         : T(a / b - (a % b != 0 && (a < 0) != (b < 0)));
}

template <typename T>
T power(T base, T exponent) {
  if constexpr (Float<T>) {
    return T(std::pow(double(base), double(exponent)));
  } else {
    T result = 1;
    for (; exponent > 0; exponent /= 2, base = multiply(base, base))
      if (exponent % 2)
        result = multiply(result, base);
    return result;
  }
}

template <typename T>
T min(T a, T b) {
  return std::isnan(a) || a < b || (a == b && std::signbit(a)) ? a : b;
}

template <typename T>
T max(T a, T b) {
  return std::isnan(a) || a > b || (a == b && std::signbit(b)) ? a : b;
}

/// A negative count is as good as a huge one.
template <Integer T>
bool shiftsEverythingOut(T count) {
  return uint64_t(count) >= 8 * sizeof(T);
}

template <Integer T>
T shiftLeft(T a, T count) {
  return shiftsEverythingOut(count) ? 0 : T(uint64_t(a) << count);
}

template <Integer T>
T shiftRight(T a, T count) {
  return shiftsEverythingOut(count) ? T(a < 0 ? -1 : 0) : T(a >> count);
}

template <Integer T>
T countBits(T a) {
  return T(std::popcount(std::make_unsigned_t<T>(a)));
}

template <typename To, typename From>
To convert(From a) {
  if constexpr (ShortAtom<From>) {
    return convert<To>(float(a));
  } else if constexpr (Float<From> && Integer<To>) {
    using Limits = std::numeric_limits<To>;
    if (std::isnan(a))
      return 0;
    if (a <= From(Limits::min()))
      return Limits::min();
    if (a >= From(Limits::max()))
      return Limits::max();
  }
  return castAtom<To>(a);
}

inline bool isCodePoint(int64_t number) {
  return number >= 0 && number <= 0x10FFFF &&
         (number < 0xD800 || number > 0xDFFF);
}

} // namespace remora::interpreter::arithmetic

#endif // REMORA_INTERPRETER_ARITHMETIC_H
