//===- RowRules.cpp - Equalities and bounds on rows -----------------------===//
//
// The rules have the names and the numbers of the paper's definitions 4.2 and
// 4.3. Those for equal dimensions, and for the contents of equal rows, are the
// `Solver`'s; an equation that the paper defers waits there.
//
//===----------------------------------------------------------------------===//

#include "remora/Index/RowSolver.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

RowSolver::Outcome RowSolver::unify(const Shape &left, const Shape &right,
                                    Origin origin) {
  if (solver.equate(left, right, origin))
    return Conflict{Conflict::Sizes, origin, left, right};
  return std::nullopt;
}

/// The order compares each flank on its own, and so do the facts. With every
/// bound recorded, slack or not, each growth without end shows as a cycle.
bool RowSolver::recordRanks(const Row &lower, const Row &upper) {
  if (!lower.variable || !upper.variable)
    return true;
  auto record = [&](RankFacts &facts, Shape Row::*flank) {
    return facts.add(lower.variable->getNumber(), upper.variable->getNumber(),
                     int64_t((upper.*flank).size()) -
                         int64_t((lower.*flank).size()));
  };
  return record(leadingRanks, &Row::leading) &&
         record(trailingRanks, &Row::trailing);
}

RowSolver::Outcome RowSolver::bind(Variable variable, const Row &value,
                                   Origin origin) {
  Row bare{{}, variable, {}};
  if (!recordRanks(bare, value) || !recordRanks(value, bare))
    return Conflict{Conflict::Cycle, origin};
  if (Outcome conflict = unify({variable}, value.flatten(), origin))
    return conflict;
  // Of two bare variables, the solver may have assigned either.
  if (solver.resolve(Shape{variable}) == Shape{variable})
    placements[value.variable->getNumber()] = bare;
  else
    placements[variable.getNumber()] = value;
  return std::nullopt;
}

/// What the variable of `open` must be if it is to equal `other`, where the
/// flanks alone say so: cases (b) and (c, nested).
static std::optional<Row> findMiddle(const Row &open, const Row &other) {
  size_t front = open.leading.size(), back = open.trailing.size();
  if (!open.variable || open.variable == other.variable || !open.isRegular() ||
      !other.isRegular())
    return std::nullopt;
  Shape flat = other.flatten();
  bool fits = front <= other.leading.size() && back <= other.trailing.size();
  if (other.variable ? !fits : front + back > flat.size())
    return std::nullopt;
  return Row::of(flat.dropFront(front).dropBack(back),
                 fits ? other.leading.size() - front : 0);
}

RowSolver::Outcome RowSolver::equate(const Row &left, const Row &right,
                                     Origin origin) {
  absorbAssignments();
  Row first = resolve(left), second = resolve(right);
  std::optional<Variable> variable = first.variable;
  std::optional<Row> middle = findMiddle(first, second);
  if (!middle) {
    variable = second.variable;
    middle = findMiddle(second, first);
  }
  Outcome conflict = middle ? bind(*variable, *middle, origin) : std::nullopt;
  if (!conflict)
    conflict = unify(first.flatten(), second.flatten(), origin);
  return conflict ? conflict : propagate();
}

void RowSolver::emit(const Dim &lower, const Dim &upper, Origin origin) {
  queue.push_back({Row::of({lower}), Row::of({upper}), origin});
}

RowSolver::Outcome RowSolver::relateDims(const Bound &bound) {
  const Dim &lower = bound.lower.trailing.getDim(0),
            &upper = bound.upper.trailing.getDim(0);
  // DI-top, DI-refl
  if (upper == 1 || lower == upper)
    return std::nullopt;
  // DI-ground, DI-pin
  std::optional<Variable> variable = asFlexible(upper);
  if (!variable) {
    if (std::optional<Variable> atom = asUnknown(upper))
      declare({*atom, Role::Fixed, bound.origin});
    return unify({lower}, {upper}, bound.origin);
  }
  // DI-pin-top. The unit is also the only value above an atom out of scope.
  auto makeUnit = [&] { return unify({upper}, {Dim(1)}, bound.origin); };
  if (lower == 1 || !canHold(*variable, lower))
    return makeUnit();

  // DI-cap, DI-adj. Caps cross each adjacency, so that closing sees them all.
  std::optional<Variable> below = asFlexible(lower);
  for (const Bound *other : getBounds(*variable)) {
    if (!other->isOnDims() || other->upper != bound.upper)
      continue;
    const Dim &cap = other->lower.trailing.getDim(0);
    if (cap == lower)
      return std::nullopt;
    if (!below && !asFlexible(cap) && !solver.isConsistent({cap}, {lower}))
      return makeUnit();
  }
  for (const Bound *other : getBounds(below.value_or(*variable))) {
    if (!other->isOnDims())
      continue;
    const Dim &from = other->lower.trailing.getDim(0),
              &to = other->upper.trailing.getDim(0);
    if (below && to == lower && !asFlexible(from))
      emit(from, upper, bound.origin);
    else if (!below && from == upper)
      emit(lower, to, other->origin);
  }
  keep(bound);
  return std::nullopt;
}

Shape RowSolver::makeLike(const Shape &flank, Origin origin) {
  Shape copy;
  for (const Letter &letter : flank.getLetters())
    copy.append(std::holds_alternative<Variable>(letter)
                    ? letter
                    : Dim(makeUnknown(Sort::Dim, Role::Interior, origin)));
  return copy;
}

RowSolver::Outcome RowSolver::relateRows(const Bound &bound) {
  const auto &[lower, upper, origin] = bound;
  if (!lower.isRegular() || !upper.isRegular()) {
    keep(bound);
    return std::nullopt;
  }
  if (!recordRanks(lower, upper))
    return Conflict{Conflict::Cycle, origin};

  // (iii), (iv)
  size_t front = std::min(lower.leading.size(), upper.leading.size()),
         back = std::min(lower.trailing.size(), upper.trailing.size());
  if (front < upper.leading.size() || back < upper.trailing.size()) {
    if (!lower.variable)
      return Conflict{Conflict::Rank, origin, lower.flatten(), upper.flatten()};
    queue.push_back(bound);
    return bind(*lower.variable,
                {makeLike(upper.leading.dropFront(front), origin),
                 makeUnknown(Sort::Shape, Role::Interior, origin),
                 makeLike(upper.trailing.dropBack(back), origin)},
                origin);
  }

  Shape facing = lower.leading.takeFront(front) + lower.trailing.takeBack(back),
        flanks = upper.leading + upper.trailing;
  for (auto [own, other] :
       llvm::zip(facing.getLetters(), flanks.getLetters())) {
    if (std::holds_alternative<Dim>(own) && std::holds_alternative<Dim>(other))
      emit(std::get<Dim>(own), std::get<Dim>(other), origin);
    else if (own != other)
      return Conflict{Conflict::Sizes, origin, {own}, {other}};
  }
  auto hasRole = [&](std::optional<Variable> variable, Role role) {
    std::optional<Provenance> found =
        variable ? findProvenance(*variable) : std::nullopt;
    return found && found->role == role;
  };
  if (hasRole(lower.variable, Role::Interior) &&
      (!upper.variable || !flanks.empty() ||
       hasRole(upper.variable, Role::Anchored)))
    declare({*lower.variable, Role::Anchored, origin});
  // (ii)
  if (!upper.variable)
    return std::nullopt;

  // (i). The cap outlives the scope of what the variable cannot hold.
  auto keepInScope = [&](const Shape &flank) {
    Shape kept;
    for (const Letter &letter : flank.getLetters())
      if (canHold(*upper.variable, letter))
        kept.append(letter);
      else if (std::holds_alternative<Dim>(letter))
        kept.append(Letter(Dim(1)));
      else
        kept = {};
    return kept;
  };
  keep({{keepInScope(lower.leading.dropFront(front)), lower.variable,
         keepInScope(lower.trailing.dropBack(back))},
        {{}, upper.variable, {}},
        origin});
  return std::nullopt;
}
