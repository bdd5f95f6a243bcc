//===- Rows.cpp - Splitting a table into rows and cells -------------------===//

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
bool RowReader::startsComment(size_t at) const {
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
      text[position] != '\n' && !startsComment(position) &&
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
        (c == '#' && startsComment(end)))
      break;
  }
  position = end;
  return text.substr(start, end - start);
}

bool RowReader::read(Row &row) {
  if (position >= text.size())
    return false;
  size_t start = position;
  row.cells.clear();
  row.comment = {};
  row.hasUnclosedQuote = false;
  row.line = line;
  // The code fence that comes along with a table copied from a document.
  bool isFence = text.substr(start).starts_with("```");
  for (skipPadding(); position < text.size() && text[position] != '\n';
       skipPadding()) {
    if (isFence || startsComment(position)) {
      size_t end = std::min(text.find('\n', position), text.size());
      if (row.cells.empty() && !isFence)
        row.comment = text.substr(position + 1, end - position - 1);
      position = end;
      break;
    }
    row.cells.push_back(trimCell(readCell(row)));
    if (position < text.size() && text[position] == separator)
      ++position;
  }
  while (!row.cells.empty() && row.cells.back().empty())
    row.cells.pop_back();
  row.text = text.substr(start, position - start);
  ++position;
  ++line;
  return true;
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

std::optional<char>
remora::runtime::findDeclaredSeparator(std::string_view text) {
  std::string_view first = text.substr(0, text.find('\n'));
  if (first.size() == 7 && first.starts_with('"') && first.ends_with('"'))
    first = first.substr(1, 5);
  if (first.size() != 5 || !first.starts_with("sep="))
    return std::nullopt;
  return first.back();
}

/// How many rows `separator` splits into several numbers, then into several
/// cells of which one is a number, less those that are a single number.
static std::pair<int, int> rateSeparator(std::string_view text,
                                         char separator) {
  constexpr int sampleRows = 200;
  std::pair<int, int> rating;
  RowReader reader(text, separator);
  Row row;
  for (int rows = 0; rows < sampleRows && reader.read(row);) {
    rows += !row.cells.empty();
    size_t numbers =
        std::ranges::count_if(row.cells, [](std::string_view cell) {
          return parseFloatCell(cell).has_value();
        });
    size_t empty = std::ranges::count(row.cells, "");
    size_t end = row.text.find_last_not_of(" \t");
    bool isSplit = row.cells.size() > 1 ||
                   (end != row.text.npos && row.text[end] == separator);
    if (isSplit && numbers != 0) {
      rating.first += numbers + empty == row.cells.size();
      ++rating.second;
    } else if (numbers != 0) {
      --rating.second;
    }
  }
  return rating;
}

char remora::runtime::detectSeparator(std::string_view text) {
  if (std::optional<char> declared = findDeclaredSeparator(text))
    return *declared;
  // On a tie the earlier wins. With no evidence the table has one column, whose
  // name may hold spaces.
  char best = ',';
  std::pair<int, int> bestRating;
  for (char separator : {'\t', ';', '|', ',', anySpace}) {
    std::pair<int, int> rating = rateSeparator(text, separator);
    if (rating > bestRating) {
      best = separator;
      bestRating = rating;
    }
  }
  return best;
}
