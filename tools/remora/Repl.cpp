//===- Repl.cpp - remora repl ---------------------------------------------===//
//
// This process only edits lines and keeps the text of definitions. A child
// compiles and runs each input.
//
//===----------------------------------------------------------------------===//

#include "Child.h"
#include "Crash.h"
#include "Progress.h"
#include "Run.h"
#include "remora/Driver/Module.h"
#include "remora/Driver/Session.h"
#include "remora/Frontend/Remora/Vocabulary.h"
#include "remora/Support/Encoding.h"
#include "llvm/LineEditor/LineEditor.h"
#include "llvm/Support/FileSystem.h"
#include <clocale>
#include <iostream>
#include <langinfo.h>
#include <unistd.h>

using namespace remora;
using namespace remora::tool;
using llvm::StringRef;

namespace {

constexpr std::string_view replHelp =
    "Type an expression to see its value, or a definition to keep it.\n"
    "  :type EXPR   show the type of EXPR\n"
    "  :time EXPR   evaluate EXPR, and show how long that took\n"
    "  :load FILE   import the definitions in FILE\n"
    "  :help        show this text\n"
    "  :quit        leave, as Ctrl-D does\n"
    "Tab completes a name, and Ctrl-C stops an evaluation. For example:\n"
    "  (define (shares (v 1)) (/ v (sum v)))\n"
    "  (shares [[1 3] [2 2]])\n";
constexpr std::string_view replCommands[] = {":type", ":time", ":load", ":help",
                                             ":quit"};

/// The command that `word` spells or starts, the first if there are several.
std::string_view findReplCommand(StringRef word) {
  for (std::string_view command : replCommands)
    if (word.size() > 1 && command.starts_with(word))
      return command;
  return {};
}

std::string makeImport(StringRef path) {
  std::string input = "(import \"";
  for (char c : path)
    input.append(c == '"' || c == '\\', '\\') += c;
  return input + "\")";
}

std::string expandPath(StringRef path) {
  if (path.size() > 1 && StringRef("\"'").contains(path.front()) &&
      path.front() == path.back())
    path = path.drop_front().drop_back();
  llvm::SmallString<128> expanded;
  llvm::sys::fs::expand_tilde(path, expanded);
  return expanded.str().str();
}

/// What `:load` could take in `folder`, which is empty or ends in a slash.
std::set<std::string> listLoadable(StringRef folder) {
  std::set<std::string> names;
  std::error_code code;
  for (llvm::sys::fs::directory_iterator entry(expandPath(folder) + ".", code),
       end;
       !code && entry != end; entry.increment(code)) {
    StringRef name = StringRef(entry->path()).rsplit('/').second;
    if (llvm::sys::fs::is_directory(entry->path()) && !name.starts_with("."))
      names.insert(name.str() + "/");
    else if (name.ends_with(".remora") || name.ends_with(".rfun"))
      names.insert(name.str());
  }
  return names;
}

class Repl {
public:
  explicit Repl(RunOptions options) : options(std::move(options)) {
    if (!isatty(STDIN_FILENO))
      return;
    // In the C locale the editor would drop a character such as λ.
    std::setlocale(LC_CTYPE, "");
    if (StringRef(nl_langinfo(CODESET)) != "UTF-8")
      std::setlocale(LC_CTYPE, "C.UTF-8");
    editor.emplace("remora");
    editor->setListCompleter([this](StringRef line, size_t cursor) {
      return listCompletions(line.take_front(cursor));
    });
    printText("Remora. Type :help for help.\n");
  }

  void run() {
    while (std::optional<std::string> input = readInput()) {
      auto [word, rest] = llvm::getToken(*input);
      if (findReplCommand(word) == ":quit")
        return;
      forgetLostFiles();
      if (word.starts_with(":"))
        obey(word, rest.trim());
      else if (llvm::is_contained({"help", "exit", "quit"},
                                  StringRef(*input).trim("() \n")) &&
               !llvm::is_contained(session.getNames(), word.trim("()")))
        printText("Type :help for help, and :quit to leave.\n");
      else if (!word.empty())
        evaluate(*input, options);
    }
  }

  void load(const std::string &path) {
    if (Result<Source> source = readSource(path); !source)
      return (void)report(source.getError());
    // By itself, so that a mistake in another file does not stand in the way.
    std::optional<std::string> names =
        runInChild([&]() -> std::optional<std::string> {
          Result<Module> module = check({"<input>", makeImport(path)});
          if (!module)
            return std::nullopt;
          std::string text;
          for (const Module::Definition &definition : module->getDefinitions())
            text += definition.name + " ";
          return text;
        });
    if (!names)
      return;
    session.remember(makeImport(path));
    llvm::SmallVector<StringRef> words;
    llvm::SplitString(*names, words);
    loadedFiles[path] = {words.begin(), words.end()};
    for (const std::string &name : loadedFiles[path])
      session.forget(name);
  }

private:
  std::optional<std::string> readLine(const char *prompt) {
    std::string line, storage;
    if (editor) {
      editor->setPrompt(prompt);
      std::optional<std::string> typed = editor->readLine();
      // A session often ends with its window, and no destructor runs then.
      editor->saveHistory();
      return typed;
    }
    if (!std::getline(std::cin, line))
      return std::nullopt;
    runtime::Expected<std::string_view> text =
        runtime::decodeText(line, storage);
    return text ? std::string(*text) : line;
  }

  /// Reads lines until the brackets close. Ctrl-C drops what was typed.
  std::optional<std::string> readInput() {
    std::string input;
    do {
      takeInterrupt();
      std::optional<std::string> line = readLine(input.empty() ? "> " : ". ");
      if (!line && editor)
        printText("\n");
      if (!line && editor && takeInterrupt())
        return "";
      if (!line)
        return input.empty() ? std::nullopt : std::optional(input);
      input += StringRef(*line).rtrim('\n').str() + "\n";
    } while (findReplCommand(llvm::getToken(input).first) != ":load" &&
             Session::isUnfinished(input));
    return input;
  }

  /// Otherwise a file that was moved would make every later input fail.
  void forgetLostFiles() {
    std::erase_if(loadedFiles, [&](const auto &file) {
      if (llvm::sys::fs::exists(file.first))
        return false;
      llvm::errs() << runtime::formatMessage(
          {file.first, "this file is gone, and its definitions with it"}, {},
          options.compile.inColour, "warning");
      session.forget(makeImport(file.first));
      return true;
    });
  }

  Source makeSource(const std::string &input) const {
    return {"<input>", session.complete(input)};
  }

  Result<Module> check(const Source &source) const {
    setReproducerSource(source.text);
    Progress progress("compiling");
    Result<Module> module = Module::load(source, options.compile);
    progress.stop();
    if (module)
      llvm::errs() << module->getWarnings();
    else
      report(module.getError());
    return module;
  }

  void evaluate(const std::string &input, const RunOptions &runOptions) {
    auto work = [&]() -> std::optional<std::string> {
      Source source = makeSource(input);
      // A function that no use could satisfy is best told of now.
      if (!Session().remember(input).empty() && !check(source))
        return std::nullopt;
      setReproducerSource(source.text);
      BoundEntry entry{{.call = ImportOptions::Call::None}, {}};
      if (runProgram(source, entry, runOptions) != runtime::ExitSuccess)
        return std::nullopt;
      return "";
    };
    if (runInChild(work))
      session.remember(input);
  }

  std::optional<std::string> findType(const std::string &expression) const {
    // A function with cell ranks may have a type only under its own name.
    bool isDefined = llvm::is_contained(getDefinedNames(), expression);
    Result<Module> module =
        check(makeSource(isDefined ? "(define (%it (x 0)) " + expression + ")"
                                   : "(define %it\n" + expression + "\n)"));
    if (!module)
      return std::nullopt;
    for (const Module::Definition &definition : module->getDefinitions())
      if (definition.name == (isDefined ? expression : "%it") &&
          !definition.type.empty())
        return definition.type;
    return "depends on its use";
  }

  void obey(StringRef word, StringRef operand) {
    std::string_view command = findReplCommand(word);
    RunOptions timed = options;
    timed.reportsTime = true;
    if (command.empty())
      runtime::reportError({"", "unknown command " + word.str() +
                                    runtime::suggestName(word, replCommands)});
    else if (command == ":help" || operand.empty())
      printText(replHelp);
    else if (command == ":time")
      evaluate(operand.str(), timed);
    else if (command == ":load")
      load(expandPath(operand));
    else if (auto type = runInChild([&] { return findType(operand.str()); }))
      printText(*type + "\n");
  }

  std::vector<std::string> getDefinedNames() const {
    std::vector<std::string> names = session.getNames();
    for (const auto &[path, loaded] : loadedFiles)
      llvm::append_range(names, loaded);
    return names;
  }

  std::vector<llvm::LineEditor::Completion>
  listCompletions(StringRef line) const {
    // Pasted code may be indented with tabs.
    if (line.trim().empty())
      return {{"  ", ""}};
    auto [word, operand] = llvm::getToken(line);
    StringRef start = line.substr(line.find_last_of(" \t()[]{}") + 1);
    std::set<std::string> names;
    if (findReplCommand(word) == ":load" && !operand.empty()) {
      operand = operand.ltrim();
      start = operand.substr(operand.rfind('/') + 1);
      names = listLoadable(operand.drop_back(start.size()));
    } else if (start.empty()) {
      return {{" ", ""}};
    } else {
      for (std::string_view command : replCommands)
        names.emplace(command);
      for (const std::vector<std::string> &more :
           {getDefinedNames(), getPredefinedNames()})
        names.insert(more.begin(), more.end());
    }
    std::vector<llvm::LineEditor::Completion> completions;
    for (const std::string &name : names)
      if (name.starts_with(start))
        completions.emplace_back(name.substr(start.size()), name);
    return completions;
  }

  RunOptions options;
  Session session;
  /// The names that each file defined when it was loaded.
  std::map<std::string, std::vector<std::string>> loadedFiles;
  std::optional<llvm::LineEditor> editor;
};

int runRepl(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  catchInterrupts();
  Repl repl({.compile = *compile, .threads = line.getThreads()});
  for (const std::string &path : line.operands)
    repl.load(path);
  repl.run();
  return runtime::ExitSuccess;
}

} // namespace

const Command tool::replCommand = {
    "repl",
    "[FILE ...]",
    "evaluate expressions as they are typed",
    "remora repl stats.remora",
    {targetOption, strictFloatsOption, runtime::threadsOption},
    runRepl};
