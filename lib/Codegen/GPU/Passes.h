//===- Passes.h - Passes of the GPU back end --------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_PASSES_H
#define REMORA_CODEGEN_GPU_PASSES_H

#include "mlir/Pass/Pass.h"

namespace remora::offload {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Codegen/GPU/Passes.h.inc"

inline constexpr llvm::StringLiteral imageName = "remora_device_image";

/// On a launch function: its kernel, the `kinds` that `remoraRtLaunch` takes,
/// and the size of each result's elements. It takes the number of blocks, then
/// for each kind the scalar or the array; or a result's length, and what it
/// copies.
inline constexpr llvm::StringLiteral kernelMark = "nest.kernel",
                                     kindsMark = "nest.kinds",
                                     sizesMark = "nest.sizes";
/// On a function that gives back its argument, readable on the host.
inline constexpr llvm::StringLiteral fetchMark = "nest.fetch";

/// On AMD devices a wavefront of 64 is used as two warps.
inline constexpr int64_t warpSize = 32, blockSize = 256;

} // namespace remora::offload

#endif // REMORA_CODEGEN_GPU_PASSES_H
