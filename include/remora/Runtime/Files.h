//===- Files.h - Data files -------------------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_H
#define REMORA_RUNTIME_FILES_H

#include "remora/Runtime/Error.h"
#include "remora/Runtime/Value.h"
#include <cstdio>
#include <functional>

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
};

/// Reads a file in the format that its extension names.
Expected<Data> readDataFile(const std::string &path);
/// Reads a printed value, a data file, or standard input for `-`. `position`
/// counts from 1.
Expected<Data> readArgument(const std::string &argument, size_t position);

/// Fails if `writeDataFile` knows no format for `path`.
MaybeError checkOutputFormat(const std::string &path);
/// Writes `value` in the format that the extension names.
MaybeError writeDataFile(const std::string &path, const Value &value);

/// Replaces `path` by what `write` writes, but only once that is whole.
MaybeError replaceFile(const std::string &path,
                       const std::function<MaybeError(std::FILE *)> &write,
                       bool isExecutable = false);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_H
