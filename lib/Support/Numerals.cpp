//===- Numerals.cpp - Numbers that are not plain decimals -----------------===//

#include "remora/Support/Numerals.h"
#include <algorithm>

using namespace remora;

/// Removes up to `most` of `characters` from the front of `word`, and returns
/// how many there were.
static size_t skipAnyOf(std::string_view &word, std::string_view characters,
                        size_t most = std::string_view::npos) {
  size_t count =
      std::min({word.find_first_not_of(characters), word.size(), most});
  word.remove_prefix(count);
  return count;
}

bool remora::isDecimalNumeral(std::string_view word) {
  constexpr std::string_view digits = "0123456789";
  skipAnyOf(word, "+-", 1);
  if (word == "inf" || word == "nan")
    return true;
  size_t count = skipAnyOf(word, digits);
  if (skipAnyOf(word, ".", 1))
    count += skipAnyOf(word, digits);
  if (count && skipAnyOf(word, "eE", 1)) {
    skipAnyOf(word, "+-", 1);
    count = skipAnyOf(word, digits);
  }
  return count && word.empty();
}

std::optional<RadixNumeral> remora::splitRadixNumeral(std::string_view word) {
  bool isNegative = word.starts_with('-');
  skipAnyOf(word, "+-", 1);
  if (!skipAnyOf(word, "0", 1))
    return std::nullopt;
  bool isHex = skipAnyOf(word, "xX", 1);
  if (!isHex && !skipAnyOf(word, "bB", 1))
    return std::nullopt;
  RadixNumeral numeral{isNegative, isHex ? 16 : 2, word};
  if (!skipAnyOf(word, isHex ? "0123456789abcdefABCDEF" : "01") ||
      !word.empty())
    return std::nullopt;
  return numeral;
}

std::optional<ComplexNumeral>
remora::splitComplexNumeral(std::string_view word) {
  if (!word.ends_with('i'))
    return std::nullopt;
  word.remove_suffix(1);
  // `infi` and `nani` are too like names.
  if (isDecimalNumeral(word) && word.find('n') == word.npos)
    return ComplexNumeral{"0", word};
  size_t sign = word.find_last_of("+-");
  if (sign != word.npos && sign > 0 &&
      (word[sign - 1] == 'e' || word[sign - 1] == 'E'))
    sign = word.find_last_of("+-", sign - 1);
  if (sign == word.npos)
    return std::nullopt;
  ComplexNumeral numeral{word.substr(0, sign), word.substr(sign)};
  if (!isDecimalNumeral(numeral.real) || !isDecimalNumeral(numeral.imaginary))
    return std::nullopt;
  return numeral;
}
