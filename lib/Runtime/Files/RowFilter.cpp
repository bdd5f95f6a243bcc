//===- RowFilter.cpp - Telling data from what lies among it ---------------===//

#include "RowFilter.h"
#include "Cells.h"
#include <algorithm>
#include <utility>

using namespace remora::runtime;

/// Only rows this near to the end are examined for notes and summaries.
static constexpr size_t maxFooterBytes = 32 << 10;

bool remora::runtime::isTotalLabel(std::string_view cell) {
  constexpr std::string_view labels[] = {"total", "totals",
                                         "total:", "grand total", "subtotal"};
  return cell.size() >= 5 && cell.size() <= 11 && cell[0] > '9' &&
         std::ranges::count(labels, toLowerCase(cell));
}

/// Less sure than `isTotalLabel`.
static bool isSummaryLabel(std::string_view cell) {
  constexpr std::string_view labels[] = {
      "total", "sum",    "mean",   "average",   "overall", "all",
      "summe", "gesamt", "totaal", "insgesamt", "totale",  "ensemble"};
  std::string word = toLowerCase(cell.substr(0, cell.find_first_of(" :")));
  return std::ranges::count(labels, word) &&
         (word == "total" || cell.size() <= word.size() + 1);
}

/// Whether the row starts as `Source: ...` does.
static bool hasNoteLabel(const Row &row) {
  constexpr std::string_view labels[] = {
      "source", "sources", "data source", "note", "notes",  "footnote", "stand",
      "quelle", "hinweis", "anmerkung",   "nota", "fuente", "fonte",    "bron"};
  std::string_view text = row.text;
  text.remove_prefix(std::min(text.find_first_not_of(" \t\",;|"), text.size()));
  size_t colon = text.find(':');
  std::string label = toLowerCase(text.substr(0, colon));
  if (label.ends_with(' '))
    label.pop_back();
  return text.starts_with("©") || label.starts_with("copyright ") ||
         (colon != text.npos && std::ranges::count(labels, label));
}

/// Whether this is a sentence or a ruled line, rather than a stray word.
static bool isProse(std::string_view text) {
  auto isLetter = [](uint8_t c) { return std::isalpha(c) || c >= 0x80; };
  bool isRule = text.starts_with("___") || text.starts_with("---") ||
                text.starts_with("===");
  return isRule || (text.find(' ') != text.npos &&
                    std::ranges::count_if(text, isLetter) >= 4);
}

RowFilter::RowFilter(const TableLayout &layout, std::vector<Column> columns)
    : layout(layout), columns(std::move(columns)), reader(layout.body),
      isFirstColumnRead(
          std::ranges::count(this->columns, layout.margin, &Column::position)),
      mayHaveUnits(layout.hasHeader) {}

size_t RowFilter::countValues(const Row &row) const {
  return std::ranges::count_if(columns, [&](Column column) {
    std::string_view cell = row.getCell(column.position);
    return isNumber(cell) || (column.holdsTruths && parseTruthCell(cell));
  });
}

bool RowFilter::mayBeData(const Row &row) const {
  size_t missing = std::ranges::count_if(columns, [&](Column column) {
    return isMissing(row.getCell(column.position));
  });
  return !row.cells.empty() && layout.fits(row) &&
         countValues(row) + missing == columns.size() &&
         std::ranges::any_of(
             std::span(row.cells).subspan(!isFirstColumnRead),
             [](std::string_view cell) { return !cell.empty(); });
}

/// `#1001,5` is a record if its first column is text. Where that is numbers, it
/// can only be a row that was commented out.
bool RowFilter::takeCommentAsData(RowReader before, Row &row) {
  Row cells;
  before.read(cells, LeadingHash::Cell);
  bool isSpaced = row.comment[0] == ' ';
  if (cells.cells.empty() || row.comment[0] == '#' ||
      (isSpaced && isFirstColumnRead))
    return false;
  std::string_view &first = cells.cells.front();
  first.remove_prefix(std::min(first.find_first_not_of("# "), first.size()));
  // A damaged record must be reported, not taken for a comment.
  bool isNumbered = !isSpaced && cells.width > 1 && isNumber(first);
  bool isWhole = mayBeData(cells);
  if (isTotalLabel(first) || isSummaryLabel(first) ||
      !(isWhole || isNumbered || (!isSpaced && countValues(cells) != 0)))
    return false;
  if (isSpaced || isFirstColumnRead || layout.margin != 0 ||
      !(isWhole || isNumbered)) {
    skippedComments.add(row.line);
    return false;
  }
  ++rowsStartingWithHash;
  if (isWord(first))
    keptComments.add(row.line);
  row = std::move(cells);
  reader = before;
  return true;
}

void RowFilter::skipEmpty(const Row &row, int64_t rowsSoFar) {
  lastEmptyLine = row.line;
  if (row.width > 1)
    bareSeparators.add(row.line);
  bool isBlank = row.text.find_first_not_of(" \t") == row.text.npos;
  if (row.width <= 1 && isBlank && layout.columns == 1 && rowsSoFar != 0 &&
      !blanks.count) {
    blanks.add(row.line);
    rowsBeforeBlank = rowsSoFar;
  }
}

bool RowFilter::isUnits(const Row &row) const {
  // A rule, as in -----+-----, has no separators.
  if (row.cells.size() == 1 && layout.columns > 1)
    return row.cells[0].starts_with("--") &&
           row.cells[0].find_first_not_of("-+") == std::string_view::npos;
  // The only thing like a number among units is a dash for none.
  auto isDash = [](std::string_view cell) { return cell == "-"; };
  auto isLikeNumber = [&](std::string_view cell) {
    return isNumber(cell) || (!isDash(cell) && resemblesNumber(cell));
  };
  auto holdsWord = [&](Column column) {
    return isWord(row.getCell(column.position));
  };
  return row.cells.size() > 1 && countValues(row) == 0 &&
         (std::ranges::any_of(columns, holdsWord) ||
          std::ranges::all_of(row.cells, isDash)) &&
         std::ranges::none_of(row.cells, isLikeNumber);
}

/// Whether a footer may start with this row. A damaged record may not.
bool RowFilter::isNote(const Row &row) const {
  if (!isDataLabelled && hasNoteLabel(row))
    return true;
  std::string_view first = row.getCell(layout.margin);
  bool isSpaced = reader.getSeparator() == anySpace;
  bool isApart = row.line == lastEmptyLine + 1;
  if (isApart && row.cells.size() == 1 && isWord(first) &&
      (first.ends_with(':') || !layout.fits(row)))
    return true;
  if (isNumber(first) || !isProse(isSpaced ? row.text : first) ||
      mayBeData(row))
    return false;
  if (!layout.fits(row))
    return countValues(row) == 0 || isApart;
  // With text in the first column, it may be a record whose values are missing.
  return countValues(row) == 0 &&
         (isApart || (isFirstColumnRead && layout.columns > 1));
}

/// Whether stray quotes, as in `"big,1` and `5",2`, may have joined rows.
bool RowFilter::mayBeJoined(const Row &row) const {
  size_t firstBreak = row.text.find('\n');
  auto isDataAlone = [&](std::string_view line) {
    Row alone;
    RowReader(line, reader.getSeparator()).read(alone);
    return mayBeData(alone);
  };
  return firstBreak != row.text.npos &&
         isDataAlone(row.text.substr(0, firstBreak)) &&
         isDataAlone(row.text.substr(row.text.rfind('\n') + 1));
}

bool RowFilter::skipFooter(const Row &row) {
  if (!isNote(row))
    return false;
  RowReader rest = reader;
  Lines notes{row.line, 1};
  for (Row later; rest.read(later);) {
    if (later.cells.empty())
      continue;
    if (layout.fits(later) && countValues(later) != 0 && !hasNoteLabel(later))
      return false;
    notes.add(later.line);
  }
  footer = notes;
  reader = rest;
  return true;
}

bool RowFilter::read(Row &row, int64_t rowsSoFar) {
  for (RowReader before = reader; reader.read(row); before = reader) {
    if (!row.comment.empty() && !takeCommentAsData(before, row))
      continue;
    // `""` is how a single column marks a missing value.
    if (row.cells.empty() && !(row.width == 1 && layout.columns == 1)) {
      skipEmpty(row, rowsSoFar);
      continue;
    }
    if (std::exchange(mayHaveUnits, false) && isUnits(row)) {
      units.add(row.line);
      continue;
    }
    if (mayBeJoined(row))
      joined.add(row.line);
    if (rowsSoFar == 0) {
      isDataLabelled = hasNoteLabel(row);
    } else if (reader.isWithin(maxFooterBytes)) {
      if (skipFooter(row))
        return false;
      if (!isFirstColumnRead && isSummaryLabel(row.getCell(layout.margin)))
        summaries.add(row.line);
    }
    return true;
  }
  return false;
}

std::vector<Error> RowFilter::listWarnings(const std::string &fileName,
                                           int64_t rows) const {
  std::vector<Error> warnings;
  auto warn = [&](Lines lines, std::string message) {
    if (lines.count > 1)
      message += " (" + std::to_string(lines.count) + " such rows)";
    if (lines.count)
      warnings.push_back({formatSite(fileName, lines.first), message});
  };
  warn(units, "this row has no numbers, and is skipped as a row of units; "
              "start it with # to say so");
  if (rowsBeforeBlank < rows)
    warn(blanks, "this blank line is skipped; if it is an empty cell, write "
                 "nan for the missing value");
  warn(bareSeparators, "this row is skipped, since all its cells are empty; "
                       "write nan in one to keep it");
  warn(skippedComments, "this row looks like data, but is skipped as a "
                        "comment; start it with ## to say so");
  if (rowsStartingWithHash < rows)
    warn(keptComments, "this row is read as a record, though it starts with #; "
                       "start a comment with ##");
  warn(joined,
       "a quote makes one row of several lines that each look like a row; "
       "if it is part of the text, double it and quote the cell");
  warn(summaries, "this row is read as a record, though it looks like a "
                  "summary; start it with # to skip it");
  warn(footer, "the rest of the file is skipped as a footer; start its lines "
               "with # to say so");
  return warnings;
}
