//===- Build.cpp - remora build -------------------------------------------===//

#include "remora/Driver/Build.h"
#include "Commands.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace remora;
using namespace remora::tool;

namespace {

constexpr Option productOption = {"-o", "OUT", "write the product to OUT"};
constexpr Option emitOption = {
    "--emit", "FORM",
    "exe (the default), shared, object, mlir, linalg or llvm"};
constexpr Option buildTargetOption = {"--target", "NAME", "cpu"};
constexpr Option cpuOption = {
    "--cpu", "NAME", "the processor, such as x86-64-v3 (default: this one)"};
constexpr Option tripleOption = {"--triple", "TRIPLE",
                                 "the system, such as aarch64-linux-gnu"};

/// In the order of `Product`.
constexpr std::array<std::string_view, 6> productNames = {
    "exe", "shared", "object", "mlir", "linalg", "llvm"};

std::string findLibraryFolder() {
  std::string tool = llvm::sys::fs::getMainExecutable(
      "remora", reinterpret_cast<void *>(&findLibraryFolder));
  return (llvm::sys::path::parent_path(tool) + "/../lib").str();
}

int buildFile(const CommandLine &line) {
  std::string form = line.get(emitOption, "exe");
  auto *name = llvm::find(productNames, form);
  if (name == productNames.end())
    return reportWrongUse("--emit takes " + std::string(emitOption.help) +
                          ", not " + form +
                          runtime::suggestName(form, productNames));
  if (line.get(buildTargetOption, "cpu") != "cpu")
    return reportWrongUse("only the target cpu can be built");
  BuildOptions options{Product(name - productNames.begin()),
                       line.get(productOption, "-"),
                       line.get(entryOption),
                       {line.get(tripleOption), line.get(cpuOption)},
                       findLibraryFolder(),
                       runtime::wantsColour(stderr)};
  if (options.output == "-" && options.product <= Product::Object)
    return reportWrongUse("name the file to write with -o");
  OrExit<Source> source = readProgram(line, /*takesArguments=*/false);
  if (!source)
    return source.getError();
  if (llvm::sys::fs::equivalent(source->name, options.output))
    return reportWrongUse("-o names the program itself");
  std::optional<Failure> failure = build(*source, options);
  return failure ? report(*failure) : runtime::ExitSuccess;
}

} // namespace

const Command tool::buildCommand = {
    "build",
    "FILE -o OUT",
    "compile a program ahead of time",
    "remora build blur.remora -o blur\n"
    "  remora build stats.remora --emit=shared -o libstats.so",
    {productOption, expressionOption, emitOption, entryOption,
     buildTargetOption, cpuOption, tripleOption},
    buildFile};
