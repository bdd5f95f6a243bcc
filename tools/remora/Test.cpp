//===- Test.cpp - remora test ---------------------------------------------===//

#include "Commands.h"
#include "Crash.h"
#include "remora/Driver/TestBlocks.h"
#include "remora/Runtime/Call.h"
#include "llvm/Support/FileSystem.h"
#include <unistd.h>

using namespace remora;
using namespace remora::tool;

namespace {

constexpr Option excludeOption = {
    "--exclude", "TAGS", "skip the blocks with any of these tags, as in a,b"};
constexpr Option toleranceOption = {
    "--tolerance", "X",
    "the relative error allowed in floats (default: 0.002)"};

/// The files that `path` names: itself, or the programs under a folder.
runtime::Expected<std::vector<std::string>>
findPrograms(const std::string &path) {
  if (!llvm::sys::fs::is_directory(path))
    return std::vector{path};
  std::vector<std::string> programs;
  std::error_code code;
  for (llvm::sys::fs::recursive_directory_iterator
           entry(path, code, /*follow_symlinks=*/false),
       end;
       !code && entry != end; entry.increment(code))
    if (entry->path().ends_with(".remora") &&
        !llvm::sys::fs::is_directory(entry->path()))
      programs.push_back(entry->path());
  if (code)
    return runtime::Error{path, "cannot read it: " + code.message()};
  llvm::sort(programs);
  return programs;
}

class TestRunner {
public:
  TestRunner(TestOptions options, Syntax syntax, llvm::StringRef excludedTags)
      : options(options), syntax(syntax) {
    excludedTags.split(excluded, ',');
  }

  int run(llvm::ArrayRef<std::string> paths) {
    for (auto [position, path] : llvm::enumerate(paths)) {
      progress =
          llvm::formatv("[{0}/{1}] {2}", position + 1, paths.size(), path);
      runFile(path);
    }
    clearProgress();
    if (passed + failed + skipped == 0)
      return runtime::reportError(runtime::Error{
          "remora", "found no test block; one starts at a line ;; =="});
    std::string summary =
        llvm::formatv("{0} passed, {1} failed", passed, failed);
    if (skipped)
      summary += llvm::formatv(", {0} skipped", skipped);
    int status = printText(summary + "\n");
    return failed ? runtime::ExitProgramError : status;
  }

private:
  void clearProgress() const {
    if (isOnTerminal)
      std::fputs("\r\033[K", stderr);
  }

  void fail(const std::string &what, llvm::StringRef why) {
    ++failed;
    std::string text = "FAIL " + what + "\n";
    for (llvm::StringRef line : llvm::split(why.rtrim(), '\n'))
      text += "  " + line.str() + "\n";
    clearProgress();
    printText(text);
  }

  bool isSkipped(const TestCase &test) const {
    // Whatever is only interpreted elsewhere compiles here.
    bool needsSpeed = options.compile.target == Target::Interpreter &&
                      !test.modes.empty() &&
                      !llvm::is_contained(test.modes, "interpret");
    return needsSpeed || llvm::any_of(test.tags, [&](const std::string &tag) {
             return llvm::is_contained(excluded, tag);
           });
  }

  void runFile(const std::string &path) {
    Result<Source> source = readSource(path);
    if (!source)
      return fail(path, source.getError().text);
    source->syntax = syntax;
    setReproducerSource(source->text);
    runtime::Expected<std::vector<TestCase>> tests = runtime::Error();
    runtime::runOnLargeStack([&] { tests = readTestCases(*source); });
    if (!tests)
      return fail(path,
                  formatMessage(tests.getError(), {{path, source->text}}));
    if (!isOnTerminal && !tests->empty())
      std::fprintf(stderr, "%s\n", progress.c_str());
    for (const TestCase &test : *tests) {
      if (isOnTerminal)
        std::fprintf(stderr, "\r%zu passed, %zu failed %.60s\033[K", passed,
                     failed, progress.c_str());
      if (isSkipped(test))
        ++skipped;
      else if (std::optional<std::string> fault =
                   runTestCase(*source, test, options))
        fail(test.site + " (" + test.entry + ")", *fault);
      else
        ++passed;
    }
  }

  TestOptions options;
  Syntax syntax;
  llvm::SmallVector<llvm::StringRef> excluded;
  bool isOnTerminal = isatty(STDERR_FILENO);
  std::string progress;
  size_t passed = 0, failed = 0, skipped = 0;
};

int testFiles(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  OrExit<Syntax> syntax = readSyntax(line);
  if (!syntax)
    return syntax.getError();
  TestOptions options{
      {.target = compile->target, .strictFloats = compile->strictFloats},
      line.getThreads()};
  if (line.has(toleranceOption) && (llvm::StringRef(line.get(toleranceOption))
                                        .getAsDouble(options.tolerance) ||
                                    !(options.tolerance >= 0)))
    return reportWrongUse("--tolerance takes a number, such as 1e-6");
  if (line.operands.empty())
    return reportWrongUse("name the programs to test, or their folder");

  std::vector<std::string> paths;
  for (const std::string &operand : line.operands) {
    runtime::Expected<std::vector<std::string>> found = findPrograms(operand);
    if (!found)
      return runtime::reportError(found.getError());
    llvm::append_range(paths, *found);
  }
  std::string excludedTags = line.get(excludeOption);
  return TestRunner(options, *syntax, excludedTags).run(paths);
}

} // namespace

const Command tool::testCommand = {
    "test",
    "PATH ...",
    "run the test blocks in programs' comments",
    "remora test tests/\n"
    "  remora test --target=interp --exclude=slow nbody.remora",
    {syntaxOption, targetOption, strictFloatsOption, runtime::threadsOption,
     excludeOption, toleranceOption},
    testFiles};
