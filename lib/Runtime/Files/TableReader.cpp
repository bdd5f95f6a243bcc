//===- TableReader.cpp - Reading CSV, TSV and text tables -----------------===//

#include "Formats.h"
#include "TableLayout.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Encoding.h"
#include <algorithm>

using namespace remora::runtime;

namespace {
struct PlacedCell {
  std::string_view text;
  int64_t line;
};

/// What the cells so far say about one decimal mark.
struct DecimalMark {
  void observe(std::string_view cell, int64_t line);

  char mark;
  /// Whether the mark cannot be a thousands separator.
  bool isCertain;
  std::optional<PlacedCell> first = {};
};

class TableReader {
public:
  TableReader(const std::string &fileName, TableLayout layout)
      : fileName(fileName), layout(std::move(layout)) {}

  Expected<Data> read(std::string_view text);

private:
  /// Calls `store` on each cell until it returns false, which is an error.
  template <typename Store>
  MaybeError forEachCell(Store store);
  MaybeError checkWidth(const Row &row) const;
  MaybeError readFloats(double *atoms);
  Error failAt(int64_t line, std::string message) const {
    return {formatSite(fileName, line), std::move(message)};
  }
  Error failAt(const Row &row, size_t column, const std::string &message) const;

  const std::string &fileName;
  TableLayout layout;
  int64_t rows = 0;
};
} // namespace

void DecimalMark::observe(std::string_view cell, int64_t line) {
  if (first && isCertain)
    return;
  size_t at = cell.find(mark);
  if (at == cell.npos)
    return;
  if (!first)
    first = {cell, line};
  size_t start = cell.find_first_of("0123456789");
  bool mayBeGroup = start < at && at - start <= 3 && cell[start] != '0' &&
                    cell.size() - at == 4 && isWholeNumber(cell.substr(at + 1));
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
    return failAt(row, count - layout.margin, describeBadCell(""));
  std::string message = "this row has " + std::to_string(count) +
                        (count == 1 ? " cell" : " cells") + ", but line " +
                        std::to_string(layout.modelLine) + " has " +
                        std::to_string(expected);
  if (layout.separator == ',' && std::min(count, expected) == 1 &&
      std::max(count, expected) == 2)
    message += "; if the commas are decimal, put the line sep=; at the top";
  return failAt(row.line, message);
}

template <typename Store>
MaybeError TableReader::forEachCell(Store store) {
  RowReader reader = layout.body;
  rows = 0;
  for (Row row; reader.read(row);) {
    if (row.cells.empty()) {
      // This is how one column marks a missing value rather than a blank line.
      if (layout.columns == 1 && row.text == "\"\"")
        return failAt(row, 0, describeBadCell(""));
      continue;
    }
    if (MaybeError error = checkWidth(row))
      return error;
    for (size_t column = 0; column < layout.columns; ++column)
      if (std::string_view cell = row.cells[layout.margin + column];
          !store(cell, row.line))
        return failAt(row, column, describeBadCell(cell));
    ++rows;
  }
  return std::nullopt;
}

MaybeError TableReader::readFloats(double *atoms) {
  // Semicolons are the separator where the comma is the decimal mark.
  DecimalMark point{'.', layout.separator != ';'};
  DecimalMark comma{',', layout.separator == ';'};
  MaybeError error = forEachCell([&](std::string_view cell, int64_t line) {
    std::optional<double> value = parseFloatCell(cell);
    if (!value)
      return false;
    *atoms++ = *value;
    point.observe(cell, line);
    comma.observe(cell, line);
    return true;
  });
  if (error)
    return error;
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
    if (mark.first && !mark.isCertain)
      return failAt(mark.first->line,
                    "the '" + std::string(1, mark.mark) + "' in " +
                        quoteCell(mark.first->text) +
                        " may be a decimal mark or a thousands separator; save "
                        "the table without separators, or add a 0 after these "
                        "decimals");
  return std::nullopt;
}

Expected<Data> TableReader::read(std::string_view text) {
  auto columns = int64_t(layout.columns);
  int64_t lines = std::ranges::count(text, '\n') + 1;
  // Each cell takes at least two bytes, which bounds a wide table's rows.
  int64_t maxRows = std::min(lines, int64_t(text.size()) / 2 / columns + 1);
  Expected<Value> table = allocateArray(Atom::Int, {maxRows, columns});
  if (!table)
    return table.getError();

  int64_t *integers = getMutableAtoms<int64_t>(*table);
  std::optional<PlacedCell> overflow;
  bool isWhole = true;
  MaybeError error = forEachCell([&](std::string_view cell, int64_t line) {
    std::optional<int64_t> value = parseIntegerCell(cell);
    *integers++ = value.value_or(0);
    isWhole = value || isWholeNumber(cell);
    if (!value && !overflow)
      overflow = {cell, line};
    return isWhole;
  });
  if (!isWhole) {
    table->atom = Atom::Float;
    error = readFloats(getMutableAtoms<double>(*table));
  } else if (overflow && !error) {
    error = failAt(overflow->line,
                   quoteCell(overflow->text) +
                       " does not fit in Int; add .0 to read it as a Float");
  }
  if (error)
    return *error;
  table->shape = {rows, columns};
  if (columns == 1)
    table->shape.pop_back();
  return Data{std::move(*table), /*adapts=*/true, std::move(layout.names)};
}

Expected<Data> remora::runtime::readTable(const FileContents &file) {
  if (file.bytes.starts_with("PK\3\4") ||
      file.bytes.starts_with("\xD0\xCF\x11"))
    return Error{"", "this is a workbook or an archive; save the sheet as CSV"};
  std::string storage;
  Expected<std::string_view> text = decodeText(file.bytes, storage);
  if (!text)
    return text.getError();
  Expected<TableLayout> layout = findTableLayout(*text, file.name);
  if (!layout)
    return layout.getError();
  return TableReader(file.name, std::move(*layout)).read(*text);
}
