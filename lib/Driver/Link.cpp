//===- Link.cpp - Linking an object to the runtime ------------------------===//

#include "Link.h"
#include "NativeCode.h"
#include "remora/Driver/Toolchain.inc"
#include "remora/Runtime/Files.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/StringSaver.h"

using namespace remora;

/// A program's path, and then arguments.
using Command = std::vector<std::string>;

static std::optional<std::string> findProgram(llvm::StringRef name) {
  if (name.empty())
    return std::nullopt;
  llvm::ErrorOr<std::string> path = llvm::sys::findProgramByName(name);
  if (!path || !llvm::sys::fs::can_execute(*path))
    return std::nullopt;
  return *path;
}

/// `text` is a program, whose path may hold spaces, or else words that are
/// quoted as for a shell. No shell sees them.
static std::optional<Command> findCommand(llvm::StringRef text) {
  if (std::optional<std::string> path = findProgram(text))
    return Command{*path};
  llvm::BumpPtrAllocator allocator;
  llvm::StringSaver saver(allocator);
  llvm::SmallVector<const char *> words;
  llvm::cl::TokenizeGNUCommandLine(text, saver, words);
  std::optional<std::string> path = findProgram(words.empty() ? "" : words[0]);
  if (!path)
    return std::nullopt;
  Command command(words.begin(), words.end());
  command.front() = *path;
  return command;
}

static runtime::Expected<Command> findLinker() {
  llvm::StringRef chosen = llvm::StringRef(std::getenv("CXX")).trim();
  if (!chosen.empty()) {
    if (std::optional<Command> command = findCommand(chosen))
      return *command;
    return runtime::Error{"", "CXX is '" + chosen.str() +
                                  "', but there is no such program"};
  }
  for (const char *text : {buildCompiler, "c++", "clang++"})
    if (std::optional<Command> command = findCommand(text))
      return *command;
  return runtime::Error{
      "", "there is no C++ compiler; install one, or name it in CXX"};
}

Result<std::string> remora::linkProduct(llvm::StringRef object,
                                        llvm::StringRef prefix,
                                        const BuildOptions &options) {
  auto fail = [](const llvm::Twine &message) {
    return makeFailure(Failure::Kind::Program, "cannot link: " + message);
  };
  runtime::Expected<Command> linker = findLinker();
  if (!linker)
    return fail(linker.getError().message);
  llvm::SmallString<128> created;
  if (std::error_code code =
          llvm::sys::fs::createUniqueDirectory("remora", created))
    return fail("no temporary folder can be made: " + code.message());
  std::string folder = created.str().str();
  llvm::scope_exit removeFolder(
      [&] { (void)llvm::sys::fs::remove_directories(folder); });

  std::string input = folder + "/program.o", output = folder + "/program",
              exports = folder + "/exports", log = folder + "/log";
  runtime::MaybeError error = runtime::replaceFile(input, object);
  if (!error)
    error = runtime::replaceFile(exports,
                                 "{ global: remoraContext*; remoraValue*; " +
                                     prefix.str() + "_*; local: *; };\n");
  if (error)
    return fail(error->message);

  std::string archive = options.libraryFolder + "/libRemoraRuntime.a";
  llvm::SmallVector<llvm::StringRef> words(linker->begin(), linker->end());
  words.append({input, archive, "-o", output, "-Wl,--gc-sections,--as-needed"});
  llvm::SplitString(runtimeLinkFlags, words, ";");
  if (options.product == Product::Shared)
    words.append(
        {"-shared", "-Xlinker", "--version-script", "-Xlinker", exports});
  if (llvm::sys::ExecuteAndWait(words.front(), words, std::nullopt,
                                {llvm::StringRef(), log, log}) != 0) {
    auto messages = llvm::MemoryBuffer::getFile(log);
    return fail(llvm::join(*linker, " ") + " failed\n" +
                (messages ? (*messages)->getBuffer().rtrim() : ""));
  }
  auto product = llvm::MemoryBuffer::getFile(output);
  if (!product)
    return fail(product.getError().message());
  return (*product)->getBuffer().str();
}
