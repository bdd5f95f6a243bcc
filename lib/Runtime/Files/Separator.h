//===- Separator.h - Finding what separates a table's cells -----*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_SEPARATOR_H
#define REMORA_RUNTIME_FILES_SEPARATOR_H

#include "Rows.h"

namespace remora::runtime {

/// Those other than spaces. The earlier are less likely to occur within a cell.
inline constexpr std::string_view separatorMarks = "\t;|,";

/// The separator that a first line such as `sep=;` names.
std::optional<char> findDeclaredSeparator(std::string_view text);
/// Finds the separator from the rows of numbers.
char detectSeparator(std::string_view text);
/// A reader that knows the commonest width among the first rows of numbers.
RowReader makeRowReader(std::string_view text, char separator);

/// One name above numbers such as `1 234`, which a separator would tear apart.
struct GroupedColumn {
  /// The first such number.
  Row example;
  /// Otherwise it may be a title above several columns.
  bool isCertain;
};
std::optional<GroupedColumn> findGroupedColumn(std::string_view text,
                                               char separator);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_SEPARATOR_H
