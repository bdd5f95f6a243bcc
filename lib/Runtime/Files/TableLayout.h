//===- TableLayout.h - Where a table's numbers are --------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_TABLELAYOUT_H
#define REMORA_RUNTIME_FILES_TABLELAYOUT_H

#include "Rows.h"
#include "remora/Runtime/Files.h"

namespace remora::runtime {

struct TableLayout {
  /// Whether the row has a cell for each column, and nothing beyond them.
  bool fits(const Row &row) const {
    return row.cells.size() <= margin + columns &&
           margin + columns <= row.width;
  }

  /// Below the title and the header.
  RowReader body;
  /// The empty columns to the left of the table, and those that follow them.
  size_t margin = 0, columns = 0;
  /// The line that set the number of columns.
  int64_t modelLine = 0;
  /// Names may also come from a comment.
  bool hasHeader = false;
  std::vector<std::string> names = {};
  /// About a guess that was made.
  MaybeError warning = {};
};

/// Finds the separator, and tells the title and the header from the data. A row
/// that names all the wanted fields is the header, whatever is around it.
Expected<TableLayout> findTableLayout(std::string_view text,
                                      const std::string &fileName,
                                      const WantedTable &wanted);

inline std::string formatSite(const std::string &fileName, int64_t line) {
  return fileName + ":" + std::to_string(line);
}

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_TABLELAYOUT_H
