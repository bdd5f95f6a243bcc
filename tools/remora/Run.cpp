//===- Run.cpp - remora run -----------------------------------------------===//

#include "Run.h"
#include "Progress.h"
#include "remora/Driver/Executable.h"
#include "remora/Frontend/CoreFun/Program.h"
#include "remora/Runtime/Profile.h"

using namespace remora;
using namespace remora::tool;
using runtime::outputOption;

namespace {

constexpr Option reverseOption = {"--reverse", "",
                                  "apply the inverse of a reversible function"};

constexpr Option profileOption = {
    "--profile", "", "report the time and the memory that each line takes"};

int runFile(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  compile->profiles = line.has(profileOption);
  if (compile->profiles && compile->target != Target::CPU)
    return reportWrongUse("--profile needs --target=cpu");
  if (int status = checkOutputOption(line))
    return status;
  OrExit<Source> source = readProgram(line, /*takesArguments=*/true);
  if (!source)
    return source.getError();
  RunOptions options{*compile, line.get(outputOption), line.getThreads(),
                     line.has(runtime::timeOption)};
  if (auto words =
          std::span(line.operands).subspan(!line.has(expressionOption));
      corefun::isCoreFunFile(source->name) && areCoreFunValues(words)) {
    int status = 0;
    runtime::runOnLargeStack([&] {
      status = runCoreFun(*source, line.get(entryOption, "main"),
                          line.has(reverseOption), words, options);
    });
    return status;
  }
  OrExit<BoundEntry> entry = readArguments(line, *source);
  if (!entry)
    return entry.getError();
  if (line.has(reverseOption))
    entry->options.callee = corefun::getInverseName(entry->options.callee);
  return runProgram(*source, std::move(*entry), options);
}

} // namespace

int tool::runProgram(const Source &source, BoundEntry entry,
                     const RunOptions &options) {
  runtime::ValueSink sink(options.output);
  std::optional<Progress> progress;
  auto onValue = [&](runtime::Value value, bool isResult) {
    std::unique_lock lock = progress->pause();
    sink.take(std::move(value), isResult);
  };
  runtime::Call call(onValue, options.threads);
  for (runtime::InputStream &stream : entry.streams)
    call.streams.push_back(&stream);
  call.onItems = [&](const runtime::Value &items) {
    progress->stop();
    return sink.takeItems(items);
  };

  progress.emplace("compiling");
  auto code = Executable::compile(source, entry.options, options.compile);
  double compileSeconds = progress->getSeconds();
  std::optional<Failure> failure =
      code ? (*code)->adapt(entry.inputs) : code.getError();
  progress.emplace("running",
                   /*readsInput=*/!entry.streams.empty() ||
                       source.text.find("read-nums") != std::string::npos);
  runtime::Profile profile;
  if (options.compile.profiles)
    call.profile = &profile;
  if (!failure)
    failure = (*code)->run(call, entry.inputs);
  profile.enter(nullptr);
  double runSeconds = progress->getSeconds();
  progress.reset();
  if (failure)
    return report(*failure);

  if (!options.output.empty())
    progress.emplace("writing");
  runtime::MaybeError error = sink.finish();
  progress.reset();
  if (call.profile)
    std::fputs(profile.format((*code)->getSources()).c_str(), stderr);
  if (options.reportsTime) {
    runtime::reportTime("compile", compileSeconds);
    runtime::reportTime("run", runSeconds);
  }
  return error ? runtime::reportError(*error) : runtime::ExitSuccess;
}

const Command tool::runCommand = {
    "run",
    "FILE [ARG ...]",
    "compile a program and run it",
    "remora run mean.remora '[[1 2] [3 4]]'\n"
    "  remora run blur.remora photo.npy 3 -o blurred.npy\n"
    "  remora run -e '(+ [1 2] 3)'",
    {expressionOption, syntaxOption, entryOption, reverseOption, outputOption,
     targetOption, strictFloatsOption, runtime::threadsOption,
     runtime::timeOption, profileOption},
    runFile};
