//===- Executable.h - A program that is ready to run ------------*- C++ -*-===//

#ifndef REMORA_DRIVER_EXECUTABLE_H
#define REMORA_DRIVER_EXECUTABLE_H

#include "remora/Driver/Options.h"
#include "remora/Runtime/Call.h"

namespace mlir {
class ModuleOp;
} // namespace mlir

namespace remora {

class Compilation;
class LoadedObject;
struct ImportOptions;

/// Native code in this process, or a module for the interpreter. Several
/// threads may run it at once.
class Executable {
public:
  static Result<std::unique_ptr<Executable>>
  compile(const Source &source, const ImportOptions &entry,
          const CompileOptions &options);
  /// Compiles the public function `entryName` of a module that a front end
  /// built. Run-time errors quote their lines from `texts`.
  static Result<std::unique_ptr<Executable>>
  compile(mlir::ModuleOp module, const std::string &entryName,
          const CompileOptions &options = {},
          const runtime::SourceTexts &texts = {});
  ~Executable();

  /// The atom types that the entry takes.
  std::span<const runtime::Atom> getInputAtoms() const { return inputAtoms; }
  const runtime::SourceTexts &getSources() const { return sources; }
  /// Converts those inputs whose type was left to adapt.
  std::optional<Failure> adapt(std::span<runtime::Value> inputs) const;
  /// The inputs must have the entry's atoms, ranks and constant extents. Values
  /// go to the handler of `call`, and never share an input's memory.
  std::optional<Failure> run(runtime::Call &call,
                             std::span<const runtime::Value> inputs) const;

  /// How many times this process has generated native code.
  static uint64_t getCompilationCount();

private:
  Executable();
  std::optional<Failure> build(const ImportOptions &entry,
                               const CompileOptions &options);
  std::optional<Failure>
  interpret(runtime::Call &call, std::span<const runtime::Value> inputs) const;
  Failure describe(Failure::Kind kind, const runtime::Error &error) const;

  /// Kept only for the interpreter, which takes one call at a time.
  std::unique_ptr<Compilation> compilation;
  mutable std::mutex interpreterMutex;
  std::unique_ptr<LoadedObject> code;
  std::vector<runtime::Atom> inputAtoms;
  runtime::SourceTexts sources;
  bool inColour = false;
};

} // namespace remora

#endif // REMORA_DRIVER_EXECUTABLE_H
