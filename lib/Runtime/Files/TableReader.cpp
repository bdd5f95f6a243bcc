//===- TableReader.cpp - Reading CSV, TSV and text tables -----------------===//

#include "Formats.h"
#include "NumberBuffer.h"
#include "TableLayout.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Encoding.h"
#include <algorithm>

using namespace remora::runtime;

namespace {
/// What the cells so far say about one decimal mark.
struct DecimalMark {
  void observe(PlacedCell cell, size_t column);

  char mark;
  /// Whether it is the one that goes with the table's separator.
  bool isUsual;
  /// Whether it cannot be a thousands separator.
  bool isCertain;
  std::optional<PlacedCell> first = {};
  /// Whether some column has cells with and without it, as `999` and `1.000`.
  bool isInconsistent = false;
  std::vector<std::optional<bool>> isInColumn = {};
};

class TableReader {
public:
  TableReader(const FileContents &file, TableLayout found)
      : fileName(file.name), fields(file.fields), layout(std::move(found)),
        point{'.', layout.separator != ';', layout.separator == ','},
        comma{',', layout.separator == ';', layout.separator == ';'} {}

  Expected<Data> read(std::string_view text);

private:
  MaybeError selectColumns();
  MaybeError readRows();
  MaybeError readRow(const Row &row);
  std::string suggestRecords(std::string_view cell) const;
  MaybeError checkWidth(const Row &row) const;
  MaybeError checkDecimalMarks() const;
  Value takeValue();
  Error failAt(int64_t line, std::string message) const {
    return {formatSite(fileName, line), std::move(message)};
  }
  Error failAt(const Row &row, size_t column, const std::string &message) const;

  const std::string &fileName;
  std::span<const std::string> fields;
  TableLayout layout;
  DecimalMark point, comma;
  std::vector<size_t> selected;
  /// One for each field, or else one for the whole table.
  std::vector<NumberBuffer> buffers;
  int64_t rows = 0;
  /// The first blank line in a single column, and how many rows came before it.
  std::optional<std::pair<int64_t, int64_t>> gap;
};
} // namespace

static bool isTotalLabel(std::string_view cell) {
  constexpr std::string_view labels[] = {"total", "totals",
                                         "total:", "grand total", "subtotal"};
  return cell.size() >= 5 && cell.size() <= 11 && cell[0] > '9' &&
         std::ranges::count(labels, toLowerCase(cell));
}

void DecimalMark::observe(PlacedCell cell, size_t column) {
  std::string_view text = cell.text;
  if (first && isCertain)
    return;
  size_t at = text.find(mark), start = text.find_first_of("0123456789");
  if (at == text.npos && !isWholeNumber(text))
    return;
  isInColumn.resize(std::max(isInColumn.size(), column + 1));
  isInconsistent |= isInColumn[column] == (at == text.npos);
  isInColumn[column] = at != text.npos;
  if (at == text.npos)
    return;
  if (!first)
    first = cell;
  bool mayBeGroup = start < at && at - start <= 3 && text[start] != '0' &&
                    text.size() - at == 4 && isWholeNumber(text.substr(at + 1));
  isCertain |= !mayBeGroup;
}

Error TableReader::failAt(const Row &row, size_t column,
                          const std::string &message) const {
  std::string place = "column " + std::to_string(layout.margin + column + 1);
  if (!layout.names.empty() && !layout.names[column].empty())
    place += " (" + quoteCell(layout.names[column]) + ")";
  return failAt(row.line, place + ": " + message);
}

MaybeError TableReader::checkWidth(const Row &row) const {
  if (row.hasUnclosedQuote)
    return failAt(row.line, "a quote on this line is never closed");
  for (size_t i = 0; i < std::min(layout.margin, row.cells.size()); ++i)
    if (!row.cells[i].empty())
      return failAt(layout.modelLine, "column " + std::to_string(i + 1) +
                                          " is empty here, but not on line " +
                                          std::to_string(row.line));
  size_t count = row.cells.size(), expected = layout.margin + layout.columns;
  if (count == expected)
    return std::nullopt;
  size_t separators = std::ranges::count(row.text, layout.separator);
  if (count < expected && layout.separator != anySpace &&
      separators + 1 >= expected)
    return std::nullopt; // The last cells are empty.
  std::string message = "this row has " + std::to_string(count) +
                        (count == 1 ? " cell" : " cells") + ", but line " +
                        std::to_string(layout.modelLine) + " has " +
                        std::to_string(expected);
  if (layout.separator == ',' && std::min(count, expected) == 1 &&
      std::max(count, expected) == 2)
    message += "; if the commas are decimal, put the line sep=; at the top";
  return failAt(row.line, message);
}

MaybeError TableReader::checkDecimalMarks() const {
  if (point.first && comma.first) {
    auto [earlier, later] =
        std::ranges::minmax(*point.first, *comma.first, {}, &PlacedCell::line);
    return failAt(later.line,
                  quoteCell(later.text) + " and " + quoteCell(earlier.text) +
                      " on line " + std::to_string(earlier.line) +
                      " have different decimal marks; save the table without "
                      "thousands separators");
  }
  for (const DecimalMark &mark : {point, comma})
    if (mark.first && !mark.isCertain && (!mark.isUsual || mark.isInconsistent))
      return failAt(mark.first->line,
                    "the '" + std::string(1, mark.mark) + "' in " +
                        quoteCell(mark.first->text) +
                        " may be a decimal mark or a thousands separator; save "
                        "the table without separators, or add a 0 after these "
                        "decimals");
  return std::nullopt;
}

MaybeError TableReader::selectColumns() {
  for (size_t column = 0; fields.empty() && column < layout.columns; ++column)
    selected.push_back(column);
  for (const std::string &field : fields) {
    bool isExact = std::ranges::count(layout.names, field) != 0;
    size_t before = selected.size();
    for (size_t column = 0; column < layout.names.size(); ++column)
      if (const std::string &name = layout.names[column];
          isExact ? name == field : toLowerCase(name) == toLowerCase(field))
        selected.push_back(column);
    if (selected.size() == before + 1)
      continue;
    std::string problem =
        layout.names.empty() ? "the table has no header to name the field "
        : selected.size() == before ? "the header has no column named "
                                    : "the header has several columns named ";
    std::vector<std::string> quoted(layout.names.size());
    std::ranges::transform(layout.names, quoted.begin(), quoteCell);
    std::vector<std::string_view> names(quoted.begin(), quoted.end());
    bool maySuggest = selected.size() == before && field.size() > 2;
    return failAt(layout.modelLine,
                  problem + quoteCell(field) +
                      (maySuggest ? suggestName(quoteCell(field), names) : ""));
  }
  return std::nullopt;
}

/// For a word at the top of a named column, which is likely a column of text.
std::string TableReader::suggestRecords(std::string_view cell) const {
  bool isText = rows == 0 && fields.empty() && layout.names.size() > 1 &&
                !cell.empty() && !resemblesNumber(cell) &&
                cell.find_first_of("0123456789") == cell.npos;
  return isText ? "; to leave a column out, take the table as records, as in "
                  "(t [{(NAME Float)} $n])"
                : "";
}

MaybeError TableReader::readRow(const Row &row) {
  if (row.cells.empty()) {
    // This is how one column marks a missing value rather than a blank line.
    if (layout.columns == 1 && row.text == "\"\"")
      return failAt(row, 0, describeBadCell(""));
    if (layout.columns == 1 && rows != 0 && row.text.empty() && !gap)
      gap = {row.line, rows};
    return std::nullopt;
  }
  if (!fields.empty() && rows != 0 && isTotalLabel(row.cells[0]))
    return failAt(row.line, "this looks like a row of totals, not a record; "
                            "delete it, or start it with #");
  if (MaybeError error = checkWidth(row))
    return error;
  for (size_t i = 0; i < selected.size(); ++i) {
    size_t at = layout.margin + selected[i];
    PlacedCell cell{at < row.cells.size() ? row.cells[at] : "", row.line};
    if (!buffers[fields.empty() ? 0 : i].append(cell))
      return failAt(row, selected[i],
                    describeBadCell(cell.text) + suggestRecords(cell.text));
    point.observe(cell, i);
    comma.observe(cell, i);
  }
  ++rows;
  return std::nullopt;
}

MaybeError TableReader::readRows() {
  RowReader reader = layout.body;
  bool mayBePlain = fields.empty() && layout.margin == 0;
  for (Row row;;) {
    // The fast path skips the decimal marks, so it waits until they are known.
    bool areMarksKnown =
        buffers[0].holdsFloats() ? point.first && point.isCertain : rows != 0;
    if (mayBePlain && areMarksKnown &&
        buffers[0].appendPlainRow(reader, layout.columns))
      ++rows;
    else if (!reader.read(row))
      return checkDecimalMarks();
    else if (MaybeError error = readRow(row))
      return error;
  }
}

Value TableReader::takeValue() {
  if (fields.empty() && layout.columns == 1)
    return buffers[0].take({rows});
  if (fields.empty())
    return buffers[0].take({rows, int64_t(layout.columns)});
  Value records;
  records.kind = Value::Kind::Record;
  records.shape = {rows};
  records.fieldNames.assign(fields.begin(), fields.end());
  for (NumberBuffer &buffer : buffers)
    records.children.push_back(buffer.take({rows}));
  return records;
}

Expected<Data> TableReader::read(std::string_view text) {
  if (MaybeError error = selectColumns())
    return *error;
  int64_t width = fields.empty() ? int64_t(layout.columns) : 1;
  int64_t lines = std::ranges::count(text, '\n') + 1;
  // Each cell takes at least two bytes, which bounds a wide table's rows.
  int64_t maxRows = std::min(lines, int64_t(text.size()) / 2 / width) + 1;
  while (buffers.size() < std::max<size_t>(fields.size(), 1)) {
    Expected<Value> storage = allocateArray(Atom::Int, {maxRows, width});
    if (!storage)
      return storage.getError();
    buffers.emplace_back(std::move(*storage));
  }
  if (MaybeError error = readRows())
    return *error;
  for (const NumberBuffer &buffer : buffers)
    if (std::optional<PlacedCell> cell = buffer.getOverflow())
      return failAt(cell->line,
                    quoteCell(cell->text) +
                        " does not fit in Int; add .0 to read it as a Float");
  if (rows == 0)
    return Error{fileName, "the file has no row of numbers"};
  if (gap && gap->second < rows)
    layout.warning =
        failAt(gap->first, "this blank line is skipped; if it is an empty "
                           "cell, write nan for the missing value");
  return Data{takeValue(), /*adapts=*/true, std::move(layout.names), "",
              std::move(layout.warning)};
}

Expected<Data> remora::runtime::readTable(const FileContents &file) {
  if (file.bytes.starts_with("PK\3\4") ||
      file.bytes.starts_with("\xD0\xCF\x11"))
    return Error{"", "this is a workbook or an archive; save the sheet as CSV"};
  std::string storage;
  Expected<std::string_view> text = decodeText(file.bytes, storage);
  if (!text)
    return text.getError();
  Expected<TableLayout> layout = findTableLayout(*text, file.name, file.fields);
  if (!layout)
    return layout.getError();
  return TableReader(file, std::move(*layout)).read(*text);
}
