//===- ImportedFiles.h - The text that a program imports --------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_IMPORTEDFILES_H
#define REMORA_FRONTEND_REMORA_IMPORTEDFILES_H

#include <map>
#include <string>

namespace remora {

struct ImportedFile {
  /// The same for all the paths that lead to one file.
  std::string realPath;
  std::string text;
};

/// By the path that an import spells, joined to the importing file's folder.
using ImportedFiles = std::map<std::string, ImportedFile>;

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_IMPORTEDFILES_H
