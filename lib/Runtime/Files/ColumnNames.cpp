//===- ColumnNames.cpp - Matching fields to a table's header --------------===//

#include "ColumnNames.h"
#include "Cells.h"
#include "remora/Runtime/Console.h"
#include <algorithm>

using namespace remora::runtime;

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

std::vector<std::string>
remora::runtime::readNames(std::span<const std::string_view> cells) {
  std::vector<std::string> names(cells.size());
  std::ranges::transform(cells, names.begin(), unescapeName);
  return names;
}

static std::string keepAll(std::string_view name) { return std::string(name); }

static std::string keepLettersAndDigits(std::string_view name) {
  std::string kept = toLowerCase(name);
  for (std::string_view sign : {"\u00A0", "€", "£", "¥", "°"})
    for (size_t at; (at = kept.find(sign)) != kept.npos;)
      kept.erase(at, sign.size());
  std::erase_if(kept, [](uint8_t c) { return c < 0x80 && !std::isalnum(c); });
  return kept;
}

std::vector<size_t>
remora::runtime::findColumns(std::span<const std::string> names,
                             const std::string &field) {
  std::vector<size_t> columns;
  for (auto simplify : {keepAll, toLowerCase, keepLettersAndDigits}) {
    std::string wanted = simplify(field);
    for (size_t column = 0; column < names.size() && !wanted.empty(); ++column)
      if (simplify(names[column]) == wanted)
        columns.push_back(column);
    if (!columns.empty())
      break;
  }
  return columns;
}

static std::string suggestColumn(std::span<const std::string> names,
                                 const std::string &field) {
  if (field.size() <= 2)
    return "";
  std::vector<std::string> quoted(names.size());
  std::ranges::transform(names, quoted.begin(), quoteCell);
  return suggestName(quoteCell(field), std::vector<std::string_view>(
                                           quoted.begin(), quoted.end()));
}

Expected<std::vector<size_t>>
remora::runtime::selectColumns(std::span<const std::string> names,
                               std::span<const std::string> fields) {
  std::vector<size_t> selected;
  for (const std::string &field : fields) {
    std::vector<size_t> columns = findColumns(names, field);
    if (names.empty())
      return Error{"", "the table has no header to name the field " +
                           quoteCell(field)};
    if (columns.empty())
      return Error{"", "the header has no column named " + quoteCell(field) +
                           suggestColumn(names, field)};
    if (columns.size() > 1)
      return Error{"",
                   "the header has several columns named " + quoteCell(field)};
    selected.push_back(columns.front());
  }
  return selected;
}
