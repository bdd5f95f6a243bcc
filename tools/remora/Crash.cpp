//===- Crash.cpp - Reporting bugs in the compiler -------------------------===//

#include "Crash.h"
#include "remora/Runtime/Console.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ErrorHandling.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Signals.h"
#include <csignal>
#include <unistd.h>

using namespace remora;

namespace {

constexpr std::string_view reproducerSuffix = ".remora";

/// Made ahead of time, since a signal handler may not allocate.
struct {
  std::string pathPattern, heading, source;
} reproducer;

void writeAll(int descriptor, std::string_view text) {
  for (ssize_t size = 0; !text.empty(); text.remove_prefix(size))
    if ((size = write(descriptor, text.data(), text.size())) <= 0)
      return;
}

[[noreturn]] void exitWithBug(std::string_view reason) {
  writeAll(STDERR_FILENO, "internal compiler error: ");
  writeAll(STDERR_FILENO, reason);
  writeAll(STDERR_FILENO, "\n");
  tool::writeReproducer();
  if (std::getenv("REMORA_VERIFY"))
    llvm::sys::PrintStackTrace(llvm::errs());
  _exit(runtime::ExitCompilerBug);
}

[[noreturn]] void exitWithError(std::string_view message) {
  writeAll(STDERR_FILENO, "error: ");
  writeAll(STDERR_FILENO, message);
  writeAll(STDERR_FILENO, "\n");
  _exit(runtime::ExitProgramError);
}

[[noreturn]] void exitOutOfMemory() { exitWithError("out of memory"); }

} // namespace

void tool::handleCrashes(std::span<char *const> commandLine) {
  llvm::SmallString<128> folder;
  llvm::sys::path::system_temp_directory(/*erasedOnReboot=*/true, folder);
  reproducer.pathPattern =
      (folder + "/remora-bug-XXXXXX" + reproducerSuffix).str();
  llvm::raw_string_ostream heading(reproducer.heading);
  heading << "\n; This program met a bug in the compiler, under:\n;";
  for (const char *word : commandLine) {
    heading << " \"";
    heading.write_escaped(word) << '"';
  }
  heading << "\n";

  // The handler needs a stack of its own, as the fault may be an overflow.
  static char handlerStack[1 << 17];
  stack_t stack = {handlerStack, 0, sizeof(handlerStack)};
  sigaltstack(&stack, nullptr);
  struct sigaction action = {};
  action.sa_flags = SA_ONSTACK | SA_RESETHAND | SA_SIGINFO;
  action.sa_sigaction = [](int signal, siginfo_t *cause, void *) {
    // Data files are mapped, and this is how a mapping's lost end shows.
    if (signal == SIGBUS && cause->si_code == BUS_ADRERR)
      exitWithError("a file was cut short while it was in use");
    exitWithBug(strsignal(signal));
  };
  for (int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP})
    sigaction(signal, &action, nullptr);
  llvm::install_fatal_error_handler(
      [](void *, const char *reason, bool) { exitWithBug(reason); });
  llvm::install_bad_alloc_error_handler(
      [](void *, const char *, bool) { exitOutOfMemory(); });
  std::set_terminate([] {
    try {
      if (std::current_exception())
        throw;
    } catch (const std::bad_alloc &) {
      exitOutOfMemory();
    } catch (const std::exception &exception) {
      exitWithBug(exception.what());
    }
    std::abort();
  });
}

void tool::setReproducerSource(std::string_view text) {
  reproducer.source = text;
}

void tool::writeReproducer() {
  char path[PATH_MAX] = {};
  reproducer.pathPattern.copy(path, sizeof(path) - 1);
  int descriptor = mkstemps(path, reproducerSuffix.size());
  writeAll(STDERR_FILENO, "This is a bug in Remora, not in your program.");
  if (descriptor >= 0) {
    writeAll(descriptor, reproducer.source);
    writeAll(descriptor, reproducer.heading);
    close(descriptor);
    writeAll(STDERR_FILENO, " Please report it with the reproducer ");
    writeAll(STDERR_FILENO, path);
  }
  writeAll(STDERR_FILENO, "\n");
}
