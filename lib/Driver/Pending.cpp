//===- Pending.cpp - Until the CPU back end is there ----------------------===//

#include "remora/Codegen/CPU/Pipeline.h"
#include "llvm/Support/ErrorHandling.h"

void remora::buildCPUCodegenPipeline(mlir::OpPassManager &, const CPUTarget &) {
  llvm::reportFatalUsageError("there is no CPU back end yet");
}
void remora::registerCodegenPasses() {}
void remora::registerCodegenDialects(mlir::DialectRegistry &) {}
