//===- TableLayout.h - Where a table's numbers are --------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_TABLELAYOUT_H
#define REMORA_RUNTIME_FILES_TABLELAYOUT_H

#include "Cells.h"
#include "remora/Runtime/Error.h"

namespace remora::runtime {

/// A spreadsheet takes a cell that starts with one of these as a formula,
/// unless an apostrophe comes first.
inline constexpr std::string_view formulaStarts = "=+-@";

struct TableLayout {
  /// At the first row of data.
  RowReader body;
  char separator;
  /// The empty columns to the left of the table, and those that follow them.
  size_t margin = 0, columns = 0;
  /// The line that set the number of columns.
  int64_t modelLine = 0;
  std::vector<std::string> names = {};
  /// About a row that was skipped, but might have been meant as data.
  MaybeError warning = {};
};

/// Finds the separator, and tells the title and the header from the data. A row
/// that names all of `fields` is the header, whatever is around it.
Expected<TableLayout> findTableLayout(std::string_view text,
                                      const std::string &fileName,
                                      std::span<const std::string> fields);

inline std::string formatSite(const std::string &fileName, int64_t line) {
  return fileName + ":" + std::to_string(line);
}

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_TABLELAYOUT_H
