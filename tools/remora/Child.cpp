//===- Child.cpp - Work that Ctrl-C can stop at any point -----------------===//

#include "Child.h"
#include "remora/Runtime/Console.h"
#include <atomic>
#include <csignal>
#include <cstring>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace remora;

static std::atomic<bool> sawInterrupt = false;
static std::atomic<pid_t> runningChild = 0;

static void stopChildIfInterrupted() {
  if (pid_t child = runningChild; child > 0 && sawInterrupt)
    kill(child, SIGKILL);
}

void tool::catchInterrupts() {
  struct sigaction action = {};
  action.sa_handler = [](int) {
    sawInterrupt = true;
    stopChildIfInterrupted();
  };
  sigaction(SIGINT, &action, nullptr);
}

bool tool::takeInterrupt() { return sawInterrupt.exchange(false); }

[[noreturn]] static void
actAsChild(llvm::function_ref<std::optional<std::string>()> work,
           int toParent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGINT, SIG_IGN);
  std::optional<std::string> text = work();
  if (std::FILE *out = text ? fdopen(toParent, "w") : nullptr) {
    std::fwrite(text->data(), 1, text->size(), out);
    std::fclose(out);
  }
  std::fflush(stdout);
  _exit(text ? runtime::ExitSuccess : runtime::ExitProgramError);
}

static std::string readToEnd(int descriptor) {
  std::string text;
  char buffer[4096];
  while (ssize_t size = read(descriptor, buffer, sizeof(buffer))) {
    if (size > 0)
      text.append(buffer, size);
    else if (errno != EINTR)
      break;
  }
  return text;
}

std::optional<std::string>
tool::runInChild(llvm::function_ref<std::optional<std::string>()> work) {
  auto fail = [](const std::string &message) {
    runtime::reportError({"", message});
    return std::nullopt;
  };
  std::fflush(stdout);
  int ends[2] = {-1, -1};
  pid_t child = pipe(ends) == 0 ? fork() : -1;
  if (child == 0)
    actAsChild(work, ends[1]);
  std::string cause = std::strerror(errno);
  runningChild = child;
  stopChildIfInterrupted();
  close(ends[1]);
  std::string text = readToEnd(ends[0]);
  close(ends[0]);
  // Once it has been waited for, its number may go to another process.
  runningChild = 0;
  if (child < 0)
    return fail("cannot start a process: " + cause);

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (WIFEXITED(status))
    return WEXITSTATUS(status) ? std::nullopt : std::optional(text);
  if (isatty(STDERR_FILENO))
    std::fputs("\r\033[K", stderr);
  return fail(
      takeInterrupt()
          ? "interrupted"
          : "the evaluation was killed; the system may have run out of memory");
}
