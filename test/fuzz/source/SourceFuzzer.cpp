//===- SourceFuzzer.cpp - Source text, through inference ------------------===//

#include "Fuzz.h"
#include "mlir/IR/Verifier.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/Analysis/ValueTypes.h"
#include "remora/Driver/TestBlocks.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Frontend/Remora/Print.h"
#include "remora/Runtime/Call.h"
#include "remora/Runtime/Encoding.h"
#include "llvm/Support/SourceMgr.h"

using namespace mlir;
using namespace remora;
using fuzz::require;

static void checkSource(StringRef text) {
  MLIRContext context(MLIRContext::Threading::DISABLED);
  context.printOpOnDiagnostic(false);
  std::string errors;
  ScopedDiagnosticHandler handler(&context, [&](Diagnostic &diagnostic) {
    if (diagnostic.getSeverity() != DiagnosticSeverity::Error)
      return;
    errors += diagnostic.str() + "\n";
    require(bool(diagnostic.getLocation()->findInstanceOf<FileLineColLoc>()),
            "an error has a place", errors);
  });
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(text, "fuzz.remora"), {});

  OwningOpRef<ModuleOp> module =
      importRemora(sources, &context, {.keepGoing = true});
  if (!module)
    return require(!errors.empty(), "a refusal has a message");
  bool isValid = succeeded(verify(*module));
  require(isValid, "imported IR verifies", errors);
  ShapeAnalysis analysis(*module);
  ModuleOp elaborated = analysis.getElaborated();
  require(bool(elaborated) == errors.empty(),
          "there is an error just if inference fails", errors);
  if (elaborated) {
    isValid = succeeded(verify(elaborated));
    require(isValid, "inferred IR verifies", errors);
    printExplicitProgram(elaborated, llvm::nulls(), *module);
  }
  // An editor asks for these even when there are errors.
  inferDefinitionTypes(*module);
  inferValueTypes(*module);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  std::string storage;
  auto text = runtime::decodeText({reinterpret_cast<const char *>(bytes), size},
                                  storage);
  // An import would read some other file of this machine.
  if (text && text->find("import") == text->npos)
    runtime::runOnLargeStack([&] {
      checkSource(*text);
      (void)readTestCases({"fuzz.remora", std::string(*text)});
    });
  return 0;
}
