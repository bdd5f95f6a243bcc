//===- Limits.h - Errors that are limits of the compiler --------*- C++ -*-===//
//
// A program that meets a limit is not wrong, and neither is the compiler. The
// message says "limit: " for the reader; code asks for the kind. A pass that
// runs after a program is accepted must use `emitLimit`, since any other error
// there is reported as a bug.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIAGNOSTICS_LIMITS_H
#define REMORA_DIAGNOSTICS_LIMITS_H

#include "mlir/IR/Diagnostics.h"
#include "llvm/Support/Error.h"

namespace remora {

enum class ErrorKind : unsigned {
  /// Something is wrong: the program, or once that is accepted, the compiler.
  Fault,
  Limit
};

inline mlir::InFlightDiagnostic emitLimit(mlir::Location loc,
                                          const llvm::Twine &message) {
  mlir::InFlightDiagnostic diagnostic =
      mlir::emitError(loc, "limit: " + message);
  diagnostic.getUnderlyingDiagnostic()->getMetadata().emplace_back(
      unsigned(ErrorKind::Limit));
  return diagnostic;
}

inline ErrorKind getErrorKind(mlir::Diagnostic &diagnostic) {
  for (const mlir::DiagnosticArgument &item : diagnostic.getMetadata())
    if (item.getKind() ==
        mlir::DiagnosticArgument::DiagnosticArgumentKind::Unsigned)
      return ErrorKind(item.getAsUnsigned());
  return ErrorKind::Fault;
}

/// A limit, where there is no location yet.
class LimitError : public llvm::ErrorInfo<LimitError, llvm::StringError> {
public:
  explicit LimitError(const llvm::Twine &message)
      : ErrorInfo("limit: " + message, llvm::inconvertibleErrorCode()) {}

  // NOLINTNEXTLINE(readability-identifier-naming): LLVM fixes the name.
  static inline char ID;
};

} // namespace remora

#endif // REMORA_DIAGNOSTICS_LIMITS_H
