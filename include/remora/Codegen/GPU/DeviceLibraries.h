//===- DeviceLibraries.h - The vendors' code in kernels ---------*- C++ -*-===//

#ifndef REMORA_CODEGEN_GPU_DEVICELIBRARIES_H
#define REMORA_CODEGEN_GPU_DEVICELIBRARIES_H

#include <string>
#include <vector>

namespace remora {

/// The files that kernels for `vendor`, "cuda" or "hip", may be linked with, in
/// order of name. There are none if its toolkit is missing.
std::vector<std::string> findDeviceLibraries(const std::string &vendor);

} // namespace remora

#endif // REMORA_CODEGEN_GPU_DEVICELIBRARIES_H
