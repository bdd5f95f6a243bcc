//===- Commands.cpp - What the commands share -----------------------------===//

#include "Commands.h"
#include "Crash.h"
#include "Progress.h"

using namespace remora;
using namespace remora::tool;

int tool::report(const Failure &failure) {
  std::fputs(failure.text.c_str(), stderr);
  if (failure.kind != Failure::Kind::CompilerBug)
    return runtime::ExitProgramError;
  writeReproducer();
  return runtime::ExitCompilerBug;
}

int tool::reportWrongUse(const std::string &message) {
  return runtime::reportError({"remora", message}, {},
                              runtime::ExitWrongCommandLine);
}

int tool::printText(std::string_view text) {
  runtime::MaybeError error = runtime::writeStandardOutput(text);
  return error ? runtime::reportError(*error) : runtime::ExitSuccess;
}

OrExit<Syntax> tool::readSyntax(const CommandLine &line) {
  if (!line.has(syntaxOption))
    return Syntax::Detect;
  constexpr std::string_view names[] = {"native", "reference"};
  std::string name = line.get(syntaxOption);
  if (llvm::is_contained(names, name))
    return name == names[0] ? Syntax::Native : Syntax::Reference;
  return reportWrongUse("there is no syntax " + name +
                        ": the syntaxes are native and reference" +
                        runtime::suggestName(name, names));
}

OrExit<Source> tool::readProgram(const CommandLine &line, bool takesArguments) {
  OrExit<Syntax> syntax = readSyntax(line);
  if (!syntax)
    return syntax.getError();
  size_t fileCount = !line.has(expressionOption);
  if (line.operands.size() < fileCount)
    return reportWrongUse("name a program's file, or give its text with -e");
  if (!takesArguments && line.operands.size() > fileCount)
    return reportWrongUse("unexpected argument " + line.operands[fileCount]);
  Result<Source> source =
      fileCount ? readSource(line.operands[0])
                : Source{"<expression>", line.get(expressionOption)};
  if (!source)
    return report(source.getError());
  source->syntax = *syntax;
  setReproducerSource(source->text);
  return *source;
}

OrExit<BoundEntry> tool::readArguments(const CommandLine &line,
                                       const Source &source) {
  Progress progress("reading",
                    /*readsInput=*/llvm::is_contained(line.operands, "-"));
  Result<BoundEntry> entry = bindArguments(
      source, line.get(entryOption, "main"),
      std::span(line.operands).subspan(!line.has(expressionOption)),
      runtime::wantsColour(stderr));
  progress.stop();
  if (!entry)
    return report(entry.getError());
  return std::move(*entry);
}

OrExit<CompileOptions> tool::readCompileOptions(const CommandLine &line) {
  runtime::Expected<Target> target = findTarget(line.get(targetOption, "cpu"));
  if (!target)
    return reportWrongUse(target.getError().message);
  return CompileOptions{.target = *target,
                        .inColour = runtime::wantsColour(stderr),
                        .strictFloats = line.has(strictFloatsOption)};
}
