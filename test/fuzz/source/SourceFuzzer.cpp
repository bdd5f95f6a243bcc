//===- SourceFuzzer.cpp - Source text, through inference ------------------===//

#include "Fuzz.h"
#include "mlir/IR/Verifier.h"
#include "remora/Dialect/Remora/Analysis/ShapeAnalysis.h"
#include "remora/Dialect/Remora/Analysis/ValueTypes.h"
#include "remora/Driver/TestBlocks.h"
#include "remora/Frontend/CoreFun/Program.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Frontend/Remora/Print.h"
#include "remora/Runtime/Call.h"
#include "remora/Support/Encoding.h"
#include "llvm/Support/SourceMgr.h"

using namespace mlir;
using namespace remora;
using fuzz::require;

namespace {

class SourceChecker {
public:
  SourceChecker(StringRef text, StringRef name) {
    context.printOpOnDiagnostic(false);
    context.getDiagEngine().registerHandler([this](Diagnostic &diagnostic) {
      if (diagnostic.getSeverity() != DiagnosticSeverity::Error)
        return;
      errors += diagnostic.str() + "\n";
      require(bool(diagnostic.getLocation()->findInstanceOf<FileLineColLoc>()),
              "an error has a place", errors);
    });
    addBuffer(text, name);
  }

  void checkProgram() {
    OwningOpRef<ModuleOp> module =
        importRemora(sources, &context, {.keepGoing = true});
    if (!module)
      return require(!errors.empty(), "a refusal has a message");
    checkInference(*module);
    // An editor asks for these even when there are errors.
    inferDefinitionTypes(*module);
    inferValueTypes(*module);
  }

  /// `call` is the name of a reversible function and its values, between tabs.
  void checkApplication(StringRef call) {
    SmallVector<StringRef> words;
    call.split(words, '\t');
    auto program =
        corefun::Program::load(sources, sources.getMainFileID(), &context);
    if (!program)
      return;
    SmallVector<unsigned> values;
    for (StringRef word : llvm::drop_begin(words))
      values.push_back(addBuffer(word, "<argument>"));
    if (auto application = program->buildApplication(
            words[0].rtrim('!'), words[0].ends_with("!"), values))
      checkInference(*application->module);
  }

private:
  unsigned addBuffer(StringRef text, StringRef name) {
    return sources.AddNewSourceBuffer(
        llvm::MemoryBuffer::getMemBufferCopy(text, name), {});
  }

  void checkInference(ModuleOp module) {
    bool isValid = succeeded(verify(module));
    require(isValid, "imported IR verifies", errors);
    ShapeAnalysis analysis(module);
    ModuleOp elaborated = analysis.getElaborated();
    require(bool(elaborated) == errors.empty(),
            "there is an error just if inference fails", errors);
    if (!elaborated)
      return;
    isValid = succeeded(verify(elaborated));
    require(isValid, "inferred IR verifies", errors);
    if (module.lookupSymbol(entryFunctionName))
      printExplicitProgram(elaborated, llvm::nulls(), module);
  }

  MLIRContext context{MLIRContext::Threading::DISABLED};
  llvm::SourceMgr sources;
  std::string errors;
};

/// Text that starts with a comment of CoreFun's is CoreFun, and that comment is
/// a call.
void checkSource(StringRef text) {
  if (text.starts_with("--")) {
    SourceChecker(text, "fuzz.rfun").checkProgram();
    SourceChecker(text, "fuzz.rfun")
        .checkApplication(text.drop_front(2).split('\n').first);
  } else {
    SourceChecker(text, "fuzz.remora").checkProgram();
    (void)readTestCases({"fuzz.remora", text.str()});
  }
}

} // namespace

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  std::string storage;
  auto text = runtime::decodeText({reinterpret_cast<const char *>(bytes), size},
                                  storage);
  // An import would read some other file of this machine.
  if (text && text->find("import") == text->npos)
    runtime::runOnLargeStack([&] { checkSource(*text); });
  return 0;
}
