//===- Program.h - Source files and their definitions -----------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_PROGRAM_H
#define REMORA_FRONTEND_REMORA_PROGRAM_H

#include "mlir/IR/BuiltinOps.h"
#include "remora/Dialect/Remora/IR/Types.h"
#include "remora/Frontend/Remora/ImportedFiles.h"
#include "remora/Frontend/Remora/Syntax.h"
#include "remora/Syntax/Reader.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/SourceMgr.h"
#include <deque>

namespace remora::frontend {

struct Reversible;
struct SourceFile;

struct Definition {
  llvm::StringRef name;
  const syntax::Node *form;
  SourceFile *file;
  /// Given when the definition is first needed.
  mlir::StringAttr symbol = {};
  /// The `remora.def`, once that is built.
  mlir::Operation *op = nullptr;
  /// Whether this names a type or an index, which is `term` unless it is wrong.
  bool isAlias = false;
  std::optional<Term> term = {};
  /// Set if this is one direction of a function of a CoreFun file.
  std::shared_ptr<Reversible> reversible = {};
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
  bool isLibrary = false;
  Syntax syntax = Syntax::Native;
  /// Where a name may be bound again: each binding that is made here or in an
  /// import, in order.
  llvm::StringMap<llvm::SmallVector<Definition *, 1>> bindings = {};

  /// The last of `bindings` that comes before the top-level `form`, or at all.
  Definition *findBefore(llvm::StringRef name,
                         const syntax::Node *form = nullptr,
                         bool isAlias = false) const;
};

/// Reads a program's files, and reports errors in them.
class Program {
public:
  Program(llvm::SourceMgr &sources, mlir::MLIRContext *context,
          ImportedFiles &importedFiles);

  /// Reads the main file and all that it imports. Null if one cannot be read.
  SourceFile *loadMain(Syntax syntax);
  /// Reads text that is not in a file, and imports nothing.
  SourceFile *loadText(llvm::StringRef text, const llvm::Twine &name);

  SourceFile &getLibrary() { return *library; }
  /// Its definitions are `bindings`, and not visible to one another.
  SourceFile &getReferenceLibrary();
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
  void countError() { ++errorCount; }
  bool hasErrors() const { return errorCount != 0; }

  // Reversible.cpp
  /// Reports a reversible function that has no type in Remora.
  bool checkCallable(const Definition &definition, llvm::StringRef where);
  mlir::Value buildReversible(const Definition &definition,
                              mlir::OpBuilder &builder, mlir::ModuleOp module);
  Definition *findBySymbol(mlir::StringAttr symbol);

  mlir::MLIRContext *const context;

private:
  SourceFile *load(unsigned buffer, llvm::StringRef realPath, Syntax syntax);
  SourceFile *loadCoreFun(unsigned buffer);
  SourceFile *read(unsigned buffer);
  const ImportedFile *findImport(const std::string &path,
                                 const syntax::Node &form);
  bool addImport(SourceFile &file, const syntax::Node &form);
  void addDefinition(SourceFile &file, const syntax::Node &form);
  void addBinding(SourceFile &file, const syntax::Node &form);

  llvm::SourceMgr &sources;
  ImportedFiles &importedFiles;
  std::deque<SourceFile> files;
  std::deque<Definition> definitions;
  llvm::StringMap<SourceFile *> filesByRealPath;
  std::vector<SourceFile *> loadOrder;
  SourceFile *library = nullptr, *referenceLibrary = nullptr;
  unsigned errorCount = 0;
};

Syntax detectSyntax(llvm::ArrayRef<syntax::Node> forms);
/// Whether `word` spells an infinity or a NaN. The reference syntax lets a
/// program bind it.
bool isNonFinite(llvm::StringRef word);
/// Whether `name` heads a special form.
bool isKeyword(llvm::StringRef name);
/// The text of the libraries' definitions. The build generates these functions.
const char *getLibrarySource();
const char *getReferenceLibrarySource();

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_PROGRAM_H
