//===- Compilation.h - One program on its way down --------------*- C++ -*-===//

#ifndef REMORA_DRIVER_COMPILATION_H
#define REMORA_DRIVER_COMPILATION_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Pass/PassManager.h"
#include "remora/Driver/Options.h"
#include "remora/Driver/Pipelines.h"
#include "remora/Frontend/Remora/Import.h"
#include "llvm/Support/SourceMgr.h"

namespace remora {

struct CPUTarget;

/// Owns a module and its context, and collects diagnostics as a user should see
/// them. Call the stages in order, under `runtime::runOnLargeStack`; after one
/// fails, `takeFailure` says why. REMORA_VERIFY verifies the IR after each
/// pass.
class Compilation {
public:
  explicit Compilation(const Source &source, bool inColour = false);

  mlir::LogicalResult import(ImportOptions options);
  /// Has the imported module fuse no product with an addition.
  void makeFloatsStrict();
  /// Also replaces infinite arrays, after showing the module to `inspect`. What
  /// is left is always verified, so an accepted program can be run.
  mlir::LogicalResult inferShapes(llvm::function_ref<void()> inspect = nullptr);
  mlir::LogicalResult lowerToLinalg(LinalgForm form = LinalgForm::Extended);
  mlir::LogicalResult lowerToLLVM(const CPUTarget &target,
                                  const std::optional<GPUTarget> &gpu = {});

  /// Runs what `build` adds. Once the program has been accepted, an error is a
  /// bug in the compiler unless it comes from `emitLimit`.
  mlir::LogicalResult
  runPasses(llvm::function_ref<void(mlir::OpPassManager &)> build);

  /// For a front end other than that of `import`.
  mlir::MLIRContext &getContext() { return context; }
  llvm::SourceMgr &getSources() { return sources; }

  mlir::ModuleOp getModule() { return *module; }
  /// The function that runs the program, until `lowerToLLVM`.
  mlir::func::FuncOp getEntry();
  const std::string &getEntryName() const { return entryName; }
  /// The main file and those that it imports.
  const runtime::SourceTexts &getSourceTexts();

  /// The errors and warnings since the last call.
  std::string takeMessages() { return std::exchange(messages, ""); }
  Failure takeFailure();
  /// The remarks since the last call, which are kept apart.
  std::vector<runtime::Error> takeRemarks() { return std::move(remarks); }

private:
  void record(mlir::Diagnostic &diagnostic);

  mlir::MLIRContext context;
  llvm::SourceMgr sources;
  runtime::SourceTexts texts;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  std::string entryName = entryFunctionName.str();
  std::string messages;
  std::vector<runtime::Error> remarks;
  Syntax syntax;
  size_t messageCount = 0;
  bool inColour;
  bool isAccepted = false, hasHitLimit = false;
};

/// The places in the user's files that `loc` stands for, as "file:line:col":
/// where it is, then the calls that led there.
std::vector<std::string> getSites(mlir::Location loc);

/// The atoms and the shape of each argument of an entry function.
std::vector<EntryInput> getEntryInputs(mlir::func::FuncOp entry);

} // namespace remora

#endif // REMORA_DRIVER_COMPILATION_H
