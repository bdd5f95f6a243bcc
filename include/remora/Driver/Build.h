//===- Build.h - Compiling ahead of time ------------------------*- C++ -*-===//

#ifndef REMORA_DRIVER_BUILD_H
#define REMORA_DRIVER_BUILD_H

#include "remora/Codegen/CPU/Pipeline.h"
#include "remora/Driver/Options.h"

namespace remora {

enum class Product {
  Executable,
  Shared,
  Object,
  MLIR,
  Linalg,
  LLVM,
  DeviceImage
};

struct BuildOptions {
  Product product = Product::Executable;
  /// `-` stands for standard output, for the forms that are text.
  std::string output;
  /// With none, a library has every function with a C type, and any other
  /// product runs `main`.
  std::string entry;
  CPUTarget target;
  /// The folder that holds the runtime's archive.
  std::string libraryFolder;
  bool inColour = false;
  /// Needed for a DeviceImage, which is its kernels alone.
  std::optional<GPUTarget> gpu = std::nullopt;
  bool strictFloats = false;
};

/// Writes the product, and beside a library or an object its C header.
std::optional<Failure> build(const Source &source, const BuildOptions &options);

} // namespace remora

#endif // REMORA_DRIVER_BUILD_H
