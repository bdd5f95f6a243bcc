//===- remora.cpp - The remora command ------------------------------------===//

#include "Commands.h"
#include "Crash.h"
#include "remora/Version.inc"
#include "llvm/Support/FormatVariadic.h"

using namespace remora;
using namespace remora::tool;

static const Command *const commands[] = {
    &runCommand,  &checkCommand, &buildCommand, &explainCommand,
    &replCommand, &testCommand,  &lspCommand};

static std::string describeCommands() {
  std::string text =
      "usage: remora COMMAND ...\n\n"
      "Compiles and runs programs in the array language Remora.\n\n";
  for (const Command *command : commands)
    text += llvm::formatv("  {0,-9} {1}\n", command->name, command->summary);
  return text + "\nFor example:\n  remora run -e '(+ [1 2] 3)'\n\n"
                "`remora COMMAND --help` describes a command.\n";
}

static std::vector<Option> getOptions(const Command &command) {
  std::vector<Option> options = command.options;
  options.push_back(runtime::helpOption);
  return options;
}

static std::string describeCommand(const Command &command) {
  std::string summary(command.summary);
  summary[0] = llvm::toUpper(summary[0]);
  return llvm::formatv(
      "usage: remora {0} [OPTION ...] {1}\n\n{2}.{3}\n\n{4}\nFor example:\n  "
      "{5}\n",
      command.name, command.operands, summary,
      command.operands.find("ARG") == std::string_view::npos
          ? ""
          : "\nAn ARG is a value, a data file, or - for standard input.",
      describeOptions(getOptions(command)), command.example);
}

static int dispatch(const Command &command, std::span<char *const> words) {
  runtime::Expected<CommandLine> line =
      CommandLine::parse(words, getOptions(command));
  if (!line)
    return reportWrongUse(line.getError().message);
  if (line->has(runtime::helpOption))
    return printText(describeCommand(command));
  return command.run(*line);
}

int main(int argc, char **argv) {
  runtime::ignoreWriteSignals();
  std::span<char *const> words(argv, argc);
  handleCrashes(words);
  if (argc < 2) {
    std::fputs(describeCommands().c_str(), stderr);
    return runtime::ExitWrongCommandLine;
  }
  std::string name = argv[1];
  bool wantsHelp = name == "--help" || name == "-h" || name == "help";
  if (wantsHelp && argc == 2)
    return printText(describeCommands());
  if (wantsHelp)
    name = argv[2];
  if (name == "--version")
    return printText("remora " REMORA_VERSION "\n");

  std::vector<std::string_view> names = {"--help", "--version"};
  for (const Command *command : commands) {
    if (command->name == name)
      return wantsHelp ? printText(describeCommand(*command))
                       : dispatch(*command, words.subspan(2));
    names.push_back(command->name);
  }
  std::string hint = name.ends_with(".remora") || name == "-e"
                         ? "; did you mean remora run " + name + "?"
                         : runtime::suggestName(name, names);
  return reportWrongUse(
      "unknown command " + name +
      (hint.empty() ? "; remora --help lists the commands" : hint));
}
