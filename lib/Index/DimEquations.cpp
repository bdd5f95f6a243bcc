//===- DimEquations.cpp - One equation between dimensions -----------------===//

#include "DimEquations.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"
#include <numeric>

using namespace remora;
using namespace remora::solver;

Dim solver::makeMonomial(llvm::ArrayRef<Variable> factors) {
  Dim product = 1;
  for (Variable factor : factors)
    product = product * Dim(factor);
  return product;
}

static bool dividesUnknown(Variable factor) {
  bool isOpen = false;
  if (factor.isQuotient())
    forEachVariable(Dim(factor),
                    [&](Variable inner) { isOpen |= inner.isUnknown(); });
  return isOpen;
}

GroupedDim::GroupedDim(const Dim &dim) {
  for (const Dim::Term &term : dim.getTerms()) {
    if (llvm::any_of(term.factors, dividesUnknown)) {
      products = products + makeMonomial(term.factors) * term.coefficient;
      continue;
    }
    llvm::SmallVector<Variable, 2> unknowns, universals;
    for (Variable factor : term.factors)
      (factor.isUnknown() ? unknowns : universals).push_back(factor);
    Dim coefficient = makeMonomial(universals) * term.coefficient;
    if (unknowns.empty()) {
      known = known + coefficient;
    } else if (unknowns.size() > 1) {
      products = products + coefficient * makeMonomial(unknowns);
    } else {
      auto *group = llvm::find_if(
          linear, [&](auto &entry) { return entry.first == unknowns[0]; });
      if (group == linear.end())
        linear.emplace_back(unknowns[0], coefficient);
      else
        group->second = group->second + coefficient;
    }
  }
}

bool GroupedDim::isLinear() const {
  return products == 0 && llvm::all_of(linear, [](const auto &entry) {
           return entry.first.getSort() == Sort::Dim;
         });
}

bool solver::isDimEquation(const Equation &equation) {
  return equation.left.size() == 1 && equation.right.size() == 1 &&
         equation.left.hasKnownRank() && equation.right.hasKnownRank();
}

Dim solver::getDifference(const Equation &dimEquation) {
  return dimEquation.left.getDim(0) - dimEquation.right.getDim(0);
}

namespace {
/// Solves `difference = 0`. Each rule returns whether it decided the equation,
/// and leaves a conflict, if that was the decision, in `outcome`.
class DimRules {
public:
  DimRules(Store &store, const Dim &difference, Origin origin)
      : store(store), difference(difference), grouped(difference),
        origin(origin) {}

  bool apply() {
    return refuteBySign() || refuteByDivisor() || solveAlone() || zeroAll() ||
           isolate() || parametrise() || findRemainder();
  }

  Outcome outcome;

private:
  bool refuteBySign();
  bool refuteByDivisor();
  bool solveAlone();
  bool zeroAll();
  bool isolate();
  bool parametrise();
  bool findRemainder();
  bool assign(Variable unknown, const Dim &value);
  bool fail(Conflict::Kind kind, Variable universal = {}) {
    outcome = {kind, origin, universal};
    return true;
  }

  Store &store;
  const Dim &difference;
  GroupedDim grouped;
  Origin origin;
};
} // namespace

static bool mentions(const Dim &dim, Variable variable) {
  bool isFound = false;
  forEachVariable(dim, [&](Variable other) { isFound |= other == variable; });
  return isFound;
}

/// Whether `value` is natural, or else is checked where the unknown is used.
static bool maySolve(const Dim &value) {
  return value.isNatural() || value.isComputed();
}

bool DimRules::assign(Variable unknown, const Dim &value) {
  if (std::optional<Variable> universal = store.findEscape(unknown, value))
    return fail(Conflict::Escape, *universal);
  store.assign(unknown, value);
  return true;
}

/// Terms of one sign cannot cancel a known term of the same sign.
bool DimRules::refuteBySign() {
  Dim open = difference - grouped.known;
  bool impossible = (open.isNatural() && !(0 - grouped.known).isNatural()) ||
                    ((0 - open).isNatural() && !grouped.known.isNatural());
  return impossible && !difference.isComputed() &&
         fail(Conflict::Unsatisfiable);
}

bool DimRules::refuteByDivisor() {
  Dim open = difference - grouped.known;
  int64_t divisor = 0;
  for (const Dim::Term &term : open.getTerms())
    divisor = std::gcd(divisor, term.coefficient);
  return !grouped.known.divideExactly(divisor) && fail(Conflict::Unsatisfiable);
}

bool DimRules::solveAlone() {
  if (grouped.linear.size() != 1 || grouped.products != 0)
    return false;
  const auto &[unknown, coefficient] = grouped.linear.front();
  std::optional<Dim> value = (0 - grouped.known).divideExactly(coefficient);
  if (!value || !maySolve(*value))
    return fail(Conflict::Unsatisfiable);
  if (unknown.getSort() == Sort::Dim)
    return assign(unknown, *value);

  std::optional<int64_t> rank = value->asConstant();
  if (!rank)
    return false;
  if (*rank > static_cast<int64_t>(maxLetters))
    return fail(Conflict::TooHard);
  Shape shape;
  for (int64_t axis = 0; axis < *rank; ++axis)
    shape.append(Dim(store.makeUnknown(Sort::Dim, store.getTime(unknown))));
  store.assign(unknown, std::move(shape));
  return true;
}

bool DimRules::zeroAll() {
  if (grouped.known != 0 || grouped.products != 0 ||
      !(difference.isNatural() || (0 - difference).isNatural()))
    return false;
  for (Variable unknown : llvm::make_first_range(grouped.linear))
    store.assign(unknown,
                 unknown.getSort() == Sort::Dim ? Index(Dim()) : Shape());
  return true;
}

/// Expresses an unknown, the youngest that allows it, by the others.
bool DimRules::isolate() {
  std::optional<std::pair<Variable, Dim>> best;
  for (const auto &[unknown, coefficient] : grouped.linear) {
    if (unknown.getSort() != Sort::Dim || mentions(grouped.products, unknown) ||
        (best && store.isOlder(unknown, best->first)))
      continue;
    std::optional<Dim> value =
        (coefficient * Dim(unknown) - difference).divideExactly(coefficient);
    if (value && maySolve(*value) && !store.findEscape(unknown, *value))
      best.emplace(unknown, *value);
  }
  return best && assign(best->first, best->second);
}

/// For coprime p and q, the solutions of `p x - q y = r` are the least one plus
/// any multiple of (q, p). The least is found for each term of r separately.
bool DimRules::parametrise() {
  constexpr int64_t maxStep = 1 << 16, maxRest = INT64_MAX / 2;
  if (grouped.linear.size() != 2 || !grouped.isLinear())
    return false;
  auto [x, xCoefficient] = grouped.linear[0];
  auto [y, yCoefficient] = grouped.linear[1];
  if (!xCoefficient.asConstant() || !yCoefficient.asConstant())
    return false;
  int64_t p = xCoefficient.getConstantTerm();
  int64_t q = -yCoefficient.getConstantTerm();
  int64_t divisor = p < 0 ? -std::gcd(p, q) : std::gcd(p, q);
  p /= divisor;
  q /= divisor;
  if (q < 0 || p > maxStep || q > maxStep)
    return false;

  Dim leastX, leastY;
  for (const Dim::Term &term : grouped.known.getTerms()) {
    int64_t r = -term.coefficient / divisor;
    if (std::abs(r) > maxRest)
      return false;
    int64_t count = std::max<int64_t>(0, llvm::divideCeilSigned(r, p));
    while ((p * count - r) % q != 0)
      ++count;
    Dim monomial = makeMonomial(term.factors);
    leastX = leastX + monomial * count;
    leastY = leastY + monomial * ((p * count - r) / q);
  }
  Dim parameter(store.makeUnknown(Sort::Dim, store.getTime(x)));
  assign(x, leastX + parameter * q);
  return outcome || assign(y, leastY + parameter * p);
}

/// Quotients of one unknown may agree for just one of its remainders, as the
/// numbers of even and odd positions do for an even length.
bool DimRules::findRemainder() {
  constexpr int64_t maxPeriod = 64;
  llvm::SmallVector<Variable> unknowns;
  forEachVariable(difference, [&](Variable variable) {
    if (variable.isUnknown())
      unknowns.push_back(variable);
  });
  int64_t period = 1;
  for (const Dim::Term &term : difference.getTerms())
    for (Variable factor : term.factors)
      if (dividesUnknown(factor) && period <= maxPeriod)
        period = std::lcm(period, int64_t(factor.getNumber()));
  if (period == 1 || period > maxPeriod || !llvm::all_equal(unknowns) ||
      unknowns[0].getSort() != Sort::Dim)
    return false;

  Variable unknown = unknowns[0];
  llvm::SmallVector<int64_t> remainders;
  for (int64_t remainder = 0; remainder < period; ++remainder) {
    Dim left = substitute(difference, [&](Variable variable) {
      return variable == unknown
                 ? std::optional<Index>(Dim(unknown) * period + remainder)
                 : std::nullopt;
    });
    if (!left.asConstant())
      return false;
    if (left == 0)
      remainders.push_back(remainder);
  }
  if (remainders.size() != 1)
    return remainders.empty() && fail(Conflict::Unsatisfiable);
  Dim periods(store.makeUnknown(Sort::Dim, store.getTime(unknown)));
  return assign(unknown, periods * period + remainders[0]);
}

/// The unknown that `side` is, if `other` can be its value as it stands. That
/// may have negative coefficients, because programs write `(- $n 1)`.
static std::optional<Variable> asLoneUnknown(const Dim &side,
                                             const Dim &other) {
  std::optional<Variable> unknown = side.asVariable();
  bool alwaysNegative = other.getConstantTerm() < 0 && (0 - other).isNatural();
  if (!unknown || !unknown->isUnknown() || mentions(other, *unknown) ||
      alwaysNegative)
    return std::nullopt;
  return unknown;
}

Outcome solver::solveDims(Store &store, const Dim &left, const Dim &right,
                          Origin origin, System &stuck) {
  Dim first = store.resolve(left), second = store.resolve(right);
  if (first.isTooLarge() || second.isTooLarge())
    return Conflict{Conflict::TooHard, origin};
  if (first == second)
    return std::nullopt;

  std::optional<Variable> lone = asLoneUnknown(first, second);
  const Dim *value = &second;
  if (std::optional<Variable> other = asLoneUnknown(second, first);
      other && (!lone || store.isOlder(*lone, *other))) {
    lone = other;
    value = &first;
  }
  std::optional<Variable> escape;
  if (lone && !(escape = store.findEscape(*lone, *value))) {
    store.assign(*lone, *value);
    return std::nullopt;
  }

  Dim difference = first - second;
  if (difference.isTooLarge())
    return Conflict{Conflict::TooHard, origin};
  DimRules rules(store, difference, origin);
  if (!rules.apply())
    stuck.push_back({{first}, {second}, origin});
  if (rules.outcome && escape)
    return Conflict{Conflict::Escape, origin, *escape};
  return rules.outcome;
}
