//===- LoadedObject.h - An object file in this process ----------*- C++ -*-===//

#ifndef REMORA_DRIVER_LOADEDOBJECT_H
#define REMORA_DRIVER_LOADEDOBJECT_H

#include "remora/Driver/Options.h"
#include "remora/Runtime/ABI.h"
#include "llvm-c/LLJIT.h"
#include <memory>

namespace remora {

/// Code that is linked to the runtime, and unloaded when this dies.
class LoadedObject {
public:
  static Result<std::unique_ptr<LoadedObject>>
  load(std::string_view object, const std::string &entryName);
  ~LoadedObject();

  RemoraRtEntry getEntry() const { return entry; }

private:
  LLVMErrorRef link(std::string_view object, const std::string &entryName);

  LLVMOrcLLJITRef jit = nullptr;
  RemoraRtEntry entry = nullptr;
};

} // namespace remora

#endif // REMORA_DRIVER_LOADEDOBJECT_H
