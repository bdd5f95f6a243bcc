//===- RowConstraints.h - Bounds on shapes, and holes -----------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_ROWCONSTRAINTS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_ROWCONSTRAINTS_H

#include "Draft.h"

namespace remora::inference {

/// What to say if a bound on rows fails, or a hole has none.
struct RowOrigin {
  std::string subject;
  /// What to call each of the `shapes` that were to agree.
  std::string noun = {};
  llvm::SmallVector<Shape, 2> shapes = {};
};

/// Gives the row solver its bounds and holes, and puts its conflicts in the
/// user's words. A false or empty result means that one was reported.
class RowConstraints {
public:
  explicit RowConstraints(Draft &draft)
      : draft(draft), unifier(draft.unifier), solver(unifier.getRows()),
        reporter(draft.reporter), context(draft.source.getContext()) {}

  Solver::Origin addOrigin(mlir::Location loc, RowOrigin description);
  /// `term` with a new parameter of the row solver for each `_`.
  Term fillHoles(const Term &term, mlir::Location loc);
  /// A shape that each of `operands` must stretch to.
  std::optional<Shape> broadcast(llvm::ArrayRef<Row> operands,
                                 mlir::Location loc, RowOrigin description);

  /// Reports `conflict`, and returns whether there was none.
  bool accept(const RowSolver::Outcome &conflict);
  bool propagate() { return accept(solver.propagate()); }
  /// Chooses the sizes that are still open and date from `start` or later.
  bool close(Time start) { return accept(solver.close(start)); }
  /// Lifting needs ranks: gives each broadcast's result in `shape` the least
  /// that it can have, and in a frame does the same to holes.
  bool settleRank(const Shape &shape, bool isFrame);
  /// Leaves what a top-level value has open, since `start`, for its uses to
  /// settle.
  void shareOpenSince(Time start);
  /// Closes everything, and checks that those values' holes were settled.
  void closeModule();

  /// How many axes of a value of the draft are before its marker.
  size_t getMarker(mlir::Value value) const { return markers.lookup(value); }
  void setMarker(mlir::Value value, size_t marker) { markers[value] = marker; }

private:
  Draft &draft;
  Unifier &unifier;
  RowSolver &solver;
  Reporter &reporter;
  mlir::MLIRContext *context;
  llvm::DenseMap<Solver::Origin, RowOrigin> rowOrigins;
  /// The holes that top-level values left open.
  std::vector<RowSolver::Provenance> sharedHoles;
  llvm::DenseMap<mlir::Value, size_t> markers;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_ROWCONSTRAINTS_H
