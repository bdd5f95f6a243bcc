//===- Definitions.h - Definitions and their uses ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_DEFINITIONS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_DEFINITIONS_H

#include "Entity.h"

namespace remora::inference {

struct ElaborationState;

/// Drafts each definition once, at its first use or else in its turn. One that
/// is only a literal or a function with cell ranks stays pending instead.
class Definitions {
public:
  explicit Definitions(ElaborationState &state) : state(state) {}

  /// Takes `def` in its turn in the module, whether or not it has a use.
  void elaborate(DefOp def);
  /// What `ref` stands for; null after an error.
  Entity use(RefOp ref);
  /// Tries `def` as if it had a use. Null if it has no most general type.
  ArrayType findMostGeneralType(DefOp def);
  size_t getPendingCount() const { return pendingDefinitions.size(); }

private:
  Entity use(DefOp def, mlir::Location loc);
  Instance &declare(DefOp def);
  Instance &draftOnce(DefOp def);

  ElaborationState &state;
  mlir::SymbolTableCollection symbols;
  /// The definitions that stay pending; null while one is being looked at.
  llvm::DenseMap<mlir::Operation *, Pending *> pendingDefinitions;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_DEFINITIONS_H
