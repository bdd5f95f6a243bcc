//===- Child.h - Work that Ctrl-C can stop at any point ---------*- C++ -*-===//

#ifndef REMORA_TOOLS_REMORA_CHILD_H
#define REMORA_TOOLS_REMORA_CHILD_H

#include "llvm/ADT/STLFunctionalExtras.h"
#include <optional>
#include <string>

namespace remora::tool {

/// From now on Ctrl-C ends only the child of `runInChild`, or a wait for input.
void catchInterrupts();
/// Whether Ctrl-C was pressed since the last call.
bool takeInterrupt();

/// Runs `work` in a copy of this process, so that no interruption, crash or
/// lack of memory can harm this one, which must have a single thread. Gives the
/// text that `work` gave, or nothing after an error has been reported.
std::optional<std::string>
runInChild(llvm::function_ref<std::optional<std::string>()> work);

} // namespace remora::tool

#endif // REMORA_TOOLS_REMORA_CHILD_H
