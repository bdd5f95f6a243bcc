//===- GPU.h - What compiled code calls to use a GPU ------------*- C++ -*-===//
//
// An object may have a copy of its contents on the device. A kernel's result is
// only there until `remoraRtFetch` brings it back, so arrays that pass from one
// kernel to the next never cross the bus. The conventions are those of ABI.h.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_RUNTIME_GPU_H
#define REMORA_RUNTIME_GPU_H

#include "remora/Runtime/ABI.h"
#include "remora/Support/Error.h"

namespace remora::runtime {

/// Compiled code holds these numbers.
enum class GPUVendor : int32_t { CUDA, HIP };

/// The architecture of the first device, such as "sm_80" or "gfx90a", or why
/// there is no device to use.
Expected<std::string> findDeviceArchitecture(GPUVendor vendor);

} // namespace remora::runtime

extern "C" {

/// Runs the kernel `name` of `image`, which is PTX or an AMD code object, on at
/// most `blocks` blocks: every kernel strides over its work. It takes one
/// 64-bit parameter for each letter of `kinds`, made from `words`:
///   s  a scalar
///   r  an object that it reads
///   w  a new object that it fills
///   z  a new object that starts as zeros
///   c  two words: a new object, and the one that it starts as a copy of
/// May fail.
void remoraRtLaunch(RemoraRtContext *context, int32_t vendor, const char *image,
                    int64_t imageBytes, const char *name, int64_t blocks,
                    int32_t threads, const char *kinds, const int64_t *words,
                    const char *site);

/// Makes the contents of `object` readable on the host. May fail.
void remoraRtFetch(RemoraRtContext *context, RemoraRtObject *object,
                   const char *site);
}

#endif // REMORA_RUNTIME_GPU_H
