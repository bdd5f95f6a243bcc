//===- Reporter.h - Errors, and the uses that led to them -------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_REPORTER_H
#define REMORA_DIALECT_REMORA_ANALYSIS_REPORTER_H

#include "mlir/IR/Diagnostics.h"
#include "llvm/ADT/ScopeExit.h"
#include <string>
#include <vector>

namespace remora::inference {

/// Reports errors where the user can act on them: an error inside the library
/// moves to the user's call, and one inside a function with cell ranks names
/// the calls that it was elaborated for.
class Reporter {
public:
  /// While trying a definition that has no use, an error proves nothing unless
  /// it is about shapes and no shape was guessed on the way to it.
  enum class Mode { Errors, Trial, Silent };
  enum class Topic { Shapes, Other };

  /// Notes, until the result dies, that `name` is elaborated for a use at
  /// `loc`.
  [[nodiscard]] auto enterUse(mlir::Location loc, llvm::StringRef name) {
    uses.push_back({loc, name});
    return llvm::scope_exit([this] { uses.pop_back(); });
  }
  /// Hides the current uses until the result dies.
  [[nodiscard]] auto enterDefinition() {
    return llvm::scope_exit(
        [this, outer = std::exchange(uses, {}),
         outerCall = std::exchange(openCall, {})]() mutable {
          uses = std::move(outer);
          openCall = outerCall;
        });
  }
  size_t getDepth() const { return uses.size(); }
  /// Notes, until the result dies, that the body of `binder` is elaborated. It
  /// is a function or an unbox of the source, where a hint may find a name.
  [[nodiscard]] auto enterBinder(mlir::Operation *binder) {
    binders.push_back(binder);
    return llvm::scope_exit([this] { binders.pop_back(); });
  }
  /// The innermost is last.
  llvm::ArrayRef<mlir::Operation *> getOpenBinders() const { return binders; }

  /// Returns null, for the caller to return in turn. Each of `notes` that is
  /// not empty follows the message.
  std::nullptr_t error(mlir::Location loc, const llvm::Twine &message,
                       llvm::ArrayRef<std::string> notes = {},
                       Topic topic = Topic::Other);
  /// The library function that the user called, if `loc` is inside it.
  llvm::StringRef findLibraryCall(mlir::Location loc) const;
  /// The user's call that led to `loc` if that is in the library, else `loc`.
  mlir::Location findUserCall(mlir::Location loc) const;
  bool isInLibrary(mlir::Location loc) const;

  void noteGuess() {
    if (mode == Mode::Trial)
      mode = Mode::Silent;
  }

  Mode mode = Mode::Errors;
  bool hasFailed = false;
  /// While the arguments of a loop or of a computed function are elaborated:
  /// the call, and a note on what it needs, which follows any error.
  struct OpenCall {
    mlir::Location loc;
    llvm::function_ref<std::string()> explain;
  };
  std::optional<OpenCall> openCall;
  /// The locations of the library's ops are in this file.
  mlir::StringAttr libraryFile;

private:
  struct Use {
    mlir::Location loc;
    llvm::StringRef name;
  };

  /// An error's place, the user's way in to it, and its message.
  using Report = std::tuple<mlir::Location, mlir::Location, std::string>;

  const Use *findUseOfLibrary(mlir::Location loc) const;

  std::optional<Report> lastError;
  std::vector<Use> uses;
  std::vector<mlir::Operation *> binders;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_REPORTER_H
