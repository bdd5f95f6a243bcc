//===- Repl.cpp - remora repl ---------------------------------------------===//

#include "Crash.h"
#include "Run.h"
#include "remora/Dialect/Remora/IR/Primitives.h"
#include "remora/Driver/Module.h"
#include "remora/Driver/Session.h"
#include "llvm/LineEditor/LineEditor.h"
#include <clocale>
#include <csignal>
#include <iostream>
#include <unistd.h>

using namespace remora;
using namespace remora::tool;

namespace {

constexpr std::string_view replHelp =
    "Type an expression to see its value, or a definition to keep it.\n"
    "  :type EXPR   show the type of EXPR\n"
    "  :time EXPR   evaluate EXPR, and show how long that took\n"
    "  :load FILE   import the definitions in FILE\n"
    "  :help        show this text\n"
    "  :quit        leave, as Ctrl-D does\n"
    "Tab completes a name, and Ctrl-C stops an evaluation.\n";
constexpr std::string_view replCommands[] = {":type", ":time", ":load", ":help",
                                             ":quit"};

volatile std::sig_atomic_t sawInterrupt = false;

class Repl {
public:
  explicit Repl(RunOptions options) : options(std::move(options)) {
    if (!isatty(STDIN_FILENO))
      return;
    std::setlocale(LC_CTYPE, "");
    editor.emplace("remora");
    editor->setListCompleter([this](llvm::StringRef line, size_t cursor) {
      return listCompletions(line.take_front(cursor));
    });
    printText("Remora. Type :help for help.\n");
  }

  void run() {
    while (std::optional<std::string> input = readInput()) {
      auto [word, rest] = llvm::getToken(*input);
      if (word == ":quit" || word == ":q")
        return;
      if (word.starts_with(":"))
        obey(word, rest.trim());
      else if (!word.empty())
        evaluate(*input, options);
    }
  }

  void load(llvm::StringRef path) {
    if (path.size() > 1 && path.starts_with("\"") && path.ends_with("\""))
      path = path.drop_front().drop_back();
    std::string input = "(import \"";
    for (char c : path)
      input.append(c == '"' || c == '\\', '\\') += c;
    input += "\")";
    if (Result<Module> module = check(input)) {
      session.remember(input);
      for (const Module::Definition &definition : module->getDefinitions())
        importedNames.push_back(definition.name);
    }
  }

private:
  std::optional<std::string> readLine(const char *prompt) {
    if (editor) {
      editor->setPrompt(prompt);
      return editor->readLine();
    }
    std::string line;
    return std::getline(std::cin, line) ? std::optional(line) : std::nullopt;
  }

  /// Reads lines until the brackets close. Ctrl-C drops what was typed.
  std::optional<std::string> readInput() {
    std::string input;
    do {
      sawInterrupt = false;
      std::optional<std::string> line = readLine(input.empty() ? "> " : ". ");
      if (!line && editor)
        printText("\n");
      if (!line && sawInterrupt && editor)
        return "";
      if (!line)
        return input.empty() ? std::nullopt : std::optional(input);
      input += *line + "\n";
    } while (Session::isUnfinished(input));
    return input;
  }

  Source makeSource(const std::string &input) const {
    Source source{"<input>", session.complete(input)};
    setReproducerSource(source.text);
    return source;
  }

  Result<Module> check(const std::string &input) const {
    Result<Module> module = Module::load(makeSource(input), options.compile);
    if (!module)
      report(module.getError());
    return module;
  }

  void evaluate(const std::string &input, const RunOptions &runOptions) {
    BoundEntry entry{{.call = ImportOptions::Call::None}, {}};
    if (runProgram(makeSource(input), entry, runOptions) ==
        runtime::ExitSuccess)
      session.remember(input);
  }

  void printType(llvm::StringRef expression) const {
    std::string name = expression.str();
    if (!llvm::is_contained(session.getNames(), name))
      name = "%it";
    // A function with cell ranks has a type only under its own name.
    Result<Module> module =
        check(name == "%it" ? "(define %it\n" + expression.str() + "\n)"
                            : "(define (%it (x 0)) " + name + ")");
    if (!module)
      return;
    for (const Module::Definition &definition : module->getDefinitions())
      if (definition.name == name)
        printText(
            (definition.type.empty() ? "depends on its use" : definition.type) +
            "\n");
  }

  void obey(llvm::StringRef command, llvm::StringRef operand) {
    RunOptions timed = options;
    timed.reportsTime = true;
    if (!llvm::is_contained(replCommands, std::string_view(command)))
      runtime::reportError(
          {"", "unknown command " + command.str() +
                   runtime::suggestName(command, replCommands)});
    else if (command == ":help" || operand.empty())
      printText(replHelp);
    else if (command == ":type")
      printType(operand);
    else if (command == ":time")
      evaluate(operand.str(), timed);
    else
      load(operand);
  }

  std::vector<llvm::LineEditor::Completion>
  listCompletions(llvm::StringRef line) const {
    llvm::StringRef start = line.substr(line.find_last_of(" \t()[]{}") + 1);
    std::set<std::string> names(std::begin(replCommands),
                                std::end(replCommands));
    names.insert(importedNames.begin(), importedNames.end());
    for (std::string &name : session.getNames())
      names.insert(std::move(name));
    for (const Primitive &primitive : getPrimitives())
      names.insert(primitive.name.str());
    std::vector<llvm::LineEditor::Completion> completions;
    for (const std::string &name : names)
      if (name.starts_with(start))
        completions.emplace_back(name.substr(start.size()), name);
    return completions;
  }

  RunOptions options;
  Session session;
  std::vector<std::string> importedNames;
  std::optional<llvm::LineEditor> editor;
};

int runRepl(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  struct sigaction action = {};
  action.sa_handler = [](int) {
    sawInterrupt = true;
    interruptProgram();
  };
  sigaction(SIGINT, &action, nullptr);

  Repl repl({.compile = *compile, .threads = line.getThreads()});
  for (const std::string &path : line.operands)
    repl.load(path);
  repl.run();
  return runtime::ExitSuccess;
}

} // namespace

const Command tool::replCommand = {"repl",
                                   "[FILE ...]",
                                   "evaluate expressions as they are typed",
                                   "remora repl stats.remora",
                                   {targetOption, runtime::threadsOption},
                                   runRepl};
