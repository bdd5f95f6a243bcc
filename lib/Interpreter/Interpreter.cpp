//===- Interpreter.cpp - Runs an entry on a large stack -------------------===//

#include "Evaluator.h"
#include <cstring>
#include <pthread.h>

using namespace mlir;
using namespace remora;

/// Only the part of the stack that is used takes memory.
static constexpr size_t stackBytes = size_t(1) << 30;
/// What calls may use. The rest is for freeing long chains of closures.
static constexpr size_t recursionBytes = stackBytes / 2;

/// Returns 0 or an error number; llvm::thread would abort instead.
static int runOnLargeStack(function_ref<void()> task) {
  auto start = [](void *argument) -> void * {
    (*static_cast<function_ref<void()> *>(argument))();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  pthread_t thread;
  int status = pthread_create(&thread, &attributes, start, &task);
  pthread_attr_destroy(&attributes);
  return status != 0 ? status : pthread_join(thread, nullptr);
}

static Operation *findImplicitOp(Operation *root) {
  Operation *found = nullptr;
  root->walk([&](Operation *op) {
    if (llvm::any_of(op->getResultTypes(), llvm::IsaPred<UnknownType>))
      found = op;
  });
  return found;
}

std::optional<InterpreterError>
remora::interpret(FunctionOpInterface entry, ArrayRef<runtime::Value> inputs,
                  const InterpreterHooks &hooks) {
  if (Operation *op = findImplicitOp(entry->getParentOp()))
    return InterpreterError{op->getLoc(),
                            "the interpreter needs the explicit form"};
  std::optional<InterpreterError> error;
  int status = runOnLargeStack([&] {
    auto top = uintptr_t(__builtin_frame_address(0));
    interpreter::Evaluator evaluator(entry, hooks, top - recursionBytes);
    if (failed(evaluator.run(entry, inputs)))
      error = evaluator.getError();
  });
  if (status != 0)
    return InterpreterError{entry.getLoc(),
                            std::string("cannot start the interpreter: ") +
                                std::strerror(status)};
  return error;
}
