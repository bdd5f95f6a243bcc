//===- Numbers.cpp - The numbers in a table's cells -----------------------===//

#include "Cells.h"
#include <algorithm>
#include <charconv>
#include <cmath>

using namespace remora::runtime;

static constexpr std::string_view decimalDigits = "0123456789";
static constexpr std::string_view minusSign = "\u2212";

std::string remora::runtime::toLowerCase(std::string_view cell) {
  std::string lower(cell);
  for (char &c : lower)
    c = c >= 'A' && c <= 'Z' ? char(c - 'A' + 'a') : c;
  return lower;
}

static bool isAnyOf(std::string_view word,
                    std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// Removes a sign, and returns whether it was a minus.
static bool takeSign(std::string_view &cell) {
  for (std::string_view sign : {{"-"}, minusSign, {"+"}}) {
    if (cell.starts_with(sign)) {
      cell.remove_prefix(sign.size());
      return sign != "+";
    }
  }
  return false;
}

template <typename T>
static std::errc parseWhole(std::string_view text, T &value) {
  const char *end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, value);
  return stop == end ? error : std::errc::invalid_argument;
}

bool remora::runtime::isWholeNumber(std::string_view cell) {
  takeSign(cell);
  return !cell.empty() && cell.find_first_not_of(decimalDigits) == cell.npos;
}

std::optional<int64_t>
remora::runtime::parseIntegerCell(std::string_view cell) {
  int64_t value = 0;
  if (parseWhole(cell, value) == std::errc())
    return value;
  if (!isWholeNumber(cell))
    return std::nullopt;
  std::string plain = takeSign(cell) ? "-" : "";
  if (parseWhole(plain.append(cell), value) == std::errc())
    return value;
  return std::nullopt;
}

/// Also reads what Fortran and Microsoft's C library print.
static std::errc parseMagnitude(std::string_view cell, double &value) {
  if (cell.starts_with('-'))
    return std::errc::invalid_argument;
  std::string plain = toLowerCase(cell);
  std::ranges::replace(plain, ',', '.');
  if (plain == "∞" || plain.starts_with("1.#inf"))
    plain = "inf";
  for (std::string_view nan : {"1.#ind", "1.#qnan", "1.#snan"})
    if (plain.starts_with(nan))
      plain = "nan";
  std::ranges::replace(plain, 'd', 'e');
  if (size_t minus = plain.find(minusSign); minus != plain.npos && minus != 0)
    plain.replace(minus, minusSign.size(), "-");
  std::errc error = parseWhole(plain, value);
  if (error == std::errc::result_out_of_range &&
      plain.find("e-") != plain.npos && plain.find_first_of(".e") < 300) {
    value = 0;
    return std::errc();
  }
  return error;
}

std::optional<double> remora::runtime::parseFloatCell(std::string_view cell) {
  double value = 0;
  if (parseWhole(cell, value) == std::errc())
    return value;
  bool isNegative = takeSign(cell);
  if (parseMagnitude(cell, value) != std::errc())
    return std::nullopt;
  return isNegative ? -value : value;
}

std::optional<int64_t>
remora::runtime::parseIntegralCell(std::string_view cell) {
  size_t mark = cell.find_last_not_of('0');
  bool endsInZeros = mark != cell.npos && mark != 0 &&
                     (cell[mark] == '.' || cell[mark] == ',');
  if (auto value = parseIntegerCell(endsInZeros ? cell.substr(0, mark) : cell))
    return value;
  // Beyond this a float may not be the number that was written.
  constexpr double exactLimit = 0x1p53;
  std::optional<double> value = parseFloatCell(cell);
  if (!value || *value != std::trunc(*value) || std::abs(*value) >= exactLimit)
    return std::nullopt;
  return int64_t(*value);
}

static std::string_view takeDigits(std::string_view &cell) {
  std::string_view digits =
      cell.substr(0, cell.find_first_not_of(decimalDigits));
  cell.remove_prefix(digits.size());
  return digits;
}

std::optional<GroupedNumber>
remora::runtime::parseGroupedCell(std::string_view cell) {
  static constexpr std::string_view marks[] = {
      ",", ".", " ", "'", "\u00A0", "\u202F", "\u2009", "’"};
  GroupedNumber number{takeSign(cell) ? "-" : ""};
  std::string_view group = takeDigits(cell);
  const auto *mark = std::ranges::find_if(
      marks, [&](std::string_view mark) { return cell.starts_with(mark); });
  if (group.empty() || group.size() > 3 || group[0] == '0' ||
      mark == std::end(marks))
    return std::nullopt;
  // In India the groups before the last are pairs, as in 12,34,567.
  bool mayHavePairs = *mark == "," && group.size() <= 2;
  number.plain += group;
  while (cell.starts_with(*mark)) {
    cell.remove_prefix(mark->size());
    group = takeDigits(cell);
    if (group.size() != 3 && !(mayHavePairs && group.size() == 2))
      return std::nullopt;
    mayHavePairs &= group.size() == 2;
    number.plain += group;
  }
  if (*mark == "," || *mark == ".")
    number.groupMark = mark->front();
  if (cell.starts_with(',') || cell.starts_with('.')) {
    number.decimalMark = cell.front();
    cell.remove_prefix(1);
    number.plain.append(".").append(takeDigits(cell));
  }
  if (group.size() != 3 || !cell.empty())
    return std::nullopt;
  return number;
}

std::optional<bool> remora::runtime::parseTruthCell(std::string_view cell) {
  std::string word = toLowerCase(cell);
  if (isAnyOf(word, {"1", "1.0", "true", "t", "yes", "y"}))
    return true;
  if (isAnyOf(word, {"0", "0.0", "false", "f", "no", "n"}))
    return false;
  return std::nullopt;
}

bool remora::runtime::isNumber(std::string_view cell) {
  return parseFloatCell(cell) || parseGroupedCell(cell);
}

static bool isNotAvailable(std::string_view cell) {
  return isAnyOf(cell, {"#N/A", "#NA", "#NV", "#N/D", "#N/B", "#Н/Д"});
}

bool remora::runtime::isSpreadsheetError(std::string_view cell) {
  // They are translated, but all keep this form except "not available".
  bool isShouted =
      cell.starts_with('#') && cell.size() > 3 &&
      (cell.ends_with('!') || cell.ends_with('?')) &&
      std::ranges::none_of(cell, [](char c) { return c >= 'a' && c <= 'z'; });
  return isShouted || isNotAvailable(cell);
}

bool remora::runtime::isMissing(std::string_view cell) {
  // `Na` is sodium.
  return isAnyOf(cell, {"", "NA", "na", "\\N"}) || isNotAvailable(cell) ||
         isAnyOf(toLowerCase(cell),
                 {"n/a", "n.a.", "null", "none", "missing", "<na>", "-", "--",
                  "–", "—", "?", ".", "..", "...", "…", ":"});
}

bool remora::runtime::resemblesNumber(std::string_view cell) {
  if (isSpreadsheetError(cell) || (!cell.empty() && isMissing(cell)))
    return true;
  if (cell >= "０" && cell < "：") // A full-width digit.
    return true;
  // A digit, and no letter before it.
  size_t digit = cell.find_first_of(decimalDigits);
  std::string_view prefix = cell.substr(0, digit);
  takeSign(prefix);
  return digit != cell.npos &&
         (prefix.find_first_not_of("$(<>~=.,' -") == prefix.npos ||
          isAnyOf(prefix, {"€", "£", "¥", "–"}));
}

bool remora::runtime::isWord(std::string_view cell) {
  return !cell.empty() && !parseFloatCell(cell) && !resemblesNumber(cell);
}

std::string remora::runtime::quoteCell(std::string_view cell) {
  size_t length = std::min<size_t>(cell.size(), 40);
  while (length < cell.size() && (cell[length] & 0xC0) == 0x80)
    ++length;
  std::string quoted = "'";
  for (char c : cell.substr(0, length))
    quoted += uint8_t(c) < ' ' || c == '\x7F' ? ' ' : c;
  return quoted + (length < cell.size() ? "...'" : "'");
}

static bool hasDigitGroups(std::string_view cell) {
  std::string joined(cell);
  for (std::string_view mark : {",", ".", " ", "'", "\u00A0", "\u202F", "’"})
    for (size_t at; (at = joined.find(mark)) != joined.npos;)
      joined.erase(at, mark.size());
  return isWholeNumber(joined);
}

static std::string_view explainBadCell(std::string_view cell) {
  double value = 0;
  std::string_view magnitude = cell;
  takeSign(magnitude);
  if (parseMagnitude(magnitude, value) == std::errc::result_out_of_range)
    return "is out of the range of Float";
  if (isSpreadsheetError(cell))
    return "is a spreadsheet's error value, not a number";
  if (isMissing(cell))
    return "is not a number";
  if (cell.size() < 64 && hasDigitGroups(cell))
    return "is not a number; save the table without thousands separators";
  if (cell.starts_with('(') || cell.ends_with('-'))
    return "is not a number; a negative one starts with a minus sign";
  if (cell.ends_with('%'))
    return "is not a number; save percentages as plain numbers";
  if (std::ranges::any_of(cell, [](char c) { return uint8_t(c) >= 0x80; }))
    return "is not a number: it has a character that is not ASCII";
  return "is not a number";
}

std::string remora::runtime::describeBadCell(std::string_view cell) {
  if (cell.empty())
    return "the cell is empty";
  return quoteCell(cell).append(" ").append(explainBadCell(cell));
}
