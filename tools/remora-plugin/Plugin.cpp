//===- Plugin.cpp - The dialect and its passes, for mlir-opt --------------===//

#include "mlir/Tools/Plugins/DialectPlugin.h"
#include "mlir/Tools/Plugins/PassPlugin.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Version.inc"

extern "C" mlir::DialectPluginLibraryInfo mlirGetDialectPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "Remora", REMORA_VERSION,
          [](mlir::DialectRegistry *registry) {
            remora::registerRemoraDialects(*registry);
            remora::registerRemoraPasses();
          }};
}

extern "C" mlir::PassPluginLibraryInfo mlirGetPassPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "Remora", REMORA_VERSION,
          remora::registerRemoraPasses};
}
