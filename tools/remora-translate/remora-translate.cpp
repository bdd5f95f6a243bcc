//===- remora-translate.cpp - Into and out of MLIR ------------------------===//

#include "mlir/InitAllTranslations.h"
#include "mlir/Tools/mlir-translate/MlirTranslateMain.h"
#include "mlir/Tools/mlir-translate/Translation.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Runtime/Call.h"

int main(int argc, char **argv) {
  llvm::cl::opt<std::string> entry(
      "entry", llvm::cl::init("main"),
      llvm::cl::desc(
          "The definition that the imported entry function applies"));
  mlir::TranslateToMLIRRegistration import(
      "import-remora",
      "Translate Remora source to the implicitly typed dialect",
      [&](llvm::SourceMgr &sources,
          mlir::MLIRContext *context) -> mlir::OwningOpRef<mlir::Operation *> {
        return remora::importRemora(sources, context, {.callee = entry});
      });
  mlir::registerToLLVMIRTranslation();

  bool hasFailed = false;
  remora::runtime::runOnLargeStack([&] {
    hasFailed =
        mlir::failed(mlir::mlirTranslateMain(argc, argv, "Remora translator"));
  });
  return hasFailed;
}
