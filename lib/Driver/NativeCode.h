//===- NativeCode.h - From the LLVM dialect to machine code -----*- C++ -*-===//

#ifndef REMORA_DRIVER_NATIVECODE_H
#define REMORA_DRIVER_NATIVECODE_H

#include "remora/Codegen/CPU/Pipeline.h"
#include "remora/Driver/Compilation.h"

namespace llvm {
class LLVMContext;
class Module;
class TargetMachine;
} // namespace llvm

namespace remora {

inline Failure makeFailure(Failure::Kind kind, const llvm::Twine &message) {
  return {kind, runtime::formatMessage({"", message.str()}, {}, false,
                                       kind == Failure::Kind::CompilerBug
                                           ? "internal compiler error"
                                           : "error")};
}

/// This machine, with every field filled in.
const CPUTarget &getHostTarget();

/// LLVM's back end for one processor.
class CodeGenerator {
public:
  /// With a triple and no processor, the code suits any processor of that kind.
  static Result<CodeGenerator> create(CPUTarget target,
                                      std::optional<GPUTarget> gpu);

  /// Takes a compilation whose shapes are inferred down to optimised LLVM IR,
  /// in which only the entry is visible.
  Result<std::unique_ptr<llvm::Module>> generate(Compilation &compilation,
                                                 llvm::LLVMContext &context);
  /// The bytes of a position-independent object file.
  Result<std::string> emitObject(llvm::Module &module);

private:
  CPUTarget target;
  std::optional<GPUTarget> gpu;
  std::shared_ptr<llvm::TargetMachine> machine;
};

/// The object file for this machine of a compilation whose shapes are inferred.
Result<std::string> compileForHost(Compilation &compilation, bool profiles,
                                   const std::optional<GPUTarget> &gpu);

/// The GPU of this machine that `target` asks for, if it asks for one.
Result<std::optional<GPUTarget>> findHostGPU(Target target);

} // namespace remora

#endif // REMORA_DRIVER_NATIVECODE_H
