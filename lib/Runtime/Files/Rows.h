//===- Rows.h - Splitting a table into rows and cells -----------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_ROWS_H
#define REMORA_RUNTIME_FILES_ROWS_H

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace remora::runtime {

/// The separator that stands for any run of spaces and tabs.
inline constexpr char anySpace = ' ';
/// Leaves each line whole, since no text holds it.
inline constexpr char noSeparator = '\0';

struct Row {
  std::string_view getCell(size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }

  /// Without padding, outer quotes, or the empty cells at the end.
  std::vector<std::string_view> cells;
  /// The number of cells, with those at the end.
  size_t width = 0;
  /// The whole row as written.
  std::string_view text;
  int64_t line = 0;
  /// The text after `#`, if the line starts with one.
  std::string_view comment;
  bool hasUnclosedQuote = false;
};

/// What a `#` at the start of a line is taken to begin.
enum class LeadingHash { Comment, Cell };

/// Splits text into rows. It is cheap to copy, which saves a position.
class RowReader {
public:
  /// The usual `width` of a row helps to tell a comment from a `#` in a cell.
  RowReader(std::string_view text, char separator, size_t width = SIZE_MAX)
      : text(text), separator(separator), width(width) {}

  /// Reads a row, which may have no cells. Returns false at the end.
  bool read(Row &row, LeadingHash hash = LeadingHash::Comment);
  /// The fast path: reads a row of just so many numbers in C's notation. If the
  /// next row is anything else, returns false and stays before it.
  template <typename T>
  bool readPlain(std::span<T> numbers);
  /// Enough of the next rows that have cells to judge the table by.
  std::vector<Row> sample() const;

  char getSeparator() const { return separator; }
  size_t getWidth() const { return width; }
  bool isWithin(size_t bytesOfEnd) const {
    return position + bytesOfEnd >= text.size();
  }

private:
  void skipPadding();
  bool mayStartComment(size_t at) const;
  bool isCommentInCell(size_t at, const Row &row) const;
  bool isCommentAfterCell(const Row &row) const;
  std::string_view readCell(Row &row);
  std::optional<std::string_view> readQuotedCell(Row &row);

  std::string_view text;
  char separator;
  size_t width;
  size_t position = 0;
  int64_t line = 1;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_ROWS_H
