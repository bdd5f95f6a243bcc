//===- Store.h - The values and scopes of unknowns --------------*- C++ -*-===//

#ifndef REMORA_LIB_INDEX_STORE_H
#define REMORA_LIB_INDEX_STORE_H

#include "remora/Index/Solver.h"
#include <map>

namespace remora::solver {

using Conflict = Solver::Conflict;
using Equation = Solver::Equation;
using Origin = Solver::Origin;
using Outcome = Solver::Outcome;
using Time = Solver::Time;
using System = std::vector<Equation>;

/// A shape with more letters resolves to one dimension that is too large.
constexpr size_t maxLetters = 4096;

/// What is known about each unknown, with a trail to take it back.
class Store {
public:
  struct Checkpoint {
    size_t unknowns, changes, assignments;
  };

  Time tick() { return ++clock; }
  Variable makeUnknown(Sort sort, Time time);
  void declareUniversal(Variable universal) { universals[universal] = tick(); }
  Time getTime(Variable variable) const;
  void age(Variable unknown, Time time);
  bool isOlder(Variable left, Variable right) const;

  /// A universal in `value` that is out of the scope of `unknown`.
  template <typename Value>
  std::optional<Variable> findEscape(Variable unknown,
                                     const Value &value) const {
    std::optional<Variable> found;
    forEachVariable(value, [&](Variable variable) {
      if (!variable.isUnknown() && getTime(variable) > getTime(unknown))
        found = variable;
    });
    return found;
  }

  /// `value` must be resolved, in scope, and free of `unknown`.
  void assign(Variable unknown, Index value);
  /// The numbers of the unknowns assigned since the last commit, in order.
  llvm::ArrayRef<unsigned> getAssignments() const { return assignments; }

  /// The same for those assigned before it.
  llvm::ArrayRef<unsigned> getHistory() const { return history; }

  Dim resolve(const Dim &dim);
  Shape resolve(const Shape &shape);
  Equation resolve(const Equation &equation);

  Checkpoint checkpoint() const {
    return {unknowns.size(), changes.size(), assignments.size()};
  }
  void rollBack(Checkpoint checkpoint);
  /// Forgets the trail, which invalidates every checkpoint.
  void commit();

private:
  struct Entry {
    std::optional<Index> value;
    Time time;
  };

  Entry &edit(unsigned number);
  std::optional<Index> lookUp(Variable variable) const;
  bool isAssigned(Variable variable) const;
  bool isFlat(unsigned number) const;
  void flatten(Variable variable);

  Time clock = 0;
  std::vector<Entry> unknowns;
  std::map<Variable, Time> universals;
  std::vector<std::pair<unsigned, Entry>> changes;
  std::vector<unsigned> assignments, history;
};

/// Visits each occurrence of an unknown on either side.
void forEachUnknown(const Equation &equation,
                    llvm::function_ref<void(Variable)> visit);

} // namespace remora::solver

#endif // REMORA_LIB_INDEX_STORE_H
