//===- TableWriter.cpp - Writing CSV, TSV and text tables -----------------===//

#include "ColumnNames.h"
#include "Formats.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include <algorithm>

using namespace remora::runtime;

static bool holdsNumbers(const Value &value) {
  return value.kind == Value::Kind::Base && value.atom != Atom::Char;
}

static bool holdsComplexes(const Value &value) {
  return value.kind == Value::Kind::Base && isComplex(value.atom);
}

static MaybeError checkTabular(const Value &value) {
  if (holdsComplexes(value) ||
      std::ranges::any_of(value.children, holdsComplexes))
    return Error{"", "a table cannot hold complexes; write their re and im as "
                     "columns, or write them to a .npy or .value file"};
  auto isColumn = [&](const Value &field) {
    return holdsNumbers(field) && field.shape == value.shape;
  };
  if (value.kind == Value::Kind::Record && value.shape.size() <= 1 &&
      std::ranges::all_of(value.children, isColumn))
    return std::nullopt;
  if (!holdsNumbers(value))
    return Error{"",
                 "a table holds numbers, or a vector of records of numbers; "
                 "write this result to a .value file"};
  if (value.shape.size() > 2)
    return Error{"",
                 "a table has at most two axes, but the result's shape is " +
                     formatShape(value.shape) + "; write it to a .npy file"};
  return std::nullopt;
}

static void appendColumnName(std::string &text, std::string_view name) {
  bool needsQuotes = name.find_first_of(",;|\"# \t\r\n") != name.npos;
  text += needsQuotes ? "\"" : "";
  if (name.find_first_of(formulaStarts) == 0)
    text += '\'';
  for (char c : name)
    text.append(c == '"' ? 2 : 1, c);
  text += needsQuotes ? "\"" : "";
}

static void appendCell(std::string &text, const Value &array,
                       int64_t position) {
  if (array.atom == Atom::Bool)
    text += getAtoms<uint8_t>(array)[position] ? '1' : '0';
  else
    appendAtom(text, array, position);
}

MaybeError remora::runtime::writeTable(const Value &value, char separator,
                                       std::FILE *out) {
  // A box is written as what it holds, such as the result of `filter`.
  if (value.kind == Value::Kind::Box && value.shape.empty())
    return writeTable(value.children.front(), separator, out);
  if (MaybeError error = checkTabular(value))
    return error;
  bool isRecord = value.kind == Value::Kind::Record;
  int64_t rows = value.shape.empty() ? 1 : value.shape[0];
  int64_t columns = isRecord                  ? int64_t(value.children.size())
                    : value.shape.size() == 2 ? value.shape[1]
                                              : 1;
  std::string line;
  auto writeLine = [&](auto appendColumn) {
    line.clear();
    for (int64_t column = 0; column < columns; ++column) {
      appendColumn(column);
      line += column + 1 < columns ? separator : '\n';
    }
    std::fwrite(line.data(), 1, line.size(), out);
  };
  if (isRecord)
    writeLine([&](int64_t column) {
      appendColumnName(line, value.fieldNames[column]);
    });
  for (int64_t row = 0; row < rows && columns != 0 && !std::ferror(out);
       ++row) {
    writeLine([&](int64_t column) {
      if (isRecord)
        appendCell(line, value.children[column], row);
      else
        appendCell(line, value, row * columns + column);
    });
  }
  return std::nullopt;
}
