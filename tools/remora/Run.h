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

} // namespace remora::tool

#endif // REMORA_TOOLS_RUN_H
