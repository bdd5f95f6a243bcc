//===- Files.h - Data files -------------------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_H
#define REMORA_RUNTIME_FILES_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <cstdio>
#include <functional>
#include <span>

namespace remora::runtime {

/// What a data file or a command-line argument holds.
struct Data {
  Value value;
  /// Whether the numbers were text, so that their type, Int or Float, adapts as
  /// a literal's does.
  bool adapts = false;
  /// The names in a table's header, one for each column.
  std::vector<std::string> columnNames = {};
  /// The text, if this was a printed value.
  std::string literal = {};
  /// About what was skipped or guessed.
  std::vector<Error> warnings = {};
};

/// What a parameter's type says about how to read a table.
struct WantedTable {
  /// If there are any, the table becomes a vector of records of the columns
  /// with these names, and its other columns may hold anything.
  std::vector<std::string> fields = {};
  /// Where known: one for each field, or else one for the whole table. Numbers
  /// still come as Int or Float, which adapt.
  std::vector<std::optional<Atom>> atoms = {};
};

/// Reads a file in the format that its extension names.
Expected<Data> readDataFile(const std::string &path,
                            const WantedTable &wanted = {});
/// Reads a printed value, a data file, or standard input for `-`. `position`
/// counts from 1. Prints the warnings on standard error.
Expected<Data> readArgument(const std::string &argument, size_t position,
                            const WantedTable &wanted = {});

/// Reads what is left of standard input as integers. An error has no site.
Expected<std::vector<int64_t>> readIntegersFromInput();
/// For a path that does not exist, "; did you mean X?" or nothing.
std::string suggestFile(const std::string &path);

/// Fails if `replaceFile` is sure to, which is worth knowing before a long run.
MaybeError checkReplaceable(const std::string &path);
/// Fails if `writeDataFile` knows no format for `path`.
MaybeError checkOutputFormat(const std::string &path);
/// Writes `value` in the format that the extension names.
MaybeError writeDataFile(const std::string &path, const Value &value);

/// Replaces `path` by what `write` writes, but only once that is whole.
MaybeError replaceFile(const std::string &path,
                       const std::function<MaybeError(std::FILE *)> &write,
                       bool isExecutable = false);

MaybeError replaceFile(const std::string &path, std::string_view bytes,
                       bool isExecutable = false);

/// Writes and flushes, and fails if this or an earlier write did. If the reader
/// has closed the pipe, as `head` does, the error has no message.
MaybeError writeStandardOutput(std::string_view text);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_H
