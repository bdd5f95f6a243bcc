//===- Draft.h - Explicit IR whose types still hold unknowns ----*- C++ -*-===//
//
// Elaboration writes a draft, and `finishDraft` copies it with every unknown
// filled in. A function with cell ranks is drafted once for each pattern of
// argument types, and copied once for each way its uses fill in that pattern.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_DRAFT_H
#define REMORA_DIALECT_REMORA_ANALYSIS_DRAFT_H

#include "Reporter.h"
#include "Unifier.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/IRMapping.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include <deque>

namespace remora::inference {

/// The place in the draft where a local function was defined, which is where
/// its instances go. Null stands for the top level.
struct Anchor {
  Time time;
};

/// An operand of arithmetic that is converted if it turns out to be an integer
/// and `to` a float or a complex, or to be the float of that complex's parts.
/// It must otherwise have the type `to`.
struct Promotion {
  mlir::Type from, to;
  /// Whether this converts nothing, but says that `from` is the `&real` of a
  /// primitive whose `&t` is `to`.
  bool isRealType = false;
  bool operator==(const Promotion &) const = default;
};

/// A definition, or a function with cell ranks at one pattern of types.
struct Instance {
  enum class State { Declared, Drafting, Done, Failed };
  State state = State::Drafting;

  /// The definition that this is, or that it is an instance of; may be null.
  DefOp source;
  bool isWholeDefinition = false;
  llvm::StringRef name;
  const Anchor *anchor = nullptr;
  /// Holds the draft, whose operands may come from above the anchor.
  DefOp holder;
  ArrayType type;

  /// What each use fills in: the universals that stand for the use's own, then
  /// the unknowns that were still open at the end.
  std::vector<Variable> parameters;
  /// What each use must go on to satisfy.
  std::vector<Solver::Equation> equations;
  RowSolver::Residue rows;
  std::vector<Promotion> promotions;
};

struct InstanceUse {
  Instance *instance;
  std::vector<Term> terms;
};

/// Anchors, uses of instances and promotions have no op of their own. Each is
/// an `unrealized_conversion_cast` that one of the tables here describes.
struct Draft {
  explicit Draft(mlir::ModuleOp source)
      : source(source), unifier(source.getContext()),
        scratch(mlir::ModuleOp::create(source.getLoc())) {}

  mlir::ModuleOp source;
  Unifier unifier;
  Reporter reporter;
  /// Owns all the ops.
  mlir::OwningOpRef<mlir::ModuleOp> scratch;

  std::deque<Instance> instances;
  /// The drafts of the module's definitions, except those with cell ranks.
  llvm::DenseMap<mlir::Operation *, Instance *> definitions;
  /// The drafts of the module's other ops.
  llvm::DenseMap<mlir::Operation *, mlir::Operation *> entries;
  /// The drafts of the blocks of other dialects' ops.
  mlir::IRMapping foreignBlocks;
  /// Whether sizes may stay open because a function is never applied.
  bool hasUnappliedFunction = false;

  llvm::DenseMap<mlir::Operation *, Anchor *> anchors;
  llvm::DenseMap<mlir::Operation *, InstanceUse> uses;
  llvm::DenseSet<mlir::Operation *> promotions;
};

/// Copies a draft that has no errors into the explicit module. Returns null if
/// a type that only now is known turns out to be wrong.
mlir::OwningOpRef<mlir::ModuleOp> finishDraft(Draft &draft);

/// The constant that `literal` is at `type`, or null after an error.
mlir::DenseElementsAttr convertLiteral(LiteralOp literal, ArrayType type,
                                       Reporter &reporter);

/// Each gives the value of a finished op that has no use yet, and may erase it:
/// an einsum as a tree of pairs, and a stretch as an einsum.
mlir::Value finishEinsum(EinsumOp op);
mlir::Value finishStretch(MarkOp op, Reporter &reporter);

/// Makes each entry evaluate the value definitions that it needs before the op
/// that first needs them. Fails if one of them needs itself.
mlir::LogicalResult scheduleValueDefinitions(mlir::ModuleOp module);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_DRAFT_H
