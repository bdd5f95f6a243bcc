//===- Cells.h - The rows, cells and numbers of a table ---------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_CELLS_H
#define REMORA_RUNTIME_FILES_CELLS_H

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace remora::runtime {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char anySpace = ' ';

struct Row {
  /// Without padding, outer quotes, or the empty cells at the end.
  std::vector<std::string_view> cells;
  /// The whole row as written.
  std::string_view text;
  int64_t line = 0;
  /// The text after `#`, if the line holds nothing else.
  std::string_view comment;
  bool hasUnclosedQuote = false;
};

/// Splits text into rows. It is cheap to copy, which saves a position.
class RowReader {
public:
  RowReader(std::string_view text, char separator)
      : text(text), separator(separator) {}

  /// Reads a row, which may have no cells. Returns false at the end.
  bool read(Row &row);
  /// The fast path: reads a row of just so many numbers in C's notation. If the
  /// next row is anything else, returns false and stays before it.
  template <typename T>
  bool readPlain(std::span<T> numbers);

private:
  void skipPadding();
  bool startsComment(size_t at) const;
  std::string_view readCell(Row &row);
  std::optional<std::string_view> readQuotedCell(Row &row);

  std::string_view text;
  char separator;
  size_t position = 0;
  int64_t line = 1;
};

/// Finds the separator from a `sep=` line, or else from the rows of numbers.
char detectSeparator(std::string_view text);
/// The separator that a first line such as `sep=;` names.
std::optional<char> findDeclaredSeparator(std::string_view text);

std::string toLowerCase(std::string_view cell);
std::optional<int64_t> parseIntegerCell(std::string_view cell);
/// Takes a point or a comma as the decimal mark.
std::optional<double> parseFloatCell(std::string_view cell);
/// Whether this is digits alone, with or without a sign.
bool isWholeNumber(std::string_view cell);
/// Whether this is a spreadsheet's error value, such as `#DIV/0!`.
bool isSpreadsheetError(std::string_view cell);
/// Whether a cell that is no number was probably meant as one, not as a name.
bool resemblesNumber(std::string_view cell);
/// Why a cell is no number, and what to do about it.
std::string describeBadCell(std::string_view cell);
/// The cell in quotes, shortened and fit to print.
std::string quoteCell(std::string_view cell);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_CELLS_H
