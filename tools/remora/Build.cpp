//===- Build.cpp - remora build -------------------------------------------===//

#include "remora/Driver/Build.h"
#include "Commands.h"
#include "Progress.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace remora;
using namespace remora::tool;

namespace {

constexpr Option productOption = {"-o", "OUT", "write the product to OUT"};
constexpr Option emitOption = {"--emit", "FORM",
                               "exe (the default), shared, object, mlir, "
                               "linalg, llvm, ptx, cubin or hsaco"};
constexpr Option buildTargetOption = {"--target", "NAME",
                                      "cpu (the default), cuda or hip"};
constexpr Option archOption = {"--arch", "NAME",
                               "the GPU (default: sm_80 or gfx90a)"};
constexpr Option cpuOption = {
    "--cpu", "NAME", "the processor, such as x86-64-v3 (default: this one)"};
constexpr Option tripleOption = {"--triple", "TRIPLE",
                                 "the system, such as aarch64-linux-gnu"};

/// In the order of `Product`; the last three are device images.
constexpr std::array<std::string_view, 9> productNames = {
    "exe",  "shared", "object", "mlir", "linalg",
    "llvm", "ptx",    "cubin",  "hsaco"};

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
  Product product =
      std::min(Product(name - productNames.begin()), Product::DeviceImage);
  std::string implied = product != Product::DeviceImage ? "cpu"
                        : form == "hsaco"               ? "hip"
                                                        : "cuda";
  std::string targetName = line.get(buildTargetOption, implied);
  runtime::Expected<Target> target = findTarget(targetName);
  if (!target)
    return reportWrongUse(target.getError().message);
  if (*target == Target::Interpreter ||
      (product == Product::DeviceImage && targetName != implied))
    return reportWrongUse("--emit=" + form +
                          " cannot be built for the target " + targetName);
  BuildOptions options{product,
                       line.get(productOption, "-"),
                       line.get(entryOption),
                       {line.get(tripleOption), line.get(cpuOption)},
                       findLibraryFolder(),
                       runtime::wantsColour(stderr)};
  options.strictFloats = line.has(strictFloatsOption);
  if ((options.gpu = getGPUTarget(*target))) {
    options.gpu->arch = line.get(archOption);
    options.gpu->assemble = form == "cubin";
    if (std::string problem = checkGPUTarget(*options.gpu); !problem.empty())
      return reportWrongUse(problem);
  } else if (line.has(archOption)) {
    return reportWrongUse(
        "--arch names a GPU, so it needs --target=cuda or --target=hip");
  }
  if (options.output == "-" &&
      (product <= Product::Object || form == "cubin" || form == "hsaco"))
    return reportWrongUse("name the file to write with -o");
  OrExit<Source> source = readProgram(line, /*takesArguments=*/false);
  if (!source)
    return source.getError();
  if (llvm::sys::fs::equivalent(source->name, options.output))
    return reportWrongUse("-o names the program itself");
  bool isPrinted = options.output == "-";
  if (runtime::MaybeError error =
          isPrinted ? std::nullopt : runtime::checkReplaceable(options.output))
    return runtime::reportError(*error);
  Progress progress("building");
  if (isPrinted)
    progress.stop();
  std::optional<Failure> failure = build(*source, options);
  progress.stop();
  return failure ? report(*failure) : runtime::ExitSuccess;
}

} // namespace

const Command tool::buildCommand = {
    "build",
    "FILE -o OUT",
    "compile a program ahead of time",
    "remora build blur.remora -o blur\n"
    "  remora build stats.remora --emit=shared -o libstats.so",
    {productOption, expressionOption, syntaxOption, emitOption, entryOption,
     buildTargetOption, archOption, cpuOption, tripleOption,
     strictFloatsOption},
    buildFile};
