//===- remora-opt.cpp - Runs passes on the remora dialect -----------------===//

#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/InitAllPasses.h"
#include "mlir/Support/FileUtilities.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "remora/Driver/Nesting.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Runtime/Call.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/ToolOutputFile.h"

/// As `MlirOptMain`, but with a look at the input before MLIR's parser gets it.
static mlir::LogicalResult runTool(int argc, char **argv,
                                   mlir::DialectRegistry &registry) {
  auto [inputName, outputName] = mlir::registerAndParseCLIOptions(
      argc, argv, "Remora optimizer driver\n", registry);
  auto config = mlir::MlirOptMainConfig::createFromCLOptions();
  if (config.shouldShowDialects() || config.shouldListPasses() ||
      (inputName == "-" && llvm::sys::Process::StandardInIsUserInput()))
    return mlir::MlirOptMain(argc, argv, inputName, outputName, registry);

  llvm::InitLLVM init(argc, argv);
  auto fail = [](const remora::runtime::Error &error) {
    llvm::errs() << formatMessage(error);
    return mlir::failure();
  };
  std::string problem;
  auto input = mlir::openInputFile(inputName, &problem);
  if (!input)
    return fail({"", problem});
  if (remora::runtime::MaybeError error = remora::checkNestingOfIR(*input))
    return fail(*error);
  auto output = mlir::openOutputFile(outputName, &problem);
  if (!output)
    return fail({"", problem});
  if (failed(
          mlir::MlirOptMain(output->os(), std::move(input), registry, config)))
    return mlir::failure();
  output->keep();
  return mlir::success();
}

int main(int argc, char **argv) {
  mlir::DialectRegistry registry;
  mlir::registerAllDialects(registry);
  mlir::registerAllExtensions(registry);
  mlir::registerAllPasses();
  remora::registerRemoraDialects(registry);
  remora::registerRemoraPasses();
  int status = 0;
  remora::runtime::runOnLargeStack(
      [&] { status = mlir::asMainReturnCode(runTool(argc, argv, registry)); });
  return status;
}
