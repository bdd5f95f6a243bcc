//===- Program.h - Source files and their definitions -----------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_PROGRAM_H
#define REMORA_FRONTEND_REMORA_PROGRAM_H

#include "mlir/IR/Location.h"
#include "remora/Syntax/Reader.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/SourceMgr.h"
#include <deque>

namespace remora::frontend {

struct SourceFile;

struct Definition {
  llvm::StringRef name;
  const syntax::Node *form;
  SourceFile *file;
  /// Given when the definition is first needed.
  mlir::StringAttr symbol = {};
};

struct SourceFile {
  unsigned buffer;
  std::vector<syntax::Node> forms = {};
  /// Its own definitions, in order.
  std::vector<Definition *> definitions = {};
  /// Its own definitions and its imports'. A name that two imports define
  /// differently maps to null.
  llvm::StringMap<Definition *> visible = {};
  bool isLoading = true;
};

/// Reads a program's files, and reports errors in them.
class Program {
public:
  Program(llvm::SourceMgr &sources, mlir::MLIRContext *context);

  /// Reads a buffer and all that it imports. Null if one cannot be read.
  SourceFile *load(unsigned buffer);
  /// Reads text that is not in a file, and imports nothing.
  SourceFile *loadText(llvm::StringRef text, const llvm::Twine &name);

  SourceFile &getLibrary() { return *library; }
  /// The files, each after those that it imports.
  llvm::ArrayRef<SourceFile *> getFiles() const { return loadOrder; }

  /// The location of a piece of any file's text.
  mlir::Location locate(llvm::StringRef where) const;
  /// Returns null, for the caller to return in turn.
  std::nullptr_t error(llvm::StringRef where, const llvm::Twine &message,
                       const llvm::Twine &note = {});
  /// The same, as a `syntax::ErrorHandler`.
  void operator()(llvm::StringRef where, const llvm::Twine &message) {
    error(where, message);
  }
  bool hasErrors() const { return errorCount != 0; }

  mlir::MLIRContext *const context;

private:
  SourceFile *read(unsigned buffer);
  bool addImport(SourceFile &file, const syntax::Node &form);
  void addDefinition(SourceFile &file, const syntax::Node &form);

  llvm::SourceMgr &sources;
  std::deque<SourceFile> files;
  std::deque<Definition> definitions;
  llvm::StringMap<SourceFile *> filesByRealPath;
  std::vector<SourceFile *> loadOrder;
  SourceFile *library = nullptr;
  unsigned errorCount = 0;
};

/// Whether `name` heads a special form.
bool isKeyword(llvm::StringRef name);
/// The text of the library's definitions.
llvm::StringRef getLibrarySource();
/// What the symbols of the library's definitions start with.
inline constexpr llvm::StringLiteral librarySymbolPrefix = "library.";

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_PROGRAM_H
