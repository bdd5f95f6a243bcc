//===- Pendings.h - Values that wait for their use --------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_PENDINGS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_PENDINGS_H

#include "DraftBuilder.h"
#include "Scopes.h"

namespace remora::inference {

/// Owns the pending values, and the anchors of those that are functions.
class Pendings {
public:
  Pendings(Draft &draft, DraftBuilder &builder)
      : draft(draft), unifier(draft.unifier), builder(builder) {}

  /// A function is anchored at the builder's insertion point.
  Pending *make(Pending::Kind kind, mlir::Operation *op, Scope &scope);
  /// A primitive that the source does not mention.
  Pending *makeBuiltin(PrimitiveId id, mlir::Location loc, Scope &scope);
  /// Marks `function` as shared, and returns what stands for it in the pattern
  /// of a call.
  Pending *shareAsArgument(Pending &function);

  size_t getCount() const { return pendings.size(); }
  /// Anchors at the top level those, after the first `count`, that are directly
  /// in `def`.
  void moveToTopLevel(DefOp def, size_t count);

private:
  Draft &draft;
  Unifier &unifier;
  DraftBuilder &builder;
  std::deque<Pending> pendings;
  std::deque<Anchor> anchors;
  /// Pending functions that capture nothing, by their op or their primitive.
  llvm::DenseMap<const void *, Pending *> closedFunctions;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_PENDINGS_H
