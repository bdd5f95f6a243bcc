//===- Cells.h - What the cells of a table hold -----------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_CELLS_H
#define REMORA_RUNTIME_FILES_CELLS_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace remora::runtime {

struct PlacedCell {
  std::string_view text;
  int64_t line;
  /// From 0, at the table's left edge.
  size_t column;
};

/// A number with thousands separators, such as `1,200.5` or `1 200`.
struct GroupedNumber {
  /// The same without them.
  std::string plain;
  /// Each is a point, a comma, or else 0.
  char groupMark = 0, decimalMark = 0;
};

std::string toLowerCase(std::string_view cell);
std::optional<int64_t> parseIntegerCell(std::string_view cell);
/// Takes a point or a comma as the decimal mark.
std::optional<double> parseFloatCell(std::string_view cell);
/// Also takes `3.0` and `1e+05`.
std::optional<int64_t> parseIntegralCell(std::string_view cell);
/// `1,234` is one of these, as well as a float.
std::optional<GroupedNumber> parseGroupedCell(std::string_view cell);
/// Takes 0 and 1, and words such as `TRUE` and `no`.
std::optional<bool> parseTruthCell(std::string_view cell);

/// Whether this is a float or a grouped number.
bool isNumber(std::string_view cell);
/// Whether this is digits alone, with or without a sign.
bool isWholeNumber(std::string_view cell);
/// Whether this is empty, or a mark such as `NA`.
bool isMissing(std::string_view cell);
/// Whether this is a spreadsheet's error value, such as `#DIV/0!`.
bool isSpreadsheetError(std::string_view cell);
/// Whether a cell that is no number was probably meant as one, not as a name.
bool resemblesNumber(std::string_view cell);
/// Whether this is text that is nothing like a number.
bool isWord(std::string_view cell);

/// Why a cell is no number, and what to do about it.
std::string describeBadCell(std::string_view cell);
/// The cell in quotes, shortened and fit to print.
std::string quoteCell(std::string_view cell);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_CELLS_H
