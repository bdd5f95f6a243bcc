//===- RunCoreFun.cpp - remora run on CoreFun's own values ----------------===//

#include "Progress.h"
#include "Run.h"
#include "remora/Driver/Compilation.h"
#include "remora/Driver/Executable.h"
#include "remora/Frontend/CoreFun/Program.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Support/Encoding.h"
#include "llvm/Support/Path.h"

using namespace remora;
using namespace remora::tool;

bool tool::areCoreFunValues(std::span<const std::string> words) {
  return llvm::none_of(words, [](llvm::StringRef word) {
    return word.ltrim().find_first_of("[{#") == 0 ||
           llvm::is_contained({".npy", ".csv", ".tsv", ".png"},
                              llvm::sys::path::extension(word).lower());
  });
}

/// A value, the file that holds one, or standard input.
static Result<Source> readValueText(const std::string &word, size_t position) {
  std::string name = llvm::formatv("<argument {0}>", position);
  llvm::StringRef extension = llvm::sys::path::extension(word).substr(1);
  bool isFile = word.find('/') != word.npos ||
                (!extension.empty() && llvm::all_of(extension, llvm::isAlpha) &&
                 word.find('[') == word.npos);
  if (word != "-")
    return isFile ? readSource(word) : Source{name, word};
  auto input = llvm::MemoryBuffer::getSTDIN();
  if (!input)
    return Failure{Failure::Kind::Program,
                   runtime::formatMessage({name, input.getError().message()})};
  std::string storage;
  auto text = runtime::decodeText((*input)->getBuffer(), storage);
  if (!text)
    return Failure{Failure::Kind::Program,
                   runtime::formatMessage({name, text.getError().message})};
  return Source{name, std::string(*text)};
}

static int runApplication(const corefun::Program::Application &application,
                          const runtime::SourceTexts &texts,
                          const RunOptions &options) {
  std::optional<Progress> progress(std::in_place, "compiling");
  auto code = Executable::compile(*application.module,
                                  corefun::Program::entryName.str(),
                                  options.compile, texts);
  double compileSeconds = progress->getSeconds();
  progress.emplace("running");
  runtime::Value words;
  runtime::Call call([&](runtime::Value box, bool) { words = box.children[0]; },
                     options.threads);
  runtime::Value input = runtime::borrowArray(
      runtime::Atom::Int, {int64_t(application.input.size())},
      application.input.data());
  std::optional<Failure> failure =
      code ? (*code)->run(call, {&input, 1}) : code.getError();
  double runSeconds = progress->getSeconds();
  progress.reset();
  if (failure)
    return report(*failure);
  if (options.reportsTime) {
    runtime::reportTime("compile", compileSeconds);
    runtime::reportTime("run", runSeconds);
  }

  std::string text =
      application.formatResult(
          {runtime::getAtoms<int64_t>(words), size_t(words.shape[0])}) +
      "\n";
  runtime::MaybeError error = options.output.empty()
                                  ? runtime::writeStandardOutput(text)
                                  : runtime::replaceFile(options.output, text);
  return error ? runtime::reportError(*error) : runtime::ExitSuccess;
}

int tool::runCoreFun(const Source &source, const std::string &entry,
                     bool isInverse, std::span<const std::string> words,
                     const RunOptions &options) {
  Compilation compilation(source, options.compile.inColour);
  llvm::SourceMgr &sources = compilation.getSources();
  auto program = corefun::Program::load(sources, sources.getMainFileID(),
                                        &compilation.getContext());
  if (!program)
    return report(compilation.takeFailure());
  llvm::SmallVector<unsigned> arguments;
  for (const std::string &word : words) {
    Result<Source> value = readValueText(word, arguments.size() + 1);
    if (!value)
      return report(value.getError());
    arguments.push_back(sources.AddNewSourceBuffer(
        llvm::MemoryBuffer::getMemBufferCopy(value->text, value->name), {}));
  }
  auto application = program->buildApplication(entry, isInverse, arguments);
  return application ? runApplication(*application,
                                      compilation.getSourceTexts(), options)
                     : report(compilation.takeFailure());
}
