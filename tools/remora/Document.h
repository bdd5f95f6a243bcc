//===- Document.h - A source file that an editor has open -------*- C++ -*-===//

#ifndef REMORA_TOOLS_REMORA_DOCUMENT_H
#define REMORA_TOOLS_REMORA_DOCUMENT_H

#include "Bindings.h"
#include "remora/Dialect/Remora/Analysis/ValueTypes.h"
#include "llvm/Support/LSP/Protocol.h"

namespace remora::tool {

/// One version of a file, checked when it is made. Use it on a large stack.
class Document {
public:
  Document(llvm::lsp::URIForFile uri, llvm::StringRef text);

  const std::vector<llvm::lsp::Diagnostic> &getDiagnostics() const {
    return diagnostics;
  }
  /// The type of the innermost name or expression at `position` that has one.
  std::optional<llvm::lsp::Hover> hover(llvm::lsp::Position position);
  std::optional<llvm::lsp::Location>
  findDefinition(llvm::lsp::Position position);
  /// The file's definitions and those that it imports.
  std::vector<std::string> getNames();
  /// The parameters and variables in scope at `position`.
  std::vector<std::string> getLocalNames(llvm::lsp::Position position);

private:
  void record(mlir::Diagnostic &diagnostic);
  void inferTypes();
  void recordValues(mlir::Operation *op);

  /// The text at which `loc` points, or null if that is in no user's file.
  const char *findText(mlir::Location loc);
  llvm::lsp::Position getPosition(const char *place);
  /// Of the name, or the one line of an expression, that starts at `place`.
  llvm::lsp::Location getLocation(const char *place);
  const char *findPlace(llvm::lsp::Position position);
  NodePath findPath(llvm::lsp::Position position);
  /// Of the local name at the end of `path`.
  std::optional<Binding> findBinding(const NodePath &path);
  /// The named `let` that `node` calls, or null.
  const syntax::Node *findCalledLoop(const syntax::Node &node);
  /// The definition that the node is or names, or null.
  mlir::Operation *findDefOp(const NodePath &path);
  std::string describeType(const NodePath &path);
  std::string describeBinding(const Binding &binding);
  std::string describeResult(const syntax::Node &form);
  std::string describeValue(mlir::Value value);

  llvm::lsp::URIForFile uri;
  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  llvm::SourceMgr sources;
  llvm::StringRef text;
  std::vector<syntax::Node> forms;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  std::vector<llvm::lsp::Diagnostic> diagnostics;

  // Filled in by the first question.
  bool hasTypes = false;
  llvm::DenseMap<const char *, mlir::Value> valuesByPlace;
  llvm::DenseMap<mlir::Value, TypeTexts> valueTypes;
  llvm::DenseMap<mlir::Operation *, std::string> definitionTypes;
};

} // namespace remora::tool

#endif // REMORA_TOOLS_REMORA_DOCUMENT_H
