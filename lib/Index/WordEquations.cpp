//===- WordEquations.cpp - Equations that need no search ------------------===//

#include "WordEquations.h"
#include "DimEquations.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;
using namespace remora::solver;

using Word = llvm::ArrayRef<Letter>;

std::optional<Variable> solver::asShapeUnknown(const Letter &letter) {
  const auto *variable = std::get_if<Variable>(&letter);
  if (!variable || !variable->isUnknown())
    return std::nullopt;
  return *variable;
}

namespace {
/// One step on one equation. What is left of it goes to `stuck`.
class WordRules {
public:
  WordRules(Store &store, Origin origin, System &stuck)
      : store(store), origin(origin), stuck(stuck) {}

  Outcome apply(const Shape &leftShape, const Shape &rightShape);

private:
  Outcome match(const Letter &left, const Letter &right);
  Outcome assign(Variable unknown, Word word);
  Outcome compareLengths(const Equation &equation);

  Store &store;
  Origin origin;
  System &stuck;
};
} // namespace

static bool areAligned(const Letter &left, const Letter &right) {
  return (!asShapeUnknown(left) && !asShapeUnknown(right)) || left == right;
}

/// The unknown that `side` is, if it is no letter of `other`.
static std::optional<Variable> asWholeSide(Word side, Word other) {
  if (side.size() != 1 || llvm::is_contained(other, side.front()))
    return std::nullopt;
  return asShapeUnknown(side.front());
}

Outcome WordRules::match(const Letter &left, const Letter &right) {
  if (left == right)
    return std::nullopt;
  if (!std::holds_alternative<Dim>(left) || !std::holds_alternative<Dim>(right))
    return Conflict{Conflict::Unsatisfiable, origin};
  return solveDims(store, std::get<Dim>(left), std::get<Dim>(right), origin,
                   stuck);
}

Outcome WordRules::assign(Variable unknown, Word word) {
  Shape value;
  for (const Letter &letter : word) {
    if (const auto *variable = std::get_if<Variable>(&letter)) {
      if (store.findEscape(unknown, Dim(*variable)))
        return Conflict{Conflict::Escape, origin, *variable};
      value.append(letter);
      continue;
    }
    // A dimension that holds this unknown's rank, or a universal that may yet
    // cancel, gets an equation of its own.
    const Dim &dim = std::get<Dim>(letter);
    bool separate = store.findEscape(unknown, dim).has_value();
    forEachVariable(dim, [&](Variable inner) { separate |= inner == unknown; });
    if (separate) {
      Dim standIn(store.makeUnknown(Sort::Dim, store.getTime(unknown)));
      stuck.push_back({{standIn}, {dim}, origin});
      value.append(standIn);
    } else {
      value.append(letter);
    }
  }
  store.assign(unknown, std::move(value));
  return std::nullopt;
}

/// Ranks are polynomials in which each universal shape has its own term, so
/// equating them counts the dimensions and each opaque letter at once.
Outcome WordRules::compareLengths(const Equation &equation) {
  Dim leftRank = equation.left.getRank(), rightRank = equation.right.getRank();
  System undecided;
  if (Outcome conflict =
          solveDims(store, leftRank, rightRank, origin, undecided))
    return conflict;
  if (undecided.empty())
    return std::nullopt;
  if (equation.left.empty() || equation.right.empty())
    return Conflict{Conflict::Unsatisfiable, origin};

  // Two prefixes of one length are equal.
  std::optional<Variable> first = asShapeUnknown(equation.left[0]);
  std::optional<Variable> second = asShapeUnknown(equation.right[0]);
  if (first && second &&
      (leftRank - rightRank).divideExactly(Dim(*first) - Dim(*second))) {
    if (store.isOlder(*first, *second))
      std::swap(first, second);
    store.assign(*first, Shape{*second});
  }
  return std::nullopt;
}

Outcome WordRules::apply(const Shape &leftShape, const Shape &rightShape) {
  if (leftShape.isTooLarge() || rightShape.isTooLarge())
    return Conflict{Conflict::TooHard, origin};
  size_t assignments = store.getAssignments().size();
  Word left = leftShape.getLetters(), right = rightShape.getLetters();
  while (!left.empty() && !right.empty() &&
         areAligned(left.front(), right.front()))
    if (Outcome conflict = match(left.consume_front(), right.consume_front()))
      return conflict;
  while (!left.empty() && !right.empty() &&
         areAligned(left.back(), right.back()))
    if (Outcome conflict = match(left.consume_back(), right.consume_back()))
      return conflict;
  if (left.empty() && right.empty())
    return std::nullopt;
  if (store.getAssignments().size() != assignments)
    return apply(store.resolve(Shape(left)), store.resolve(Shape(right)));

  std::optional<Variable> first = asWholeSide(left, right);
  std::optional<Variable> second = asWholeSide(right, left);
  if (second && (!first || store.isOlder(*first, *second)))
    return assign(*second, left);
  if (first)
    return assign(*first, right);
  stuck.push_back({Shape(left), Shape(right), origin});
  return compareLengths(stuck.back());
}

Outcome solver::simplify(Store &store, System &system) {
  while (!system.empty()) {
    size_t assignments = store.getAssignments().size();
    for (const Equation &equation : std::exchange(system, {})) {
      WordRules rules(store, equation.origin, system);
      if (Outcome conflict = rules.apply(store.resolve(equation.left),
                                         store.resolve(equation.right)))
        return conflict;
    }
    if (store.getAssignments().size() == assignments)
      break;
  }
  return std::nullopt;
}
