//===- RowSolver.h - The broadcast order ------------------------*- C++ -*-===//
//
// Sections 4 and 6 of "The Formal Core of OCANNL's Shape and Projection
// Inference". The substitution is that of a `Solver`, so each of the two sees
// what the other finds. Only bounds, markers and provenance are kept here.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_INDEX_ROWSOLVER_H
#define REMORA_INDEX_ROWSOLVER_H

#include "remora/Index/RankFacts.h"
#include "remora/Index/Row.h"
#include "remora/Index/Solver.h"
#include <deque>
#include <map>

namespace remora {

class RowSolver {
public:
  using Origin = Solver::Origin;
  using Time = Solver::Time;

  /// How closing treats an unknown. Unknowns that become equal take the last of
  /// their roles. A dimension with no role is like a `Fixed` one.
  enum class Role : uint8_t {
    /// Closes upward, to the unit or to no axes.
    Interior,
    /// An interior row that is below something known.
    Anchored,
    /// Closes downward, to the join of its bounds.
    Leaf,
    /// A leaf that must have a bound.
    Parameter,
    /// A size that only the run decides. It is an atom, and never closes.
    Fixed
  };

  struct Provenance {
    Variable unknown;
    Role role;
    Origin origin;
    /// Whether it is only what is left of a row, beside some known axes.
    bool isRemainder = false;
  };

  /// `lower` refines `upper`: it is what `upper` may be broadcast to.
  struct Bound {
    Row lower, upper;
    Origin origin;

    bool isOnDims() const;
  };

  struct Conflict {
    enum Kind {
      /// `left` and `right` are two letters, or two shapes, that must be equal.
      Sizes,
      /// `left` is closed, and has too few axes for `right`.
      Rank,
      /// A row would have to be longer than itself.
      Cycle,
      /// A parameter has no bound.
      Hidden
    };
    Kind kind;
    Origin origin;
    Shape left = {}, right = {};
  };
  using Outcome = std::optional<Conflict>;

  /// What is still open about some unknowns.
  struct Residue {
    std::vector<Bound> bounds;
    std::vector<Provenance> unknowns;
  };

  explicit RowSolver(Solver &solver) : solver(solver) {}

  Variable makeUnknown(Sort sort, Role role, Origin origin);
  /// Gives an unassigned unknown a role, unless it has a later one.
  void declare(const Provenance &provenance);
  std::optional<Provenance> findProvenance(Variable unknown);
  Row resolve(Row row) const;

  /// These three run the rules until nothing more follows. A conflict drops the
  /// bounds that were being looked at.
  Outcome bound(Bound bound);
  /// Makes the flat contents equal. An open side inherits the other's marker.
  Outcome equate(const Row &left, const Row &right, Origin origin);
  /// Takes up what the `Solver` has assigned since the last call.
  Outcome propagate();

  /// Closes the unknowns that date from `time` or later.
  Outcome close(Time time);
  /// Closes the interior unknowns of `shape` that nothing can pin any more.
  void closeUnbounded(const Shape &shape);
  /// Closes the anchored rows of `shape`; returns whether there were any.
  bool closeAnchored(const Shape &shape);

  bool hasBounds() const { return !store.empty() || !queue.empty(); }
  /// The unknowns with a role that date from `time` or later.
  std::vector<Provenance> getOpenSince(Time time);
  /// Removes those, and the bounds on any unknown as young.
  Residue takeSince(Time time);

private:
  // RowSolver.cpp: the store.
  void keep(Bound bound);
  void wake(unsigned unknown);
  void absorbAssignments();
  llvm::SmallVector<const Bound *> getBounds(Variable unknown) const;
  /// The unknown that `dim` is, if that may still become the unit.
  std::optional<Variable> asFlexible(const Dim &dim) const;
  bool canHold(Variable unknown, const Letter &letter) const;

  // RowRules.cpp: definitions 4.2, 4.3 and 4.5.
  Outcome unify(const Shape &left, const Shape &right, Origin origin);
  Outcome bind(Variable variable, const Row &value, Origin origin);
  bool recordRanks(const Row &lower, const Row &upper);
  void emit(const Dim &lower, const Dim &upper, Origin origin);
  Outcome relateDims(const Bound &bound);
  Outcome relateRows(const Bound &bound);
  /// `flank` with a new interior unknown for each dimension.
  Shape makeLike(const Shape &flank, Origin origin);

  // RowClosing.cpp: definition 6.1.
  using Extents = llvm::DenseMap<unsigned, std::optional<Row>>;
  enum class Stage : uint8_t;
  /// The axes that all caps of a row have, if any cap says anything.
  std::optional<Row> findExtent(Variable row, Extents &known) const;
  /// Closes `open` if it is one for `stage`, and then sets `isClosed`.
  Outcome commit(const Provenance &open, Stage stage, bool &isClosed);

  Solver &solver;
  std::deque<Bound> queue;
  /// Keys are never reused, so a stale watcher is simply not found.
  std::map<uint64_t, Bound> store;
  uint64_t nextKey = 0;
  /// These three go by an unknown's number.
  llvm::DenseMap<unsigned, llvm::SmallVector<uint64_t, 2>> watchers;
  std::map<unsigned, Provenance> roles;
  llvm::DenseMap<unsigned, Row> placements;
  RankFacts leadingRanks, trailingRanks;
  /// How much of the solver's history has been taken up.
  size_t absorbed = 0;
};

} // namespace remora

#endif // REMORA_INDEX_ROWSOLVER_H
