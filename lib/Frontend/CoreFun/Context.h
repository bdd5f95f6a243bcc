//===- Context.h - What all stages share ------------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_CONTEXT_H
#define REMORA_FRONTEND_COREFUN_CONTEXT_H

#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/SourceMgr.h"
#include <memory>
#include <vector>

namespace remora::corefun {

using llvm::ArrayRef;
using llvm::SmallVector;
using llvm::StringRef;
using llvm::Twine;

/// Owns the nodes of a program, and reports its first error. A place in the
/// source is the piece of text that stands there.
class Context {
public:
  Context(llvm::SourceMgr &sources, mlir::MLIRContext *mlir)
      : sources(sources), mlir(mlir) {}

  template <typename T>
  T *make(T node) {
    auto owner = std::make_shared<T>(std::move(node));
    nodes.push_back(owner);
    return owner.get();
  }

  /// A name that is not in the source, but is located at `where`.
  StringRef makeName(const Twine &text, StringRef where) {
    StringRef name = *make(text.str());
    const char *place = origins.lookup_or(where.data(), where.data());
    origins[name.data()] = place;
    return name;
  }

  mlir::Location locate(StringRef where) const {
    auto position = llvm::SMLoc::getFromPointer(
        origins.lookup_or(where.data(), where.data()));
    unsigned buffer = sources.FindBufferContainingLoc(position);
    if (!buffer)
      return mlir::UnknownLoc::get(mlir);
    auto [line, column] = sources.getLineAndColumn(position, buffer);
    return mlir::FileLineColLoc::get(
        mlir, sources.getMemoryBuffer(buffer)->getBufferIdentifier(), line,
        column);
  }

  /// A stage may carry on after this, since later errors are not shown.
  void error(StringRef where, const Twine &message, const Twine &note = {}) {
    if (std::exchange(hasFailed, true))
      return;
    mlir::InFlightDiagnostic diagnostic = emitError(locate(where), message);
    if (!note.str().empty())
      diagnostic.attachNote(locate(where)) << note;
  }

  llvm::SourceMgr &sources;
  mlir::MLIRContext *const mlir;
  bool hasFailed = false;

private:
  std::vector<std::shared_ptr<void>> nodes;
  llvm::DenseMap<const char *, const char *> origins;
};

/// As in "1 argument" and "2 arguments".
inline std::string countOf(size_t count, StringRef noun) {
  return (Twine(count) + " " + noun + (count == 1 ? "" : "s")).str();
}

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_CONTEXT_H
