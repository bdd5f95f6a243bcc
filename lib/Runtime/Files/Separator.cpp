//===- Separator.cpp - Finding what separates a table's cells -------------===//

#include "Separator.h"
#include "Cells.h"
#include <algorithm>
#include <map>

using namespace remora::runtime;

std::optional<char>
remora::runtime::findDeclaredSeparator(std::string_view text) {
  std::string_view first = text.substr(0, text.find('\n'));
  if (first.size() == 7 && first.starts_with('"') && first.ends_with('"'))
    first = first.substr(1, 5);
  if (first.size() != 5 || !first.starts_with("sep="))
    return std::nullopt;
  return first.back();
}

static bool isValue(std::string_view cell) {
  return isNumber(cell) || (cell.size() > 3 && parseTruthCell(cell));
}

/// Whether commas have cut a row such as `north;1,5` at its decimal mark.
static bool isCutAtDecimals(const Row &row) {
  return row.text.find('"') == row.text.npos &&
         std::ranges::any_of(row.cells, [](std::string_view cell) {
           size_t mark = cell.find_last_of("\t;|");
           return mark != cell.npos && isNumber(cell.substr(mark + 1));
         });
}

/// How many rows `separator` splits into several numbers, then into several
/// cells of which one is a number, less those that are a single number.
static std::pair<int, int> rateSeparator(std::string_view text,
                                         char separator) {
  std::pair<int, int> rating;
  for (const Row &row : RowReader(text, separator).sample()) {
    size_t values = std::ranges::count_if(row.cells, isValue);
    size_t missing = std::ranges::count_if(row.cells, isMissing);
    if (values == 0 || (separator == ',' && isCutAtDecimals(row)))
      continue;
    if (row.width > 1) {
      rating.first += values + missing == row.cells.size();
      ++rating.second;
    } else {
      --rating.second;
    }
  }
  return rating;
}

char remora::runtime::detectSeparator(std::string_view text) {
  // On a tie the earlier wins. With no evidence the table has one column, whose
  // name may hold spaces.
  char best = ',';
  std::pair<int, int> bestRating;
  for (char separator : std::string(separatorMarks) + anySpace) {
    std::pair<int, int> rating = rateSeparator(text, separator);
    if (rating > bestRating) {
      best = separator;
      bestRating = rating;
    }
  }
  return best;
}

RowReader remora::runtime::makeRowReader(std::string_view text,
                                         char separator) {
  std::map<size_t, int> rowsOfWidth;
  for (const Row &row : RowReader(text, separator).sample())
    if (std::ranges::any_of(row.cells, isValue))
      ++rowsOfWidth[row.width];
  size_t width = SIZE_MAX;
  int most = 0;
  for (auto [candidate, rows] : rowsOfWidth) {
    if (rows >= most) {
      width = candidate;
      most = rows;
    }
  }
  return {text, separator, width};
}

static Row splitAgain(const Row &line, char separator) {
  Row row;
  RowReader(line.text, separator).read(row);
  return row;
}

static bool hasLeadingZero(std::string_view cell) {
  return cell.size() >= 3 && cell[0] == '0' && isWholeNumber(cell.substr(0, 3));
}

std::optional<GroupedColumn>
remora::runtime::findGroupedColumn(std::string_view text, char separator) {
  std::vector<Row> lines = RowReader(text, noSeparator).sample();
  auto holdsNumber = [](const Row &line) {
    return isNumber(line.cells[0]) || isMissing(line.cells[0]);
  };
  auto first = std::ranges::find_if(lines, holdsNumber);
  auto end = std::find_if_not(first, lines.end(), holdsNumber);
  auto isNote = [](const Row &line) { return isWord(line.cells[0]); };
  if (first == lines.begin() || !isNote(first[-1]) ||
      !std::all_of(end, lines.end(), isNote))
    return std::nullopt;

  std::optional<Row> example;
  size_t narrowest = SIZE_MAX, widest = 0;
  bool hasPaddedGroup = false;
  for (const Row &line : std::span(first, end)) {
    Row row = splitAgain(line, separator);
    narrowest = std::min(narrowest, row.width);
    widest = std::max(widest, row.width);
    hasPaddedGroup |= std::ranges::any_of(row.cells, hasLeadingZero);
    if (!example && row.width > 1 && !parseFloatCell(line.cells[0]))
      example = line;
  }
  bool isCertain = narrowest != widest || hasPaddedGroup;
  size_t names = splitAgain(first[-1], separator).width;
  bool mayBeOneName =
      names == 1 || (separator == anySpace && isCertain && names != widest);
  if (!example || !mayBeOneName)
    return std::nullopt;
  bool isLikeTitle =
      separator == ',' && first[-1].cells[0].find(' ') != text.npos;
  if (isLikeTitle && !isCertain && example->text.find('.') == text.npos)
    return std::nullopt;
  return GroupedColumn{*example, isCertain};
}
