//===- Nesting.h - A bound on the nesting of IR as text ---------*- C++ -*-===//

#ifndef REMORA_DRIVER_NESTING_H
#define REMORA_DRIVER_NESTING_H

#include "remora/Support/Error.h"
#include "llvm/Support/MemoryBufferRef.h"

namespace remora {

/// MLIR's parser recurses without a bound, so ask this first.
runtime::MaybeError checkNestingOfIR(llvm::MemoryBufferRef file);

} // namespace remora

#endif // REMORA_DRIVER_NESTING_H
