//===- TableLayout.cpp - Where a table's numbers are ----------------------===//
//
// A row that might be damaged data is never skipped: it starts the body, where
// its first bad cell is reported.
//
//===----------------------------------------------------------------------===//

#include "TableLayout.h"
#include "Cells.h"
#include "ColumnNames.h"
#include "Separator.h"
#include <algorithm>
#include <span>

using namespace remora::runtime;

static bool holdsNumber(const Row &row) {
  return std::ranges::any_of(
      row.cells, [](std::string_view cell) { return isNumber(cell); });
}

namespace {
enum class RowKind {
  Empty,
  /// Words and no number: a title or a header.
  Words,
  /// A word, then some numbers: a detail such as `Rows,3`, or damaged data.
  Labelled,
  Data
};

struct LeadingRow {
  Row row;
  RowKind kind;
  RowReader start;
};

/// The columns in which the first rows of data have anything.
struct Extent {
  size_t margin, end;
};
} // namespace

static constexpr size_t maxLeadingRows = 10000;

static size_t countMargin(const Row &row) {
  return std::ranges::find_if_not(row.cells, &std::string_view::empty) -
         row.cells.begin();
}

static RowKind classifyRow(const Row &row, bool takesTruths = false) {
  if (row.cells.empty())
    return RowKind::Empty;
  if (takesTruths && std::ranges::all_of(row.cells, [](std::string_view cell) {
        return (cell.size() > 1 && parseTruthCell(cell)) || isMissing(cell);
      }))
    return RowKind::Data;
  if (!holdsNumber(row))
    return std::ranges::any_of(row.cells, isWord) ? RowKind::Words
                                                  : RowKind::Data;
  return isWord(row.cells[countMargin(row)]) ? RowKind::Labelled
                                             : RowKind::Data;
}

/// Whether a line such as `about 1.5`, just above a single column, is more
/// likely its first cell than its name: it has decimals, or follows a name.
static bool isWordyNumber(std::span<const LeadingRow> rows, size_t position) {
  const Row &row = rows[position].row;
  if (rows[position].kind != RowKind::Words || row.cells.size() != 1)
    return false;
  std::string_view last = row.cells[0].substr(row.cells[0].rfind(' ') + 1);
  return resemblesNumber(last) && parseFloatCell(last) &&
         (!isWholeNumber(last) ||
          (position > 0 && rows[position - 1].kind == RowKind::Words));
}

/// The position of the first row of the body among the leading rows, which end
/// with a row of data if there is one.
static size_t findBody(std::span<const LeadingRow> rows, char separator) {
  size_t last =
      rows.size() - 1 - (rows.size() > 1 && rows.back().kind == RowKind::Empty);
  size_t body = rows.size(), width = rows[last].row.cells.size();
  bool isApart = false;
  for (size_t i = rows.size(); i-- > 0 && rows[i].kind != RowKind::Words;) {
    if (rows[i].kind == RowKind::Empty) {
      isApart = true;
      continue;
    }
    // With spaces as separators, a title such as `Run 3` has cells too.
    bool mayBeTitle = rows[i].kind == RowKind::Labelled &&
                      body != rows.size() && (isApart || separator == anySpace);
    if (!mayBeTitle || rows[i].row.cells.size() == width)
      body = i;
  }
  if (width == 1 && body > 0 && isWordyNumber(rows, body - 1))
    --body;
  return body;
}

/// Of the rows of words just above the body, the first that names every column:
/// a row of groups above it has gaps, and a row of units comes below it.
static const Row *findHeader(std::span<const LeadingRow> above, Extent extent) {
  const Row *header = nullptr;
  for (size_t i = above.size(); i-- > 0;) {
    const Row &row = above[i].row;
    if (above[i].kind != RowKind::Words) {
      if (header)
        break;
    } else if (!header ||
               (row.cells.size() == extent.end &&
                size_t(std::ranges::count(row.cells, "")) == extent.margin &&
                (row.cells.size() > 1 || header->cells.size() > 1))) {
      header = &row;
    }
  }
  return header;
}

/// A row that names every column, further up than `header` but with no gap
/// between them. If that is the true header, what follows is damaged data.
static const Row *findRivalHeader(std::span<const LeadingRow> above,
                                  const Row &header) {
  for (size_t i = above.size(); i-- > 0 && above[i].kind != RowKind::Empty;) {
    const Row &row = above[i].row;
    if (row.cells.size() != header.cells.size())
      break;
    bool isTitle = row.cells.size() == 1 && row.text.find(' ') != row.text.npos;
    if (above[i].kind == RowKind::Words && !isTitle &&
        !std::ranges::count(row.cells, ""))
      return &row;
  }
  return nullptr;
}

/// The first row alone would not tell, since its cells may be missing.
static Extent measureExtent(const LeadingRow &first) {
  Extent extent{countMargin(first.row), first.row.cells.size()};
  for (const Row &row : first.start.sample()) {
    if (row.width == first.row.width && holdsNumber(row))
      extent = {std::min(extent.margin, countMargin(row)),
                std::max(extent.end, row.cells.size())};
  }
  return extent;
}

/// NumPy writes its header as a comment.
static std::vector<std::string> readCommentedNames(std::string_view comment,
                                                   const TableLayout &layout) {
  Row row;
  RowReader(comment, layout.body.getSeparator()).read(row);
  if (classifyRow(row) != RowKind::Words || row.cells.size() != layout.columns)
    return {};
  return {row.cells.begin(), row.cells.end()};
}

/// Whether the row could as well be one number with a decimal comma.
static bool mayBeDecimalComma(const Row &row) {
  return row.cells.size() == 2 && isWholeNumber(row.cells[0]) &&
         row.text.find(',') != row.text.npos && parseFloatCell(row.text);
}

/// R's `write.table` gives the quoted names of its rows no heading.
static bool hasUnheadedNames(const Row &header, const RowReader &body) {
  std::vector<Row> rows = body.sample();
  return body.getSeparator() != ',' && header.text.starts_with('"') &&
         !rows.empty() && std::ranges::all_of(rows, [&](const Row &row) {
           return row.text.starts_with('"') && row.width == header.width + 1;
         });
}

/// Whether a comment such as `#id,n` stands above a row such as `#1,5`.
static bool headsHashedRows(const Row &comment, RowReader below) {
  Row row;
  return !comment.comment.empty() && comment.comment[0] != ' ' &&
         below.read(row, LeadingHash::Cell) &&
         row.getCell(0).starts_with('#') && row.width > 1 &&
         isWholeNumber(row.cells[0].substr(1));
}

/// Other columns may hold text, so a row of data can look like anything.
static std::optional<TableLayout>
findRecordLayout(RowReader reader, const std::string &fileName,
                 std::span<const std::string> fields) {
  constexpr int maxDetails = 20;
  // Rows of numbers above the header, such as a date.
  std::vector<Row> details;
  RowReader before = reader;
  Row row;
  for (size_t i = 0;
       i < maxLeadingRows && details.size() <= maxDetails && reader.read(row);
       ++i) {
    if (headsHashedRows(row, reader))
      before.read(row, LeadingHash::Cell);
    before = reader;
    std::vector<std::string> names = readNames(row.cells);
    bool isTitle = row.cells.size() == 1 && reader.getWidth() > 1 &&
                   reader.getWidth() != SIZE_MAX;
    if (isTitle || std::ranges::any_of(fields, [&](const std::string &field) {
          return findColumns(names, field).empty();
        })) {
      if (classifyRow(row) == RowKind::Data)
        details.push_back(row);
      continue;
    }
    if (hasUnheadedNames(row, reader))
      names.emplace(names.begin());
    size_t margin = std::min(countMargin(row), names.size() - 1);
    for (const Row &below : reader.sample())
      margin = std::min(margin, countMargin(below));
    names.erase(names.begin(), names.begin() + margin);
    TableLayout layout{
        reader, margin, names.size(), row.line, /*hasHeader=*/true, names};
    auto alike = std::ranges::find_if(details, [&](const Row &detail) {
      return detail.cells.size() == row.cells.size();
    });
    if (alike != details.end())
      layout.warning = {formatSite(fileName, alike->line),
                        "this row is skipped, since it is above the header"};
    return layout;
  }
  return std::nullopt;
}

/// The rows up to the first of data. A run of empty rows and comments counts as
/// one, with the text of the last.
static std::vector<LeadingRow> readLeadingRows(RowReader reader,
                                               bool takesTruths) {
  std::vector<LeadingRow> rows;
  Row row;
  for (RowReader start = reader;
       rows.size() < maxLeadingRows && reader.read(row); start = reader) {
    RowKind kind = classifyRow(row, takesTruths);
    if (kind == RowKind::Empty && !rows.empty() && rows.back().kind == kind)
      rows.back().row = row;
    else
      rows.push_back({row, kind, start});
    if (kind == RowKind::Data)
      break;
  }
  return rows;
}

static Expected<TableLayout> findLayoutByNumbers(RowReader reader,
                                                 const std::string &fileName,
                                                 bool isSeparatorDeclared,
                                                 bool takesTruths) {
  char separator = reader.getSeparator();
  std::vector<LeadingRow> rows = readLeadingRows(reader, takesTruths);
  size_t body = rows.empty() ? 0 : findBody(rows, separator);
  if (body == rows.size())
    return Error{fileName, "the file has no row of numbers"};

  const Row &first = rows[body].row;
  Extent extent = measureExtent(rows[body]);
  const Row *header = findHeader(std::span(rows).first(body), extent);
  if (header && header->cells.size() == 1 && separator == ',' &&
      !isSeparatorDeclared && mayBeDecimalComma(first))
    return Error{formatSite(fileName, first.line),
                 quoteCell(first.text) +
                     " may be two columns or a number with a decimal comma; "
                     "put the line sep=, or sep=; at the top to say which"};
  bool isTitle = header && header->cells.size() != extent.end &&
                 (header->cells.size() - countMargin(*header) == 1 ||
                  separator == anySpace);
  if (!header || isTitle) {
    const LeadingRow &top =
        rows[body - (body > 0 && rows[body - 1].kind == RowKind::Empty)];
    TableLayout layout{top.start, extent.margin, extent.end - extent.margin,
                       first.line};
    layout.names = readCommentedNames(top.row.comment, layout);
    return layout;
  }

  size_t margin = std::min(extent.margin, countMargin(*header));
  auto below = std::ranges::find(
      rows, header, [](const LeadingRow &leading) { return &leading.row; });
  TableLayout layout{below[1].start,
                     margin,
                     header->cells.size() - margin,
                     header->line,
                     /*hasHeader=*/true,
                     readNames(std::span(header->cells).subspan(margin))};
  if (const Row *rival = findRivalHeader({rows.begin(), below}, *header))
    layout.warning = {formatSite(fileName, header->line),
                      "this row is taken as the header, and those above it are "
                      "skipped; if that is right, start line " +
                          std::to_string(rival->line) + " with #"};
  return layout;
}

Expected<TableLayout>
remora::runtime::findTableLayout(std::string_view text,
                                 const std::string &fileName,
                                 const WantedTable &wanted) {
  if (text.empty())
    return Error{fileName, "the file is empty"};
  std::optional<char> declared = findDeclaredSeparator(text);
  char separator = declared ? *declared : detectSeparator(text);
  std::optional<GroupedColumn> grouped;
  if (!declared && (grouped = findGroupedColumn(text, separator)))
    separator = noSeparator;
  auto startReading = [&](char separator) {
    RowReader reader = makeRowReader(text, separator);
    if (Row declaration; declared)
      reader.read(declaration);
    return reader;
  };

  // Text can mislead the search for a separator, but not a header.
  std::string candidates(1, separator);
  candidates += declared ? "" : separatorMarks;
  for (char candidate : wanted.fields.empty() ? "" : candidates)
    if (auto layout =
            findRecordLayout(startReading(candidate), fileName, wanted.fields);
        layout && (candidate == separator || layout->columns > 1))
      return *layout;

  Expected<TableLayout> layout = findLayoutByNumbers(
      startReading(separator), fileName, declared.has_value(),
      std::ranges::count(wanted.atoms, Atom::Bool) != 0);
  if (layout && grouped && !grouped->isCertain)
    layout->warning = {formatSite(fileName, grouped->example.line),
                       quoteCell(grouped->example.text) +
                           " is read as one number, since the header has one "
                           "name; if these are columns, name each"};
  return layout;
}
