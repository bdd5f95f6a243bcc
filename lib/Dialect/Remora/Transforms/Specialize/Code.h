//===- Code.h - What is known of source functions ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CODE_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CODE_H

#include "mlir/IR/BuiltinOps.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "llvm/ADT/SetVector.h"
#include <unordered_map>

namespace remora::specialization {

/// Facts about an op that is evaluated later than it is met: an abstraction, a
/// primitive or a definition.
struct Code {
  mlir::Operation *op;
  /// The values from outside that it uses. A value definition that it may reach
  /// counts as one, and is represented by the value that its body yields.
  llvm::SmallVector<mlir::Value> captures;
  /// The variables from outside, as their binders spell them.
  llvm::SmallVector<Variable> variables;
  /// The definition around it, if any.
  DefOp definition;
  /// Whether it is where a recursive definition starts to compute. Every cycle
  /// of calls passes through such code.
  bool isRecursive = false;

  /// Whether errors in it are reported at its caller.
  bool isLibrary() const;
  /// Whether its body only makes another abstraction.
  bool isCurried() const;
};

class CodeAnalysis {
public:
  explicit CodeAnalysis(mlir::ModuleOp module);

  const Code &get(mlir::Operation *op);
  DefOp resolve(RefOp ref) const {
    return symbols.lookup<DefOp>(ref.getDefinitionAttr().getAttr());
  }
  /// The value definitions that evaluating `op`, or calling what it gives, may
  /// refer to directly or through abstractions.
  llvm::SmallVector<DefOp> findValueDefinitions(mlir::Operation *op);

private:
  using Definitions = llvm::SetVector<mlir::Operation *>;

  mlir::SymbolTable symbols;
  std::unordered_map<mlir::Operation *, Code> codes;
  /// The value definitions that a reference to each definition may need.
  llvm::DenseMap<mlir::Operation *, Definitions> needs;
  llvm::DenseSet<mlir::Operation *> recursiveDefinitions;
};

} // namespace remora::specialization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CODE_H
