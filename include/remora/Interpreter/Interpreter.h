//===- Interpreter.h - The explicit form's meaning --------------*- C++ -*-===//
//
// The interpreter follows section 4.3 of Slepak's dissertation, and shares no
// code with the lowerings, so that each can be tested against the other.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_INTERPRETER_INTERPRETER_H
#define REMORA_INTERPRETER_INTERPRETER_H

#include "mlir/IR/Location.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <optional>

namespace remora {

/// How a run talks to its caller. Both are called on another thread, while the
/// caller's own waits.
struct InterpreterHooks {
  /// Takes the value of each `remora.emit`, and each value that the entry
  /// returns, as a result.
  llvm::function_ref<void(runtime::Value value, bool isResult)> emit;
  /// Polled often; may be null.
  llvm::function_ref<bool()> isInterrupted = nullptr;
  /// As in `runtime::Call`; may be null if the program has no streams.
  llvm::function_ref<runtime::Expected<runtime::Value>(
      int64_t stream, int64_t from, int64_t upto)>
      readItems = nullptr;
  llvm::function_ref<runtime::MaybeError(runtime::Value items)> writeItems =
      nullptr;
};

struct InterpreterError {
  /// For a failure inside the library, the user's call.
  mlir::Location loc;
  std::string message;
  bool wasInterrupted = false;
};

/// Runs `entry`, a function of a verified module in the explicit form, on one
/// array of base atoms for each of its arguments. Returns what stopped it, if
/// anything did. An emitted value may share the atoms of an input.
std::optional<InterpreterError> interpret(mlir::FunctionOpInterface entry,
                                          llvm::ArrayRef<runtime::Value> inputs,
                                          const InterpreterHooks &hooks);

} // namespace remora

#endif // REMORA_INTERPRETER_INTERPRETER_H
