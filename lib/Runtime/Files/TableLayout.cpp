//===- TableLayout.cpp - Where a table's numbers are ----------------------===//
//
// A row that might be damaged data is never skipped: it starts the body, where
// its first bad cell is reported.
//
//===----------------------------------------------------------------------===//

#include "TableLayout.h"
#include <algorithm>
#include <span>

using namespace remora::runtime;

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
} // namespace

static constexpr size_t maxLeadingRows = 10000;

static size_t countMargin(const Row &row) {
  return std::ranges::find_if_not(row.cells, &std::string_view::empty) -
         row.cells.begin();
}

static RowKind classifyRow(const Row &row) {
  if (row.cells.empty())
    return RowKind::Empty;
  auto isNumber = [](std::string_view cell) {
    return parseFloatCell(cell).has_value();
  };
  auto isWord = [&](std::string_view cell) {
    return !cell.empty() && !isNumber(cell) && !resemblesNumber(cell);
  };
  if (std::ranges::none_of(row.cells, isNumber))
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
static const Row *findHeader(std::span<const LeadingRow> above,
                             const Row &first) {
  const Row *header = nullptr;
  for (size_t i = above.size(); i-- > 0;) {
    const Row &row = above[i].row;
    if (above[i].kind != RowKind::Words) {
      if (header)
        break;
    } else if (!header ||
               (row.cells.size() == first.cells.size() &&
                size_t(std::ranges::count(row.cells, "")) ==
                    countMargin(first) &&
                (row.cells.size() > 1 || header->cells.size() > 1))) {
      header = &row;
    }
  }
  return header;
}

static std::string unescapeName(std::string_view cell) {
  if (cell.size() > 1 && cell[0] == '\'' &&
      formulaStarts.find(cell[1]) != formulaStarts.npos)
    cell.remove_prefix(1);
  std::string name;
  for (size_t i = 0; i < cell.size(); ++i) {
    name += cell[i];
    i += cell.substr(i).starts_with("\"\"");
  }
  return name;
}

/// NumPy writes its header as a comment.
static std::vector<std::string> readCommentedNames(std::string_view comment,
                                                   const TableLayout &layout) {
  Row row;
  RowReader(comment, layout.separator).read(row);
  if (classifyRow(row) != RowKind::Words || row.cells.size() != layout.columns)
    return {};
  return {row.cells.begin(), row.cells.end()};
}

/// Whether the row could as well be one number with a decimal comma.
static bool mayBeDecimalComma(const Row &row) {
  return row.cells.size() == 2 && isWholeNumber(row.cells[0]) &&
         row.text.find(',') != row.text.npos && parseFloatCell(row.text);
}

static bool namesAll(const Row &row, std::span<const std::string> fields) {
  return !fields.empty() &&
         std::ranges::all_of(fields, [&](const std::string &field) {
           return std::ranges::any_of(row.cells, [&](std::string_view cell) {
             return toLowerCase(unescapeName(cell)) == toLowerCase(field);
           });
         });
}

/// Starts the body at `reader`, just below the header, or after a row of units.
static void startBelow(RowReader reader, const std::string &fileName,
                       TableLayout &layout) {
  layout.body = reader;
  Row row;
  while (reader.read(row) && row.cells.empty()) {
  }
  // The only thing like a number among units is a dash for none.
  auto isDamaged = [](std::string_view cell) {
    return cell != "-" && resemblesNumber(cell);
  };
  if (classifyRow(row) != RowKind::Words ||
      std::ranges::any_of(row.cells, isDamaged) || row.cells.size() == 1)
    return;
  layout.body = reader;
  layout.warning = {formatSite(fileName, row.line),
                    "this row has no numbers, and is skipped as a row of "
                    "units; start it with # to say so"};
}

/// Other columns may hold text, so a row of data can look like anything.
static std::optional<TableLayout>
findRecordLayout(RowReader reader, char separator, const std::string &fileName,
                 std::span<const std::string> fields) {
  Row row;
  for (size_t i = 0; i < maxLeadingRows && reader.read(row) &&
                     classifyRow(row) != RowKind::Data;
       ++i) {
    if (!namesAll(row, fields))
      continue;
    TableLayout layout{reader, separator, 0, row.cells.size(), row.line};
    for (std::string_view cell : row.cells)
      layout.names.push_back(unescapeName(cell));
    startBelow(reader, fileName, layout);
    return layout;
  }
  return std::nullopt;
}

Expected<TableLayout>
remora::runtime::findTableLayout(std::string_view text,
                                 const std::string &fileName,
                                 std::span<const std::string> fields) {
  char separator = detectSeparator(text);
  bool isDeclared = findDeclaredSeparator(text).has_value();
  RowReader reader(text, separator);
  Row row;
  if (isDeclared)
    reader.read(row);
  if (!fields.empty())
    if (auto layout = findRecordLayout(reader, separator, fileName, fields))
      return *layout;
  std::vector<LeadingRow> rows;
  for (RowReader start = reader;
       rows.size() < maxLeadingRows && reader.read(row); start = reader) {
    RowKind kind = classifyRow(row);
    // A run of empty rows and comments counts as one, the last.
    if (kind == RowKind::Empty && !rows.empty() && rows.back().kind == kind)
      rows.pop_back();
    rows.push_back({row, kind, start});
    if (kind == RowKind::Data)
      break;
  }
  size_t body = rows.empty() ? 0 : findBody(rows, separator);
  if (body == rows.size())
    return Error{fileName, text.empty() ? "the file is empty"
                                        : "the file has no row of numbers"};

  const Row &first = rows[body].row;
  TableLayout layout{rows[body].start, separator};
  const Row *model = &first;
  const Row *header = findHeader(std::span(rows).first(body), first);
  if (header && header->cells.size() == 1 && separator == ',' && !isDeclared &&
      mayBeDecimalComma(first))
    return Error{formatSite(fileName, first.line),
                 quoteCell(first.text) +
                     " may be two columns or a number with a decimal comma; "
                     "put the line sep=, or sep=; at the top to say which"};
  if (header && header->cells.size() != first.cells.size() &&
      (header->cells.size() - countMargin(*header) == 1 ||
       separator == anySpace))
    header = nullptr; // A title.
  if (header)
    model = header;

  layout.margin = std::min(countMargin(first), countMargin(*model));
  layout.columns = model->cells.size() - layout.margin;
  layout.modelLine = model->line;
  if (header) {
    for (std::string_view cell :
         std::span(header->cells).subspan(layout.margin))
      layout.names.push_back(unescapeName(cell));
    RowReader below =
        std::ranges::find(rows, header, [](const LeadingRow &leading) {
          return &leading.row;
        })->start;
    below.read(row);
    startBelow(below, fileName, layout);
  } else if (body > 0) {
    layout.names = readCommentedNames(rows[body - 1].row.comment, layout);
  }
  return layout;
}
