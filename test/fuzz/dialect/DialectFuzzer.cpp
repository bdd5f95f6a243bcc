//===- DialectFuzzer.cpp - IR as text, then each pass in any order --------===//

#include "Fuzz.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/Verifier.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Pass/PassManager.h"
#include "remora/Conversion/RemoraToLinalg/RemoraToLinalg.h"
#include "remora/Dialect/Remora/IR/Dialect.h"
#include "remora/Dialect/Remora/Transforms/Passes.h"
#include "remora/Runtime/Call.h"

using namespace mlir;
using namespace remora;
using fuzz::require;

namespace {

using PassMaker = std::unique_ptr<Pass> (*)();
constexpr PassMaker passMakers[] = {
    createPrintShapesPass,          createInferShapesPass, createFinitizePass,
    createExplicitIterationPass,    createSpecializePass,  createEraseTypesPass,
    createConvertRemoraToLinalgPass};

class DialectChecker {
public:
  explicit DialectChecker(const DialectRegistry &registry)
      : context(registry, MLIRContext::Threading::DISABLED) {
    context.printOpOnDiagnostic(false);
    context.getDiagEngine().registerHandler([this](Diagnostic &diagnostic) {
      if (diagnostic.getSeverity() == DiagnosticSeverity::Error)
        errors += diagnostic.str() + "\n";
    });
  }

  void check(StringRef text) {
    OwningOpRef<ModuleOp> module = parseSourceString<ModuleOp>(text, &context);
    if (!module)
      return require(!errors.empty(), "a refusal has a message");
    std::string printed;
    llvm::raw_string_ostream(printed) << *module;
    bool readsBack = bool(parseSourceString<ModuleOp>(printed, &context));
    require(readsBack, "printed IR reads back", errors + printed);

    // Each pass gets the input itself, and also what the passes before it made.
    OwningOpRef<ModuleOp> lowered;
    for (PassMaker make : passMakers) {
      OwningOpRef<ModuleOp> next = lowered ? runPass(make, *lowered) : nullptr;
      OwningOpRef<ModuleOp> direct = runPass(make, *module);
      lowered = std::move(next ? next : direct);
    }
  }

private:
  OwningOpRef<ModuleOp> runPass(PassMaker make, ModuleOp input) {
    OwningOpRef<ModuleOp> module = input.clone();
    PassManager passes(&context);
    passes.enableVerifier(false);
    passes.addPass(make());
    errors.clear();
    bool hasRun = succeeded(passes.run(*module));
    require(hasRun == errors.empty(), "there is an error just if a pass fails",
            errors);
    if (!hasRun)
      return nullptr;
    bool isValid = succeeded(verify(*module));
    require(isValid, "what a pass leaves verifies",
            make()->getArgument().str() + ": " + errors);
    return module;
  }

  MLIRContext context;
  std::string errors;
};

} // namespace

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  DialectRegistry registry;
  registry.insert<RemoraDialect, func::FuncDialect, arith::ArithDialect,
                  scf::SCFDialect, tensor::TensorDialect>();
  // MLIR's lexer needs a zero after the text.
  std::string text(reinterpret_cast<const char *>(bytes), size);
  runtime::runOnLargeStack([&] { DialectChecker(registry).check(text); });
  return 0;
}
