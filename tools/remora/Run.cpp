//===- Run.cpp - remora run -----------------------------------------------===//

#include "Run.h"
#include "remora/Driver/Executable.h"
#include "llvm/ADT/ScopeExit.h"
#include <condition_variable>
#include <thread>
#include <unistd.h>

using namespace remora;
using namespace remora::tool;
using runtime::outputOption;

namespace {

std::atomic<runtime::Call *> runningCall = nullptr;

/// Times an activity. On a terminal it also shows, once that has gone on for a
/// while, a line that counts the seconds.
class Progress {
public:
  explicit Progress(const char *activity) {
    if (isatty(STDERR_FILENO))
      ticker = std::thread([this, activity] { tick(activity); });
  }

  ~Progress() {
    hide().unlock();
    isDone.notify_one();
    if (ticker.joinable())
      ticker.join();
  }

  double getSeconds() const {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

  /// Keeps the line off the screen while the lock is held.
  std::unique_lock<std::mutex> pause() {
    std::unique_lock lock(mutex);
    if (std::exchange(isShown, false))
      std::fputs("\r\033[K", stderr);
    return lock;
  }

private:
  using Clock = std::chrono::steady_clock;

  std::unique_lock<std::mutex> hide() {
    std::unique_lock lock = pause();
    hasEnded = true;
    return lock;
  }

  void tick(const char *activity) {
    std::unique_lock lock(mutex);
    for (std::chrono::seconds wait(2);
         !isDone.wait_for(lock, wait, [&] { return hasEnded; });
         wait = std::chrono::seconds(1)) {
      std::fprintf(stderr, "\r%s, %.0f s\033[K", activity, getSeconds());
      isShown = true;
    }
  }

  Clock::time_point start = Clock::now();
  std::mutex mutex;
  std::condition_variable isDone;
  bool isShown = false, hasEnded = false;
  std::thread ticker;
};

int runFile(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  if (line.has(outputOption))
    if (runtime::MaybeError error =
            runtime::checkOutputFormat(line.get(outputOption)))
      return reportError(*error, {}, runtime::ExitWrongCommandLine);
  OrExit<Source> source = readProgram(line, /*takesArguments=*/true);
  if (!source)
    return source.getError();
  OrExit<BoundEntry> entry = readArguments(line, *source);
  if (!entry)
    return entry.getError();
  return runProgram(*source, std::move(*entry),
                    {*compile, line.get(outputOption), line.getThreads(),
                     line.has(runtime::timeOption)});
}

} // namespace

void tool::interruptProgram() {
  if (runtime::Call *call = runningCall)
    call->interrupt();
}

int tool::runProgram(const Source &source, BoundEntry entry,
                     const RunOptions &options) {
  runtime::ValueSink sink(options.output);
  std::optional<Progress> progress;
  auto onValue = [&](runtime::Value value, bool isResult) {
    std::unique_lock lock = progress->pause();
    sink.take(std::move(value), isResult);
  };
  runtime::Call call(onValue, options.threads);
  runningCall = &call;
  llvm::scope_exit forgetCall([] { runningCall = nullptr; });

  progress.emplace("compiling");
  auto code = Executable::compile(source, entry.options, options.compile);
  double compileSeconds = progress->getSeconds();
  std::optional<Failure> failure =
      code ? (*code)->adapt(entry.inputs) : code.getError();
  progress.emplace("running");
  if (!failure)
    failure = (*code)->run(call, entry.inputs);
  double runSeconds = progress->getSeconds();
  progress.reset();
  if (failure)
    return report(*failure);

  runtime::MaybeError error = sink.finish();
  if (options.reportsTime) {
    runtime::reportTime("compile", compileSeconds);
    runtime::reportTime("run", runSeconds);
  }
  return error ? reportError(*error) : runtime::ExitSuccess;
}

const Command tool::runCommand = {
    "run",
    "FILE [ARG ...]",
    "compile a program and run it",
    "remora run mean.remora '[[1 2] [3 4]]'\n"
    "  remora run blur.remora photo.npy 3 -o blurred.npy\n"
    "  remora run -e '(+ [1 2] 3)'",
    {expressionOption, entryOption, outputOption, targetOption,
     runtime::threadsOption, runtime::timeOption},
    runFile};
