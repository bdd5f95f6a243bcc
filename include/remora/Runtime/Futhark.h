//===- Futhark.h - Futhark's data format ------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FUTHARK_H
#define REMORA_RUNTIME_FUTHARK_H

#include "remora/Runtime/Files.h"

namespace remora::runtime {

/// Reads a sequence of values, each as text or binary. A number with no suffix
/// adapts; an atom type that Remora lacks becomes Int. Errors are located in a
/// file called `name`.
Expected<std::vector<Data>> readFutharkData(std::string_view bytes,
                                            const std::string &name);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FUTHARK_H
