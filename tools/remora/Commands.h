//===- Commands.h - The commands of remora ----------------------*- C++ -*-===//

#ifndef REMORA_TOOLS_COMMANDS_H
#define REMORA_TOOLS_COMMANDS_H

#include "remora/Driver/Arguments.h"
#include "remora/Runtime/Console.h"
#include "remora/Runtime/Files.h"

namespace remora::tool {

using runtime::CommandLine;
using runtime::Option;

struct Command {
  std::string_view name;
  std::string_view operands;
  std::string_view summary;
  std::string_view example;
  std::vector<Option> options;
  /// Returns the exit status.
  int (*run)(const CommandLine &line);
};

extern const Command runCommand, checkCommand, buildCommand, explainCommand,
    replCommand, testCommand, lspCommand;

inline constexpr Option expressionOption = {
    "-e", "EXPR", "take the program from EXPR, not FILE"};
inline constexpr Option entryOption = {"--entry", "NAME",
                                       "apply NAME, not main"};
inline constexpr Option targetOption = {
    "--target", "NAME", "cpu (the default), interp, cuda or hip"};
inline constexpr Option strictFloatsOption = {
    "--strict-floats", "", "round every product before it is added"};
inline constexpr Option syntaxOption = {
    "--syntax", "NAME", "native or reference (default: as the text shows)"};

/// A value, or the exit status of an error that has been reported.
template <typename T>
using OrExit = runtime::Expected<T, int>;

/// These print on standard error, and return the exit status.
int report(const Failure &failure);
int reportWrongUse(const std::string &message);
/// Prints on standard output, and returns the exit status.
int printText(std::string_view text);

OrExit<Syntax> readSyntax(const CommandLine &line);
/// Reads FILE or EXPR. Further operands are an error unless `takesArguments`.
OrExit<Source> readProgram(const CommandLine &line, bool takesArguments);
/// Reads the operands after FILE.
OrExit<BoundEntry> readArguments(const CommandLine &line, const Source &source);
OrExit<CompileOptions> readCompileOptions(const CommandLine &line);

} // namespace remora::tool

#endif // REMORA_TOOLS_COMMANDS_H
