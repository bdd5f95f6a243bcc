//===- Run.h - Compiling and running a program ------------------*- C++ -*-===//

#ifndef REMORA_TOOLS_RUN_H
#define REMORA_TOOLS_RUN_H

#include "Commands.h"

namespace remora::tool {

struct RunOptions {
  CompileOptions compile;
  std::string output = "";
  int threads = 0;
  bool reportsTime = false;
};

/// Prints the program's values and errors, and returns the exit status.
int runProgram(const Source &source, BoundEntry entry,
               const RunOptions &options);

/// Whether no word is an array, which CoreFun does not have.
bool areCoreFunValues(std::span<const std::string> words);
/// The same as `runProgram`, for a function of a CoreFun file and such words.
/// Call it under `runtime::runOnLargeStack`.
int runCoreFun(const Source &source, const std::string &entry, bool isInverse,
               std::span<const std::string> words, const RunOptions &options);

} // namespace remora::tool

#endif // REMORA_TOOLS_RUN_H
