//===- ShortFloat.h - Floats of 16 bits -------------------------*- C++ -*-===//

#ifndef REMORA_SUPPORT_SHORTFLOAT_H
#define REMORA_SUPPORT_SHORTFLOAT_H

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace remora {

/// A binary float with a sign bit, `exponentBits` of exponent, and a fraction.
/// It only stores a number: arithmetic is done on the `float` that it converts
/// to. Not every C++ compiler has these types, or their conversion routines.
template <int exponentBits>
class ShortFloat {
public:
  ShortFloat() = default;
  /// Rounds once, to the nearest, and a tie to the even one.
  explicit ShortFloat(double number)
      : bits((std::signbit(number) ? sign : 0) | encode(std::abs(number))) {}

  operator float() const {
    uint32_t magnitude = bits & ~sign;
    auto moved = std::bit_cast<float>(magnitude << (23 - fractionBits));
    constexpr auto rebias = std::bit_cast<float>((2 * 127 - bias) << 23);
    float number = magnitude < infinity    ? moved * rebias
                   : magnitude == infinity ? INFINITY
                                           : NAN;
    return bits & sign ? -number : number;
  }

private:
  static constexpr int fractionBits = 15 - exponentBits;
  static constexpr int bias = (1 << (exponentBits - 1)) - 1;
  static constexpr uint16_t sign = 0x8000;
  static constexpr uint16_t infinity = (2 * bias + 1) << fractionBits;

  static uint16_t encode(double magnitude) {
    if (std::isnan(magnitude))
      return infinity | 1 << (fractionBits - 1);
    int exponent = std::max(std::ilogb(magnitude), 1 - bias);
    if (exponent > bias)
      return infinity;
    // The leading bit, and any carry from rounding, add to the exponent.
    auto significand =
        int(std::nearbyint(std::ldexp(magnitude, fractionBits - exponent)));
    return ((exponent + bias - 1) << fractionBits) + significand;
  }

  uint16_t bits;
};

using Half = ShortFloat<5>;
using BrainFloat = ShortFloat<8>;

} // namespace remora

#endif // REMORA_SUPPORT_SHORTFLOAT_H
