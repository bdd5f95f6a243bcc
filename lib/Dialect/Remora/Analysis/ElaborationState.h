//===- ElaborationState.h - What all the rules share ------------*- C++ -*-===//
//
// The bidirectional rules are plain functions, `elaborateX(state, op, scope)`,
// that write the explicit form of an op into the draft. Expressions.cpp chooses
// the rule for each op. What outlives a rule is kept by one of the parts here.
//
// Ops are elaborated in order, except those that depend on how they are used:
// these stay pending until their user forces them. The checking direction of
// the rules is a hint, the atom type that the user expects. Shapes need none,
// because a frame may be added to any of them.
//
// A null or false result means that an error was reported.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_ELABORATIONSTATE_H
#define REMORA_DIALECT_REMORA_ANALYSIS_ELABORATIONSTATE_H

#include "Definitions.h"
#include "LambdaInstances.h"
#include "Pendings.h"
#include "Promotions.h"
#include "RowConstraints.h"

namespace remora::inference {

struct ElaborationState {
  explicit ElaborationState(Draft &draft);

  Draft &draft;
  Unifier &unifier = draft.unifier;
  Reporter &reporter = draft.reporter;
  mlir::MLIRContext *const context = draft.source.getContext();
  /// Whether the module may have an ordinal or an infinite axis.
  const bool hasOrdinals;

  DraftBuilder builder{draft};
  Scopes scopes{draft};
  Pendings pendings{draft, builder};
  Promotions promotions{draft, builder};
  RowConstraints rows{draft};
  /// The Ints of the draft that signed variables in scope stand for.
  llvm::DenseMap<mlir::Value, Dim> sizes;
  // These two draft bodies on demand, so they call the rules in turn.
  Definitions definitions{*this};
  LambdaInstances lambdas{*this};
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_ELABORATIONSTATE_H
