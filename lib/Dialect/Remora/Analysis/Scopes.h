//===- Scopes.h - What the names of the source stand for --------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_SCOPES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_SCOPES_H

#include "Entity.h"

namespace remora::inference {

/// The values and variables that one elaboration of a region has bound.
struct Scope {
  /// A term of the source, with its variables replaced by what they stand for.
  Term translate(const Term &term) const;
  ArrayType translate(ArrayType type) const;

  Scope *parent = nullptr;
  llvm::DenseMap<mlir::Value, Entity> values;
  llvm::SmallVector<std::pair<Variable, Term>, 0> variables;
};

/// Owns the scopes. None is ever closed, because a pending value may be forced
/// in its scope at any later time.
class Scopes {
public:
  explicit Scopes(Draft &draft)
      : unifier(draft.unifier), reporter(draft.reporter),
        context(draft.source.getContext()) {}

  Scope &open(Scope *parent);
  /// Null if `value` had an error, or is not defined yet, which is reported.
  Entity lookUp(mlir::Value value, Scope &scope);
  /// Binds each of `names` in `scope` to a new universal, and returns those.
  llvm::SmallVector<Variable> bindUniversals(mlir::ArrayAttr names,
                                             Scope &scope);
  const std::deque<Scope> &getAll() const { return scopes; }

private:
  Unifier &unifier;
  Reporter &reporter;
  mlir::MLIRContext *context;
  std::deque<Scope> scopes;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_SCOPES_H
