//===- Program.h - CoreFun source to the implicit dialect -------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_PROGRAM_H
#define REMORA_FRONTEND_COREFUN_PROGRAM_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include <functional>
#include <memory>

namespace llvm {
class SourceMgr;
} // namespace llvm

namespace remora::corefun {

inline bool isCoreFunFile(llvm::StringRef name) {
  return name.ends_with_insensitive(".rfun");
}

/// The name that the inverse of a function has among a Remora program's
/// definitions.
inline std::string getInverseName(llvm::StringRef name) {
  return (name + "⁻¹").str();
}

/// A file of reversible functions that has been checked. Errors are reported
/// through the MLIR context, and give a null or empty result.
class Program {
public:
  struct Definition {
    /// Points into the source.
    llvm::StringRef name;
    std::string type;
    unsigned ancillaCount;
    /// Why it has no type in Remora; empty if it has one.
    std::string obstacle;
  };

  /// A function that is applied to values given as text.
  struct Application {
    /// Its function `entryName` takes `input`, and emits a box of integers.
    mlir::OwningOpRef<mlir::ModuleOp> module;
    std::vector<int64_t> input;
    /// Gives the result as text, from those. The program must still be alive.
    std::function<std::string(llvm::ArrayRef<int64_t>)> formatResult;
  };
  static constexpr llvm::StringLiteral entryName = "corefun_main";

  static std::unique_ptr<Program>
  load(llvm::SourceMgr &sources, unsigned buffer, mlir::MLIRContext *context);
  ~Program();

  llvm::ArrayRef<Definition> getDefinitions() const { return definitions; }

  /// Builds a `remora.fn` for one direction of a definition with no obstacle.
  /// What that needs is added to `module`, which must be the same in each call.
  mlir::Value buildFunction(mlir::OpBuilder &builder, mlir::ModuleOp module,
                            llvm::StringRef name, bool isInverse);
  /// The arguments are buffers of the source manager. Type arguments are
  /// inferred from them.
  std::optional<Application>
  buildApplication(llvm::StringRef name, bool isInverse,
                   llvm::ArrayRef<unsigned> arguments);

private:
  struct State;
  explicit Program(std::unique_ptr<State> state);

  std::unique_ptr<State> state;
  std::vector<Definition> definitions;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_PROGRAM_H
