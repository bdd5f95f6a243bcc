//===- Rows.cpp - Splitting a table into rows and cells -------------------===//

#include "Rows.h"
#include "Cells.h"
#include <algorithm>
#include <charconv>

using namespace remora::runtime;

static bool isBlank(char c) { return c == ' ' || c == '\t'; }

static std::string_view trimCell(std::string_view cell) {
  constexpr std::string_view noBreakSpace = "\u00A0";
  while (!cell.empty() && (isBlank(cell[0]) || cell.starts_with(noBreakSpace)))
    cell.remove_prefix(isBlank(cell[0]) ? 1 : noBreakSpace.size());
  while (!cell.empty() &&
         (isBlank(cell.back()) || cell.ends_with(noBreakSpace)))
    cell.remove_suffix(isBlank(cell.back()) ? 1 : noBreakSpace.size());
  return cell;
}

void RowReader::skipPadding() {
  while (position < text.size() && isBlank(text[position]) &&
         (separator != '\t' || text[position] != '\t'))
    ++position;
}

/// A row that starts with `#N/A` must be refused, not skipped.
bool RowReader::mayStartComment(size_t at) const {
  if (text[at] != '#' ||
      (at != 0 && !isBlank(text[at - 1]) && text[at - 1] != '\n'))
    return false;
  size_t end = std::min(text.find_first_of(" \t\n,;|", at), text.size());
  std::string_view word = text.substr(at, end - at);
  bool isOverflow =
      word.size() > 2 && word.find_first_not_of('#') == word.npos &&
      end < text.size() && text[end] == separator && separator != anySpace;
  return !isSpreadsheetError(word) && !isOverflow;
}

/// `2 # two` and `x,y # names` end in comments, but `Flat #4` is a cell.
bool RowReader::isCommentInCell(size_t at, const Row &row) const {
  constexpr size_t maxPaddedNumber = 200;
  if (at == position || !mayStartComment(at))
    return false;
  bool isLastColumn = row.cells.size() + 1 >= width;
  return (at - position < maxPaddedNumber &&
          isNumber(trimCell(text.substr(position, at - position)))) ||
         (isLastColumn && text.substr(at).starts_with("# "));
}

bool RowReader::isCommentAfterCell(const Row &row) const {
  if (!mayStartComment(position))
    return false;
  if (separator == anySpace || row.cells.size() >= width ||
      (row.cells.back().empty() && text.substr(position).starts_with("# ")))
    return true;
  size_t end = text.find_first_of(std::string{separator, '\n'}, position);
  return isNumber(row.cells.back()) && (end == text.npos || text[end] == '\n');
}

/// Gives nothing, and stays put, unless the quotes enclose the whole cell.
std::optional<std::string_view> RowReader::readQuotedCell(Row &row) {
  size_t start = position, close = text.find('"', start + 1);
  while (close != text.npos && text.substr(close).starts_with("\"\""))
    close = text.find('"', close + 2);
  if (close == text.npos) {
    row.hasUnclosedQuote = true;
    return std::nullopt;
  }
  position = close + 1;
  skipPadding();
  bool isSpaced = position > close + 1;
  if (position < text.size() && text[position] != separator &&
      text[position] != '\n' && !mayStartComment(position) &&
      !(separator == anySpace && isSpaced)) {
    position = start;
    return std::nullopt;
  }
  std::string_view cell = text.substr(start + 1, close - start - 1);
  line += std::ranges::count(cell, '\n');
  return cell;
}

std::string_view RowReader::readCell(Row &row) {
  if (text[position] == '"')
    if (std::optional<std::string_view> cell = readQuotedCell(row))
      return *cell;
  char otherSeparator = separator == anySpace ? '\t' : separator;
  size_t start = position, end = start;
  for (; end < text.size(); ++end) {
    char c = text[end];
    if (c == separator || c == otherSeparator || c == '\n' ||
        (c == '#' && isCommentInCell(end, row)))
      break;
  }
  position = end;
  return text.substr(start, end - start);
}

bool RowReader::read(Row &row, LeadingHash hash) {
  if (position >= text.size())
    return false;
  size_t start = position;
  row.cells.clear();
  row.comment = {};
  row.hasUnclosedQuote = false;
  row.line = line;
  // The code fence that comes along with a table copied from a document.
  bool isFence = text.substr(start).starts_with("```") &&
                 text.find_first_of(",;|\t\n", start) == text.find('\n', start);
  bool endsInSeparator = false;
  auto startsComment = [&] {
    if (row.cells.empty())
      return hash == LeadingHash::Comment && mayStartComment(position);
    // Only a comment can follow a cell without a separator.
    return (!endsInSeparator && separator != anySpace) ||
           isCommentAfterCell(row);
  };
  for (skipPadding(); position < text.size() && text[position] != '\n';
       skipPadding()) {
    if (isFence || (text[position] == '#' && startsComment())) {
      size_t end = std::min(text.find('\n', position), text.size());
      if (row.cells.empty() && !isFence)
        row.comment = text.substr(position + 1, end - position - 1);
      position = end;
      break;
    }
    row.cells.push_back(trimCell(readCell(row)));
    endsInSeparator = position < text.size() && text[position] == separator;
    position += endsInSeparator;
  }
  row.width = row.cells.size() + (endsInSeparator && separator != anySpace);
  while (!row.cells.empty() && row.cells.back().empty())
    row.cells.pop_back();
  row.text = text.substr(start, position - start);
  ++position;
  ++line;
  return true;
}

std::vector<Row> RowReader::sample() const {
  constexpr size_t sampleRows = 200;
  std::vector<Row> rows;
  RowReader reader = *this;
  for (Row row; rows.size() < sampleRows && reader.read(row);)
    if (!row.cells.empty())
      rows.push_back(row);
  return rows;
}

template <typename T>
bool RowReader::readPlain(std::span<T> numbers) {
  const char *next = text.data() + std::min(position, text.size());
  const char *end = text.data() + text.size();
  for (T &number : numbers) {
    while (next != end && *next == ' ')
      ++next;
    auto [stop, error] = std::from_chars(next, end, number);
    if (error != std::errc() || stop == end ||
        *stop != (&number == &numbers.back() ? '\n' : separator) ||
        (std::is_integral_v<T> && number == 0 && *next == '-'))
      return false;
    next = stop + 1;
  }
  position = next - text.data();
  ++line;
  return true;
}
template bool RowReader::readPlain(std::span<int64_t>);
template bool RowReader::readPlain(std::span<double>);
