//===- Formats.h - The formats of data files --------------------*- C++ -*-===//
//
// A reader's or a writer's error that has no site is given the file's name.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_RUNTIME_FILES_FORMATS_H
#define REMORA_RUNTIME_FILES_FORMATS_H

#include "remora/Runtime/Files.h"

namespace remora::runtime {

/// The whole of a file, or of standard input.
struct FileContents {
  std::string name;
  std::string_view bytes;
  /// Keeps `bytes` alive.
  std::shared_ptr<const void> owner;
  WantedTable wanted = {};
};

/// Reads the format that the name's extension tells, or else the contents.
Expected<Data> readContents(const FileContents &file);
/// "cannot ACTION", and why the last system call failed.
Error describeErrno(const std::string &path, const char *action);

inline constexpr std::string_view npyMagic = "\x93NUMPY";
Expected<Data> readNpy(const FileContents &file);
MaybeError writeNpy(const Value &value, std::FILE *out);

Expected<Data> readTable(const FileContents &file);
MaybeError writeTable(const Value &value, char separator, std::FILE *out);

Expected<Data> readPng(const FileContents &file);
MaybeError writePng(const Value &value, std::FILE *out);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_FORMATS_H
