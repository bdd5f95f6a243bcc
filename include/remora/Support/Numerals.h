//===- Numerals.h - Numbers that are not plain decimals ---------*- C++ -*-===//

#ifndef REMORA_SUPPORT_NUMERALS_H
#define REMORA_SUPPORT_NUMERALS_H

#include <optional>
#include <string_view>

namespace remora {

/// Whether `word` is a real in decimal, as `7`, `-2.5e3`, `inf` and `nan` are.
bool isDecimalNumeral(std::string_view word);

/// An integer such as `0xff` or `-0b101`.
struct RadixNumeral {
  bool isNegative;
  int radix;
  std::string_view digits;
};
std::optional<RadixNumeral> splitRadixNumeral(std::string_view word);

/// A complex such as `1.5-2.0i`, or `2i`, whose real part is "0". Each part is
/// a decimal numeral.
struct ComplexNumeral {
  std::string_view real, imaginary;
};
std::optional<ComplexNumeral> splitComplexNumeral(std::string_view word);

} // namespace remora

#endif // REMORA_SUPPORT_NUMERALS_H
