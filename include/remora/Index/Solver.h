//===- Solver.h - Word equations modulo arithmetic --------------*- C++ -*-===//

#ifndef REMORA_INDEX_SOLVER_H
#define REMORA_INDEX_SOLVER_H

#include "remora/Index/Shape.h"
#include <memory>

namespace remora {

/// Solves equations between shapes for their unknowns, as chapter 7 of Slepak's
/// "A Typed Programming Language: The Semantics of Rank Polymorphism" asks.
/// Every variable that is not an unknown is a universal: an opaque letter, or
/// an arbitrary natural number. An unknown is assigned only what follows from
/// the equations; an equation with several answers waits for others.
class Solver {
public:
  /// The caller's own number for the reason behind an equation.
  using Origin = unsigned;
  /// Orders the introduction of variables, which is how scopes nest.
  using Time = unsigned;

  struct Equation {
    Shape left, right;
    Origin origin;
  };

  struct Conflict {
    enum Kind {
      Unsatisfiable,
      /// An unknown would hold `universal`, which is younger than it.
      Escape,
      /// Several answers remain.
      Ambiguous,
      /// It would take factoring a product of unknowns.
      Nonlinear,
      /// The search, or a dimension, passed its bound.
      TooHard
    };
    Kind kind;
    /// May be that of an earlier equation that was waiting.
    Origin origin;
    Variable universal = {};
  };
  using Outcome = std::optional<Conflict>;

  Solver();
  ~Solver();

  /// Advances the clock, and returns a time later than all before it.
  Time tick();
  /// A new unknown of sort Dim or Shape. Numbers are unique across both sorts.
  Variable makeUnknown(Sort sort);
  /// Introduces a universal now. One never declared is older than everything.
  void declareUniversal(Variable universal);
  /// When a universal was declared, or the latest scope an unknown may see.
  /// Assigning an unknown ages the unknowns in its value to its own time.
  Time getTime(Variable variable) const;
  /// Ages an unassigned unknown, so that it sees no universal after `time`.
  void age(Variable unknown, Time time);

  /// Replaces assigned unknowns, throughout.
  Dim resolve(const Dim &dim) const;
  Shape resolve(const Shape &shape) const;

  /// Adds an equation and propagates. A conflict leaves the solver as it was.
  Outcome equate(const Shape &left, const Shape &right, Origin origin);

  /// The numbers of all unknowns that have been assigned, in that order.
  llvm::ArrayRef<unsigned> getHistory() const;

  /// The equations that wait, resolved.
  std::vector<Equation> getWaiting() const;
  /// Removes and returns, resolved, the waiting equations that mention an
  /// unknown younger than `time`.
  std::vector<Equation> takeWaitingSince(Time time);
  /// Settles the waiting equations together. If they have several answers that
  /// is a conflict, unless `anyAnswer` allows choosing one.
  Outcome settle(bool anyAnswer);

  /// Whether `equate` would succeed. Changes nothing.
  bool isConsistent(const Shape &left, const Shape &right);

private:
  struct State;
  std::unique_ptr<State> state;
};

} // namespace remora

#endif // REMORA_INDEX_SOLVER_H
