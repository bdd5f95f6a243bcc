//===- Solver.cpp - Word equations modulo arithmetic ----------------------===//
//
// Keeps the equations that wait, and wakes them as unknowns are assigned.
//
//===----------------------------------------------------------------------===//

#include "remora/Index/Solver.h"
#include "Search.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/IntEqClasses.h"

using namespace remora;
using namespace remora::solver;

struct Solver::State {
  /// Adds `equation`, and keeps its effects if `keep` is set and it succeeds.
  Outcome propagate(Equation equation, bool keep);
  void addWaiting(Equation equation);
  std::vector<System> partitionWaiting();

  Store store;
  /// Keys are never reused, so a stale watcher is simply not found.
  std::map<uint64_t, Equation> waiting;
  uint64_t nextKey = 0;
  /// For each unknown's number, the keys of the equations that mention it.
  llvm::DenseMap<unsigned, llvm::SmallVector<uint64_t, 2>> watchers;
};

void Solver::State::addWaiting(Equation equation) {
  forEachUnknown(equation, [&](Variable unknown) {
    watchers[unknown.getNumber()].push_back(nextKey);
  });
  waiting.emplace(nextKey++, std::move(equation));
}

Outcome Solver::State::propagate(Equation equation, bool keep) {
  Store::Checkpoint start = store.checkpoint();
  uint64_t firstNewKey = nextKey;
  std::vector<decltype(waiting)::node_type> woken;
  System system = {std::move(equation)};
  Outcome conflict;
  for (size_t retried = 0;; system = {woken[retried++].mapped()}) {
    size_t seen = store.getAssignments().size();
    if ((conflict = solveSystem(store, system, Goal::Propagate)))
      break;
    for (unsigned number : store.getAssignments().drop_front(seen))
      if (auto found = watchers.find(number); found != watchers.end())
        for (uint64_t key : found->second)
          if (auto node = waiting.extract(key))
            woken.push_back(std::move(node));
    for (Equation &rest : system)
      addWaiting(std::move(rest));
    if (retried == woken.size())
      break;
  }

  if (conflict || !keep) {
    store.rollBack(start);
    for (auto &node : woken)
      waiting.insert(std::move(node));
    waiting.erase(waiting.lower_bound(firstNewKey), waiting.end());
  }
  store.commit();
  return conflict;
}

/// Groups the equations that share unknowns, so that the choices of independent
/// ones do not multiply.
std::vector<System> Solver::State::partitionWaiting() {
  llvm::IntEqClasses groups(waiting.size());
  llvm::DenseMap<unsigned, unsigned> firstMention;
  unsigned position = 0;
  for (const auto &[key, equation] : waiting) {
    forEachUnknown(equation, [&](Variable unknown) {
      auto first =
          firstMention.try_emplace(unknown.getNumber(), position).first;
      groups.join(first->second, position);
    });
    ++position;
  }
  groups.compress();
  std::vector<System> systems(groups.getNumClasses());
  position = 0;
  for (const auto &[key, equation] : waiting)
    systems[groups[position++]].push_back(equation);
  return systems;
}

Solver::Solver() : state(std::make_unique<State>()) {}
Solver::~Solver() = default;

Time Solver::tick() { return state->store.tick(); }

Variable Solver::makeUnknown(Sort sort) {
  return state->store.makeUnknown(sort, tick());
}

void Solver::declareUniversal(Variable universal) {
  state->store.declareUniversal(universal);
}

Time Solver::getTime(Variable variable) const {
  return state->store.getTime(variable);
}

void Solver::age(Variable unknown, Time time) {
  state->store.age(unknown, time);
}

Dim Solver::resolve(const Dim &dim) const { return state->store.resolve(dim); }

Shape Solver::resolve(const Shape &shape) const {
  return state->store.resolve(shape);
}

Outcome Solver::equate(const Shape &left, const Shape &right, Origin origin) {
  return state->propagate({left, right, origin}, /*keep=*/true);
}

bool Solver::isConsistent(const Shape &left, const Shape &right) {
  return !state->propagate({left, right, 0}, /*keep=*/false);
}

llvm::ArrayRef<unsigned> Solver::getHistory() const {
  return state->store.getHistory();
}

// An assignment wakes every equation that mentions the unknown, so the ones
// that wait are always resolved.
System Solver::getWaiting() const {
  System equations;
  for (const auto &[key, equation] : state->waiting)
    equations.push_back(equation);
  return equations;
}

System Solver::takeWaitingSince(Time time) {
  System taken;
  std::erase_if(state->waiting, [&](const auto &entry) {
    bool young = false;
    forEachUnknown(entry.second,
                   [&](Variable unknown) { young |= getTime(unknown) > time; });
    if (young)
      taken.push_back(entry.second);
    return young;
  });
  return taken;
}

Outcome Solver::settle(bool anyAnswer) {
  Store::Checkpoint start = state->store.checkpoint();
  Goal goal = anyAnswer ? Goal::AnyAnswer : Goal::OnlyAnswer;
  for (System &system : state->partitionWaiting()) {
    if (Outcome conflict = solveSystem(state->store, system, goal)) {
      state->store.rollBack(start);
      return conflict;
    }
  }
  state->store.commit();
  state->waiting.clear();
  state->watchers.shrink_and_clear();
  return std::nullopt;
}
