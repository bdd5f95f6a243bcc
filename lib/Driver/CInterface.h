//===- CInterface.h - The C face of a built program -------------*- C++ -*-===//

#ifndef REMORA_DRIVER_CINTERFACE_H
#define REMORA_DRIVER_CINTERFACE_H

#include "remora/Runtime/Product.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace llvm {
class Module;
} // namespace llvm

namespace remora {

/// A RemoraRtFunction whose entries are named rather than pointed to.
struct CompiledFunction {
  std::string name;
  /// What a library exports it as.
  std::string symbol;
  std::vector<runtime::Parameter> parameters;
  std::vector<std::string> parameterNames;
  /// In the order of RemoraRtFunction's; a missing one is null there.
  std::vector<std::string> entries;
};

/// `name` with whatever C forbids spelled out or replaced: `in?` gives `in_p`.
std::string makeCIdentifier(llvm::StringRef name);

/// A header, for C and C++, that needs no other of the project's.
std::string writeCHeader(llvm::StringRef prefix,
                         llvm::ArrayRef<CompiledFunction> functions);

/// Defines the function that the header declares.
void addCFunction(llvm::Module &module, const CompiledFunction &function);
/// Defines `main`, which chooses among `typings`.
void addCMain(llvm::Module &module, llvm::ArrayRef<CompiledFunction> typings,
              const runtime::SourceTexts &sources);

} // namespace remora

#endif // REMORA_DRIVER_CINTERFACE_H
