//===- TableReader.cpp - Reading CSV, TSV and text tables -----------------===//

#include "ColumnNames.h"
#include "DecimalMarks.h"
#include "Formats.h"
#include "NumberBuffer.h"
#include "RowFilter.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <numeric>

using namespace remora::runtime;

namespace {
/// One pass over a table's body.
class TableReader {
public:
  /// `selected` are the columns to read. `groupMark`, unless it is 0, separates
  /// thousands in cells such as `1,234`.
  TableReader(const std::string &fileName, const WantedTable &wanted,
              const TableLayout &layout, std::span<const size_t> selected,
              char groupMark = 0)
      : fileName(fileName), wanted(wanted), layout(layout), selected(selected),
        groupMark(groupMark),
        marks(layout.body.getSeparator(), layout.columns) {}

  Expected<Data> read(std::string_view text);

private:
  bool isRecords() const { return !wanted.fields.empty(); }
  NumberBuffer &getBuffer(size_t i) { return buffers[isRecords() ? i : 0]; }
  MaybeError allocateBuffers(std::string_view text);
  MaybeError readRows();
  MaybeError readRow(const Row &row);
  bool readCell(const PlacedCell &cell, NumberBuffer &buffer);
  std::string explainRefusal(std::string_view cell,
                             const NumberBuffer &buffer) const;
  MaybeError checkWidth(const Row &row) const;
  Error describeMissing() const;
  Value takeValue();
  Error locate(int64_t line, std::string message) const {
    return {formatSite(fileName, line), std::move(message)};
  }
  Error locate(const PlacedCell &cell, const std::string &message) const;

  const std::string &fileName;
  const WantedTable &wanted;
  const TableLayout &layout;
  std::span<const size_t> selected;
  char groupMark;
  DecimalMarks marks;
  /// One for each field, or else one for the whole table.
  std::vector<NumberBuffer> buffers;
  int64_t rows = 0, missingCells = 0;
  std::optional<PlacedCell> firstMissing;
  std::vector<Error> warnings;
};
} // namespace

Error TableReader::locate(const PlacedCell &cell,
                          const std::string &message) const {
  std::string place =
      "column " + std::to_string(layout.margin + cell.column + 1);
  if (!layout.names.empty() && !layout.names[cell.column].empty())
    place += " (" + quoteCell(layout.names[cell.column]) + ")";
  return locate(cell.line, place + ": " + message);
}

MaybeError TableReader::checkWidth(const Row &row) const {
  if (row.hasUnclosedQuote)
    return locate(row.line, "a quote on this line is never closed");
  // Records do not care what other columns hold.
  for (size_t i = 0; i < layout.margin && !isRecords(); ++i)
    if (!row.getCell(i).empty())
      return locate(layout.modelLine, "column " + std::to_string(i + 1) +
                                          " is empty here, but not on line " +
                                          std::to_string(row.line));
  if (layout.fits(row))
    return std::nullopt;
  size_t count = row.cells.size(), expected = layout.margin + layout.columns;
  std::string message = "this row has " + std::to_string(count) +
                        (count == 1 ? " cell" : " cells") + ", but line " +
                        std::to_string(layout.modelLine) + " has " +
                        std::to_string(expected);
  if (count < expected && row.text.find(" #") != std::string_view::npos)
    message += "; # begins a comment, unless its cell is quoted";
  else if (layout.body.getSeparator() == ',' &&
           std::min(count, expected) == 1 && std::max(count, expected) == 2)
    message += "; if the commas are decimal, put the line sep=; at the top";
  return locate(row.line, message);
}

std::string TableReader::explainRefusal(std::string_view cell,
                                        const NumberBuffer &buffer) const {
  if (buffer.wantsTruths())
    return quoteCell(cell) + " is not a Bool; write 1 or 0, or true or false";
  // A word at the top of a named column is likely a column of text.
  bool isText = rows == 0 && !isRecords() && layout.names.size() > 1 &&
                isWord(cell) && cell.find_first_of("0123456789") == cell.npos;
  return describeBadCell(cell) +
         (isText ? "; to leave a column out, take the table as records, as in "
                   "(t [{(NAME Float)} $n])"
                 : "");
}

bool TableReader::readCell(const PlacedCell &cell, NumberBuffer &buffer) {
  std::optional<GroupedNumber> grouped;
  if (groupMark)
    grouped = parseGroupedCell(cell.text);
  bool isKnownGroup = grouped && grouped->groupMark == groupMark;
  if (!isKnownGroup && buffer.append(cell.text, cell)) {
    marks.observe(cell);
    return true;
  }
  if (grouped || (grouped = parseGroupedCell(cell.text))) {
    if (parseFloatCell(cell.text))
      marks.observe(cell);
    else
      marks.observe(cell, *grouped);
    return buffer.append(grouped->plain, cell);
  }
  if (!isMissing(cell.text))
    return false;
  buffer.appendMissing(cell);
  firstMissing = firstMissing.value_or(cell);
  ++missingCells;
  return true;
}

MaybeError TableReader::readRow(const Row &row) {
  if (isRecords() && rows != 0 && isTotalLabel(row.getCell(layout.margin)))
    return locate(row.line, "this looks like a row of totals, not a record; "
                            "delete it, or start it with #");
  if (MaybeError error = checkWidth(row))
    return error;
  for (size_t i = 0; i < selected.size(); ++i) {
    PlacedCell cell{row.getCell(layout.margin + selected[i]), row.line,
                    selected[i]};
    if (!readCell(cell, getBuffer(i)))
      return locate(cell, explainRefusal(cell.text, getBuffer(i)));
  }
  ++rows;
  return std::nullopt;
}

MaybeError TableReader::readRows() {
  std::vector<RowFilter::Column> columns;
  for (size_t i = 0; i < selected.size(); ++i) {
    columns.push_back(
        {layout.margin + selected[i], getBuffer(i).wantsTruths()});
    if (getBuffer(i).wantsIntegers())
      marks.expectIntegers(selected[i]);
  }
  RowFilter filter(layout, std::move(columns));
  bool mayBePlain = !isRecords() && layout.margin == 0 && groupMark != '.';
  for (Row row;;) {
    // The fast path skips the decimal marks, so it waits until they are known.
    bool areMarksKnown =
        buffers[0].holdsFloats() ? marks.isPointSettled() : rows != 0;
    if (mayBePlain && areMarksKnown &&
        buffers[0].appendPlainRow(filter.getReader(), layout.columns))
      ++rows;
    else if (!filter.read(row, rows))
      break;
    else if (MaybeError error = readRow(row))
      return error;
  }
  warnings = filter.listWarnings(fileName, rows);
  return std::nullopt;
}

Error TableReader::describeMissing() const {
  std::string_view text = firstMissing->text;
  std::string message =
      (text.empty() ? "the empty cell" : quoteCell(text)) + " is read as nan";
  if (missingCells > 1)
    message += " (" + std::to_string(missingCells) + " missing values)";
  return locate(*firstMissing, message);
}

Value TableReader::takeValue() {
  if (!isRecords() && layout.columns == 1)
    return buffers[0].take({rows});
  if (!isRecords())
    return buffers[0].take({rows, int64_t(layout.columns)});
  Value records;
  records.kind = Value::Kind::Record;
  records.shape = {rows};
  records.fieldNames = wanted.fields;
  for (NumberBuffer &buffer : buffers)
    records.children.push_back(buffer.take({rows}));
  return records;
}

MaybeError TableReader::allocateBuffers(std::string_view text) {
  int64_t width = isRecords() ? 1 : int64_t(layout.columns);
  int64_t lines = std::ranges::count(text, '\n') + 1;
  // Each cell takes at least a byte, which bounds a wide table's rows.
  int64_t maxRows = std::min(lines, int64_t(text.size()) / width) + 1;
  for (size_t i = 0; i < std::max<size_t>(wanted.fields.size(), 1); ++i) {
    Expected<Value> storage = allocateArray(Atom::Int, {maxRows, width});
    if (!storage)
      return storage.getError();
    buffers.emplace_back(std::move(*storage), i < wanted.atoms.size()
                                                  ? wanted.atoms[i]
                                                  : std::nullopt);
  }
  return std::nullopt;
}

Expected<Data> TableReader::read(std::string_view text) {
  if (MaybeError error = allocateBuffers(text))
    return *error;
  if (MaybeError error = readRows())
    return *error;
  DecimalMarks::Verdict verdict = marks.judge();
  if (verdict.error)
    return locate(verdict.error->line, verdict.error->message);
  if (verdict.groupMark && !groupMark) {
    buffers.clear();
    return TableReader(fileName, wanted, layout, selected, verdict.groupMark)
        .read(text);
  }
  for (const NumberBuffer &buffer : buffers)
    if (std::optional<NumberBuffer::Misfit> misfit = buffer.findMisfit())
      return locate(misfit->cell, misfit->reason);
  if (rows == 0)
    return Error{fileName, "the file has no row of numbers"};

  if (layout.warning)
    warnings.insert(warnings.begin(), *layout.warning);
  if (verdict.warning)
    warnings.push_back(locate(verdict.warning->line, verdict.warning->message));
  if (firstMissing)
    warnings.push_back(describeMissing());
  Value value = takeValue();
  bool adapts = value.atom != Atom::Bool;
  return Data{std::move(value), adapts, layout.names, "", std::move(warnings)};
}

Expected<Data> remora::runtime::readTable(const FileContents &file) {
  if (file.bytes.starts_with("PK\3\4") ||
      file.bytes.starts_with("\xD0\xCF\x11"))
    return Error{"", "this is a workbook or an archive; save the sheet as CSV"};
  std::string storage;
  Expected<std::string_view> text = decodeText(file.bytes, storage);
  if (!text)
    return text.getError();
  Expected<TableLayout> layout = findTableLayout(*text, file.name, file.wanted);
  if (!layout)
    return layout.getError();
  Expected<std::vector<size_t>> selected =
      selectColumns(layout->names, file.wanted.fields);
  if (!selected)
    return Error{formatSite(file.name, layout->modelLine),
                 selected.getError().message};
  if (file.wanted.fields.empty()) {
    selected->resize(layout->columns);
    std::iota(selected->begin(), selected->end(), 0);
  }
  return TableReader(file.name, file.wanted, *layout, *selected).read(*text);
}
