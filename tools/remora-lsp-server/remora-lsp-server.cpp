//===- remora-lsp-server.cpp - Language server for .mlir files ------------===//

#include "mlir/InitAllDialects.h"
#include "mlir/Tools/mlir-lsp-server/MlirLspServerMain.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "remora/Runtime/Call.h"

int main(int argc, char **argv) {
  mlir::DialectRegistry registry;
  mlir::registerAllDialects(registry);
  registry.insert<remora::RemoraDialect>();
  bool hasFailed = false;
  remora::runtime::runOnLargeStack([&] {
    hasFailed = mlir::failed(mlir::MlirLspServerMain(argc, argv, registry));
  });
  return hasFailed;
}
