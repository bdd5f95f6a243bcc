//===- Check.cpp - remora check and remora explain ------------------------===//

#include "Commands.h"
#include "Progress.h"
#include "remora/Codegen/CPU/Pipeline.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"
#include "remora/Driver/Compilation.h"
#include "remora/Frontend/CoreFun/Program.h"
#include "remora/Frontend/Remora/Print.h"
#include "remora/Runtime/Call.h"

using namespace remora;
using namespace remora::tool;

namespace {

constexpr Option typesOption = {"--types", "",
                                "print the type of each definition"};
constexpr Option elaborateOption = {"--elaborate", "",
                                    "print the explicitly typed program"};

constexpr Option applicationsOption = {
    "--applications", "",
    "also show the frame and the cells of each application"};

/// Prints what `write` writes, unless it fails.
int printReport(
    const Source &source,
    llvm::function_ref<mlir::LogicalResult(Compilation &, llvm::raw_ostream &)>
        write) {
  int status = 0;
  runtime::runOnLargeStack([&] {
    Compilation compilation(source, runtime::wantsColour(stderr));
    std::string text;
    llvm::raw_string_ostream out(text);
    Progress progress("compiling");
    mlir::LogicalResult result = write(compilation, out);
    progress.stop();
    if (failed(result)) {
      status = report(compilation.takeFailure());
      return;
    }
    llvm::errs() << compilation.takeMessages();
    status = printText(text);
  });
  return status;
}

/// The main file must have been accepted.
void printCoreFunTypes(Compilation &compilation, llvm::raw_ostream &out) {
  llvm::SourceMgr &sources = compilation.getSources();
  auto program = corefun::Program::load(sources, sources.getMainFileID(),
                                        &compilation.getContext());
  for (const corefun::Program::Definition &definition :
       program->getDefinitions())
    out << definition.name << " :: " << definition.type << "\n";
}

int checkFile(const CommandLine &line) {
  OrExit<Source> source = readProgram(line, /*takesArguments=*/false);
  if (!source)
    return source.getError();
  return printReport(*source, [&](Compilation &compilation,
                                  llvm::raw_ostream &out) {
    if (failed(compilation.import({.call = ImportOptions::Call::OnStreams})))
      return mlir::failure();
    mlir::OwningOpRef<mlir::ModuleOp> implicit =
        compilation.getModule().clone();
    std::string program;
    if (failed(compilation.inferShapes([&] {
          llvm::raw_string_ostream text(program);
          if (line.has(elaborateOption))
            printExplicitProgram(compilation.getModule(), text, *implicit);
        })))
      return mlir::failure();
    bool isCoreFun = corefun::isCoreFunFile(source->name);
    if (isCoreFun && line.has(typesOption))
      printCoreFunTypes(compilation, out);
    // This also warns of a definition that no use could satisfy.
    for (const auto &[name, type] : inferDefinitionTypes(*implicit))
      if (line.has(typesOption) && !isCoreFun)
        out << name << " : " << (type.empty() ? "depends on its use" : type)
            << "\n";
    out << program;
    return mlir::success();
  });
}

/// Lists each distinct remark once, in the order of the source.
void printRemarks(llvm::StringRef heading, std::vector<runtime::Error> remarks,
                  llvm::raw_ostream &out) {
  llvm::sort(remarks, [](const runtime::Error &a, const runtime::Error &b) {
    int order = llvm::StringRef(a.site).compare_numeric(b.site);
    return order ? order < 0 : a.message < b.message;
  });
  out << heading << (remarks.empty() ? ": none\n" : ":\n");
  llvm::StringSet<> shown;
  for (const auto &[site, message] : remarks) {
    std::string text =
        "  " + (site.empty() ? "<library>" : site) + ": " + message;
    if (shown.insert(text).second)
      out << text << "\n";
  }
}

int explainFile(const CommandLine &line) {
  OrExit<CompileOptions> compile = readCompileOptions(line);
  if (!compile)
    return compile.getError();
  OrExit<Source> source = readProgram(line, /*takesArguments=*/true);
  if (!source)
    return source.getError();
  OrExit<BoundEntry> entry = readArguments(line, *source);
  if (!entry)
    return entry.getError();
  if (entry->options.arguments.empty())
    entry->options.call = ImportOptions::Call::WithOwnTypes;
  return printReport(
      *source, [&](Compilation &compilation, llvm::raw_ostream &out) {
        if (failed(compilation.import(entry->options)) ||
            failed(compilation.inferShapes()))
          return mlir::failure();
        if (line.has(applicationsOption)) {
          if (failed(compilation.runPasses([](mlir::OpPassManager &passes) {
                passes.addPass(createPrintShapesPass());
              })))
            return mlir::failure();
          printRemarks("Applications", compilation.takeRemarks(), out);
          out << "\n";
        }
        if (compile->strictFloats)
          compilation.makeFloatsStrict();
        if (failed(compilation.lowerToLinalg()) ||
            failed(compilation.lowerToLLVM({.explain = true},
                                           getGPUTarget(compile->target))))
          return mlir::failure();
        printRemarks("Loop nests", compilation.takeRemarks(), out);
        return mlir::success();
      });
}

} // namespace

const Command tool::checkCommand = {
    "check",
    "FILE",
    "report a program's errors, and run nothing",
    "remora check --types stats.remora",
    {expressionOption, syntaxOption, typesOption, elaborateOption},
    checkFile};

const Command tool::explainCommand = {
    "explain",
    "FILE [ARG ...]",
    "show the loop nests that a program becomes",
    "remora explain nbody.remora positions.npy masses.npy",
    {expressionOption, syntaxOption, entryOption, targetOption,
     strictFloatsOption, applicationsOption},
    explainFile};
