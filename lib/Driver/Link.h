//===- Link.h - Linking an object to the runtime ----------------*- C++ -*-===//

#ifndef REMORA_DRIVER_LINK_H
#define REMORA_DRIVER_LINK_H

#include "remora/Driver/Build.h"
#include "llvm/ADT/StringRef.h"

namespace remora {

/// The bytes of the executable or the shared library that `options` ask for. It
/// runs the system's C++ compiler, or the command in CXX. A library exports
/// the C API of the runtime, and the symbols that start with `prefix`.
Result<std::string> linkProduct(llvm::StringRef object, llvm::StringRef prefix,
                                const BuildOptions &options);

} // namespace remora

#endif // REMORA_DRIVER_LINK_H
