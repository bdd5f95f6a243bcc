//===- ColumnNames.h - Matching fields to a table's header ------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_COLUMNNAMES_H
#define REMORA_RUNTIME_FILES_COLUMNNAMES_H

#include "remora/Support/Error.h"
#include <span>
#include <vector>

namespace remora::runtime {

/// A spreadsheet takes a cell that starts with one of these as a formula,
/// unless an apostrophe comes first.
inline constexpr std::string_view formulaStarts = "=+-@";

/// The names that a header's cells spell.
std::vector<std::string> readNames(std::span<const std::string_view> cells);

/// The columns with just that name; else in any letter case; else with the same
/// letters and digits, so that `adj-close` finds `Adj Close`.
std::vector<size_t> findColumns(std::span<const std::string> names,
                                const std::string &field);

/// The one column of each field. An error has no site.
Expected<std::vector<size_t>>
selectColumns(std::span<const std::string> names,
              std::span<const std::string> fields);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_COLUMNNAMES_H
