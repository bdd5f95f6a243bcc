//===- Options.h - What a compilation takes and gives -----------*- C++ -*-===//

#ifndef REMORA_DRIVER_OPTIONS_H
#define REMORA_DRIVER_OPTIONS_H

#include "remora/Codegen/GPU/Pipeline.h"
#include "remora/Frontend/Remora/Syntax.h"
#include "remora/Support/Error.h"
#include <vector>

namespace remora {

/// A program's main file. Imports are found relative to `name`, and a name that
/// ends in `.mlir` marks the text as IR.
struct Source {
  std::string name;
  std::string text;
  Syntax syntax = Syntax::Detect;
};

struct Failure {
  enum class Kind { Program, Interrupted, CompilerBug };

  Kind kind;
  /// The diagnostics, ready to print.
  std::string text;
};

template <typename T>
using Result = runtime::Expected<T, Failure>;

Result<Source> readSource(const std::string &path);

enum class Target { CPU, Interpreter, CUDA, HIP };
/// Takes a name as `--target` does.
runtime::Expected<Target> findTarget(std::string_view name);

/// The kind of device that `target` stands for, if it is a GPU.
std::optional<GPUTarget> getGPUTarget(Target target);

struct CompileOptions {
  Target target = Target::CPU;
  /// Whether native code is looked for, and left, in the cache on disk.
  bool usesCache = false;
  bool inColour = false;
  /// Whether every product is rounded before it is added to anything.
  bool strictFloats = false;
  /// Whether the code says which line it is on, for a call's profile.
  bool profiles = false;
  /// How the entry's arguments lie in memory, as `nest::unitAxesName` says.
  std::vector<int64_t> unitAxes = {};
};

} // namespace remora

#endif // REMORA_DRIVER_OPTIONS_H
