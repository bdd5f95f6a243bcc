//===- Dialect.cpp - The dialect and its passes, for MLIR's C API ---------===//

#include "remora-c/Dialect.h"
#include "mlir/CAPI/Registration.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "remora/Driver/Pipelines.h"

// NOLINTNEXTLINE(readability-identifier-naming): MLIR fixes the name.
MLIR_DEFINE_CAPI_DIALECT_REGISTRATION(Remora, remora, remora::RemoraDialect)

void remoraRegisterDialects(MlirDialectRegistry registry) {
  remora::registerRemoraDialects(*unwrap(registry));
}

void remoraRegisterPasses() { remora::registerRemoraPasses(); }
