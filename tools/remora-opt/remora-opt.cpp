//===- remora-opt.cpp - Runs passes on the remora dialect -----------------===//

#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/InitAllPasses.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Runtime/Call.h"

int main(int argc, char **argv) {
  mlir::DialectRegistry registry;
  mlir::registerAllDialects(registry);
  mlir::registerAllExtensions(registry);
  mlir::registerAllPasses();
  remora::registerRemoraDialects(registry);
  remora::registerRemoraPasses();
  int status = 0;
  remora::runtime::runOnLargeStack([&] {
    status = mlir::asMainReturnCode(
        mlir::MlirOptMain(argc, argv, "Remora optimizer driver\n", registry));
  });
  return status;
}
