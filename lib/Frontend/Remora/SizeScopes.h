//===- SizeScopes.h - Where a value that is used as a size is named -*- C++
//-*-===//

#ifndef REMORA_FRONTEND_REMORA_SIZESCOPES_H
#define REMORA_FRONTEND_REMORA_SIZESCOPES_H

#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"

namespace remora::frontend {

/// That a variable is a size shows only where it is used, but its
/// `remora.let_size` must hold its whole scope. So each binding is noted, and
/// the ops that follow it are moved into a region when the scope ends.
class SizeScopes {
public:
  enum class Kind {
    /// A `let`, a branch, or the inside of a box.
    Inner,
    /// The body of a function or of a definition.
    Body,
    /// A top-level expression, which does not outlive any definition.
    TopLevel
  };

  explicit SizeScopes(mlir::OpBuilder &builder) : builder(builder) {}

  /// The value of a scope whose ops `body` adds to the end of the builder's
  /// block.
  mlir::Value enclose(Kind kind, llvm::function_ref<mlir::Value()> body);
  bool isInScope() const { return !scopes.empty(); }
  bool isInBody() const;

  /// Notes that `value` gets `name` here, until the innermost scope ends.
  void noteBinding(mlir::Value value, llvm::StringRef name);
  /// The variable for `value`, which has a binding.
  Variable nameSize(mlir::Value value, mlir::Location loc,
                    Sort sort = Sort::Dim);
  /// The variable for a definition, throughout the outermost body.
  Variable nameDefinition(mlir::StringAttr symbol, llvm::StringRef name,
                          mlir::Location loc);
  /// Gives the rest of the innermost scope to the region of `op`, which is the
  /// last op so far.
  void continueInside(CoerceOp op);

private:
  struct Binding {
    /// Null for a definition, and for a coercion.
    mlir::Value value;
    /// The last op before the scope of the binding, if its block had one.
    mlir::Operation *after;
    llvm::StringRef name;
    std::optional<Variable> variable = std::nullopt;
    mlir::LocationAttr loc = nullptr;
  };
  struct Scope {
    Kind kind;
    mlir::Operation *after;
    llvm::SmallVector<Binding, 0> bindings = {};
    llvm::MapVector<mlir::StringAttr, Binding> definitions = {};
  };

  mlir::Operation *getLastOp() const;
  Variable makeVariable(llvm::StringRef name, Sort sort);
  void nameOperands(mlir::Value value, mlir::Location loc);
  mlir::Value moveRestInto(mlir::Operation *op, mlir::Value result);
  mlir::Value close(Binding &binding, mlir::Value result);

  mlir::OpBuilder &builder;
  std::vector<Scope> scopes;
  /// The first binding of each value: its scope, and its place there.
  llvm::DenseMap<mlir::Value, std::pair<size_t, size_t>> places;
  unsigned variableCount = 0;
};

} // namespace remora::frontend

#endif // REMORA_FRONTEND_REMORA_SIZESCOPES_H
