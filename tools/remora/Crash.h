//===- Crash.h - Reporting bugs in the compiler -----------------*- C++ -*-===//

#ifndef REMORA_TOOLS_CRASH_H
#define REMORA_TOOLS_CRASH_H

#include <span>
#include <string_view>

namespace remora::tool {

/// From now on a crash writes a reproducer and exits with status 70.
void handleCrashes(std::span<char *const> commandLine);
void setReproducerSource(std::string_view text);
/// Saves the command line and the program, and says where. Safe in a handler.
void writeReproducer();

} // namespace remora::tool

#endif // REMORA_TOOLS_CRASH_H
