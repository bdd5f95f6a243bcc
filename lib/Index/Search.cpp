//===- Search.cpp - Enumerating alignments --------------------------------===//
//
// Levi's lemma: where two equal words start differently, one start is a prefix
// of the other. Splitting on that and simplifying (Nielsen's transformation)
// reaches every answer. A branch ends when its system repeats an ancestor's.
//
//===----------------------------------------------------------------------===//

#include "Search.h"
#include "DimEquations.h"
#include "LinearSystem.h"
#include "WordEquations.h"
#include "llvm/ADT/STLExtras.h"
#include <set>

using namespace remora;
using namespace remora::solver;

/// Equations visited. An undecided one may wait, so propagation stops early.
static constexpr int64_t propagationBudget = 500, settlingBudget = 50000;
static constexpr size_t firstDepthLimit = 4, lastDepthLimit = 512;
/// What is tried for a factor in a product of unknowns.
static constexpr int64_t smallFactors[] = {1, 0, 2, 3, 4, 5, 6, 7, 8};

namespace {
/// A system with its unknowns numbered by first appearance, and their scopes.
struct Canonical {
  std::vector<Shape> sides;
  std::vector<Time> times;
  bool operator==(const Canonical &) const = default;
};

/// One case of a split: `unknown = prefix`, followed by a new unknown if
/// `open`.
struct Case {
  Variable unknown;
  Shape prefix;
  bool open = false;
};

class Search {
public:
  Search(Store &store, Goal goal, System &system);
  Outcome run();

private:
  struct Ancestor {
    Canonical system;
    bool repeated = false;
  };

  // These return whether the search is over.
  bool explore(System system);
  bool exploreArithmetic(System system);
  bool split(const System &system, llvm::ArrayRef<Case> cases);
  bool reachAnswer(System rest);
  bool reject(const Conflict &conflict);

  Canonical canonicalise(const System &system);

  Store &store;
  Goal goal;
  System &root;
  Origin origin;
  /// Each unknown of the root as a side: resolved, they spell an answer.
  System watched;
  int64_t budget;
  size_t depthLimit = firstDepthLimit;
  std::vector<Ancestor> ancestors;

  /// Whether to stop at an answer and leave it in the store.
  bool keepAnswer;
  std::optional<Canonical> answer;
  size_t answersReached = 0;
  bool severalAnswers = false;
  /// Why the cases that were explored may not be all there are.
  Outcome gap;
  bool reachedDepthLimit = false;
  Outcome refutation;
};
} // namespace

static Letter toLetter(Variable variable) {
  return variable.getSort() == Sort::Dim ? Letter(Dim(variable)) : variable;
}

Search::Search(Store &store, Goal goal, System &system)
    : store(store), goal(goal), root(system), origin(system.front().origin),
      budget(goal == Goal::Propagate ? propagationBudget : settlingBudget),
      keepAnswer(goal == Goal::AnyAnswer) {
  std::set<Variable> unknowns;
  for (const Equation &equation : system)
    forEachUnknown(equation, [&](Variable found) { unknowns.insert(found); });
  for (Variable unknown : unknowns)
    watched.push_back({{toLetter(unknown)}, {}, origin});
}

Canonical Search::canonicalise(const System &system) {
  Canonical canonical;
  std::map<Variable, unsigned> numbers;
  auto rename = [&](Variable variable) -> std::optional<Index> {
    if (!variable.isUnknown())
      return std::nullopt;
    auto [entry, isNew] = numbers.try_emplace(variable, numbers.size());
    if (isNew)
      canonical.times.push_back(store.getTime(variable));
    Variable renamed = Variable::unknown(variable.getSort(), entry->second);
    if (variable.getSort() == Sort::Dim)
      return Dim(renamed);
    return Shape{renamed};
  };
  for (const Equation &equation : system)
    for (const Shape *side : {&equation.left, &equation.right})
      canonical.sides.push_back(substitute(store.resolve(*side), rename));
  return canonical;
}

static bool hasShapeUnknown(const Shape &shape) {
  return llvm::any_of(shape.getLetters(), [](const Letter &letter) {
    return asShapeUnknown(letter).has_value();
  });
}

/// Lower is better. Against a side of known length the cases are finitely many,
/// and against a known letter they are disjoint.
static int rateForSplitting(const Equation &equation) {
  if (isDimEquation(equation))
    return 3;
  if (!hasShapeUnknown(equation.left) || !hasShapeUnknown(equation.right))
    return 0;
  return asShapeUnknown(equation.left[0]) && asShapeUnknown(equation.right[0])
             ? 2
             : 1;
}

static llvm::SmallVector<Case> getAlignments(const Equation &equation) {
  llvm::SmallVector<Case> cases;
  const Letter *heads[] = {&equation.left[0], &equation.right[0]};
  for (bool open : {false, true})
    for (int side : {0, 1})
      if (std::optional<Variable> unknown = asShapeUnknown(*heads[side]))
        cases.push_back(
            {*unknown, open ? Shape{*heads[1 - side]} : Shape(), open});
  return cases;
}

bool Search::reject(const Conflict &conflict) {
  if (conflict.kind == Conflict::TooHard)
    gap = conflict;
  else if (!refutation || conflict.kind == Conflict::Escape)
    refutation = conflict;
  return false;
}

bool Search::explore(System system) {
  budget -= static_cast<int64_t>(system.size());
  if (budget < 0)
    return !reject({Conflict::TooHard, origin});
  if (Outcome conflict = simplify(store, system))
    return reject(*conflict);
  if (system.empty())
    return reachAnswer({});
  const Equation &best =
      *std::ranges::min_element(system, {}, rateForSplitting);
  if (isDimEquation(best))
    return exploreArithmetic(std::move(system));
  return split(system, getAlignments(best));
}

bool Search::split(const System &system, llvm::ArrayRef<Case> cases) {
  Canonical canonical = canonicalise(system);
  for (Ancestor &ancestor : ancestors) {
    if (ancestor.system == canonical) {
      ancestor.repeated = true;
      return false;
    }
  }
  if (ancestors.size() == depthLimit) {
    reachedDepthLimit = true;
    return false;
  }

  ancestors.push_back({std::move(canonical)});
  size_t answersBefore = answersReached;
  for (const Case &next : cases) {
    Store::Checkpoint checkpoint = store.checkpoint();
    Shape value = next.prefix;
    if (next.open)
      value.append(store.makeUnknown(Sort::Shape, store.getTime(next.unknown)));
    System narrowed = {
        {{toLetter(next.unknown)}, value, system.front().origin}};
    llvm::append_range(narrowed, system);
    if (explore(std::move(narrowed)))
      return true;
    store.rollBack(checkpoint);
    // Each turn round a cycle leads to another answer.
    if (ancestors.back().repeated && answersReached != answersBefore)
      return severalAnswers = true;
  }
  ancestors.pop_back();
  return false;
}

/// The cases for an unknown shape whose rank `difference` mentions.
static llvm::SmallVector<Case> getRankCases(Store &store, Variable unknown,
                                            const Dim &difference) {
  Dim first(store.makeUnknown(Sort::Dim, store.getTime(unknown)));
  llvm::SmallVector<Case> cases = {{unknown, {}}, {unknown, {first}, true}};
  forEachVariable(difference, [&](Variable variable) {
    if (!variable.isUnknown() && variable.getSort() == Sort::Shape)
      cases.push_back({unknown, {variable}, true});
  });
  return cases;
}

/// Guesses for a factor of a product of unknowns; they are not exhaustive.
static llvm::SmallVector<Case> getFactorCases(const GroupedDim &grouped) {
  llvm::SmallVector<Variable> factors;
  forEachVariable(grouped.products,
                  [&](Variable factor) { factors.push_back(factor); });
  Variable unknown = *llvm::find_if(factors, std::mem_fn(&Variable::isUnknown));
  llvm::SmallVector<Case> cases;
  for (int64_t value : smallFactors)
    cases.push_back({unknown, {Dim(value)}});
  forEachVariable(grouped.known, [&](Variable universal) {
    cases.push_back({unknown, {Dim(universal)}});
  });
  return cases;
}

bool Search::exploreArithmetic(System system) {
  System linear, others;
  for (const Equation &equation : system)
    (GroupedDim(getDifference(equation)).isLinear() ? linear : others)
        .push_back(equation);
  if (!linear.empty()) {
    size_t assignments = store.getAssignments().size();
    bool choose = goal == Goal::AnyAnswer && others.empty();
    if (Outcome conflict = solveLinearSystem(store, linear, choose))
      return reject(*conflict);
    if (store.getAssignments().size() != assignments)
      return explore(std::move(others));
  }
  if (goal == Goal::Propagate)
    return reachAnswer(std::move(system));
  if (others.empty())
    return severalAnswers = true;

  Dim difference = getDifference(others.front());
  std::optional<Variable> ranked;
  forEachVariable(difference, [&](Variable variable) {
    if (asShapeUnknown(toLetter(variable)))
      ranked = variable;
  });
  if (ranked)
    return split(system, getRankCases(store, *ranked, difference));
  gap = {Conflict::Nonlinear, others.front().origin};
  return goal != Goal::AnyAnswer ||
         split(system, getFactorCases(GroupedDim(difference)));
}

bool Search::reachAnswer(System rest) {
  ++answersReached;
  if (keepAnswer) {
    root = std::move(rest);
    return true;
  }
  llvm::append_range(rest, watched);
  Canonical reached = canonicalise(rest);
  severalAnswers = answer && *answer != reached;
  answer = std::move(reached);
  return severalAnswers;
}

Outcome Search::run() {
  Store::Checkpoint start = store.checkpoint();
  // Deepening in stages keeps an endless branch from hiding a short answer.
  for (;; depthLimit *= 2) {
    reachedDepthLimit = false;
    bool over = explore(root);
    if (keepAnswer && answersReached != 0)
      return std::nullopt;
    store.rollBack(start);
    if (over || !reachedDepthLimit)
      break;
    if (depthLimit == lastDepthLimit) {
      reject({Conflict::TooHard, origin});
      break;
    }
  }

  if (severalAnswers || gap) {
    if (goal == Goal::Propagate)
      return std::nullopt;
    return severalAnswers ? Conflict{Conflict::Ambiguous, origin} : gap;
  }
  if (!answer)
    return refutation.value_or(Conflict{Conflict::Unsatisfiable, origin});
  // Walk to the one answer again, and stay there.
  keepAnswer = true;
  budget = settlingBudget;
  explore(root);
  return std::nullopt;
}

Outcome solver::solveSystem(Store &store, System &system, Goal goal) {
  if (Outcome conflict = simplify(store, system))
    return conflict;
  if (system.empty())
    return std::nullopt;
  return Search(store, goal, system).run();
}
