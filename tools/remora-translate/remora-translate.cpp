//===- remora-translate.cpp - Into and out of MLIR ------------------------===//

#include "mlir/InitAllTranslations.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Tools/mlir-translate/MlirTranslateMain.h"
#include "mlir/Tools/mlir-translate/Translation.h"
#include "remora/Codegen/GPU/Pipeline.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Runtime/Call.h"
#include "remora/Support/Encoding.h"

/// Takes what the GPU pipeline prints, or anything that it takes.
static mlir::LogicalResult printPTX(mlir::ModuleOp module,
                                    llvm::raw_ostream &out) {
  if (!remora::findDeviceImage(module)) {
    mlir::PassManager passes(module.getContext());
    remora::buildToLinalgPipeline(passes, remora::LinalgForm::Extended);
    remora::buildGPUCodegenPipeline(passes, {}, {});
    if (failed(passes.run(module)))
      return mlir::failure();
  }
  llvm::StringRef image = *remora::findDeviceImage(module);
  if (!image.contains(".version") || image.starts_with("\177ELF"))
    return mlir::emitError(module.getLoc(),
                           "this module's kernels are not PTX");
  out << image;
  return mlir::success();
}

static mlir::OwningOpRef<mlir::ModuleOp>
importDecoded(const llvm::MemoryBuffer &file, mlir::MLIRContext *context,
              const remora::ImportOptions &options) {
  llvm::StringRef name = file.getBufferIdentifier();
  std::string storage;
  auto text = remora::runtime::decodeText(file.getBuffer(), storage);
  if (!text) {
    mlir::emitError(mlir::FileLineColLoc::get(context, name, 1, 1),
                    text.getError().message);
    return nullptr;
  }
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(*text, name),
                             {});
  return remora::importRemora(sources, context, options);
}

int main(int argc, char **argv) {
  llvm::cl::opt<std::string> entry(
      "entry", llvm::cl::init("main"),
      llvm::cl::desc(
          "The definition that the imported entry function applies"));
  using remora::Syntax;
  llvm::cl::opt<Syntax> syntax(
      "syntax", llvm::cl::init(Syntax::Detect),
      llvm::cl::desc("The syntax of the source, if its text does not show it"),
      llvm::cl::values(clEnumValN(Syntax::Native, "native", "Implicitly typed"),
                       clEnumValN(Syntax::Reference, "reference",
                                  "That of the remora-lang compiler")));
  mlir::TranslateToMLIRRegistration import(
      "import-remora",
      "Translate Remora source to the implicitly typed dialect",
      [&](llvm::SourceMgr &sources,
          mlir::MLIRContext *context) -> mlir::OwningOpRef<mlir::Operation *> {
        return importDecoded(*sources.getMemoryBuffer(sources.getMainFileID()),
                             context, {.callee = entry, .syntax = syntax});
      });
  mlir::registerToLLVMIRTranslation();
  mlir::TranslateFromMLIRRegistration toPTX(
      "mlir-to-ptx", "Print the kernels of a module as PTX", printPTX,
      remora::registerRemoraDialects);

  bool hasFailed = false;
  remora::runtime::runOnLargeStack([&] {
    hasFailed =
        mlir::failed(mlir::mlirTranslateMain(argc, argv, "Remora translator"));
  });
  return hasFailed;
}
