//===- RowSolver.cpp - The bound store ------------------------------------===//

#include "remora/Index/RowSolver.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

static void forEachUnknown(const Shape &shape,
                           llvm::function_ref<void(Variable)> visit) {
  forEachVariable(shape, [&](Variable variable) {
    if (variable.isUnknown())
      visit(variable);
  });
}

bool RowSolver::Bound::isOnDims() const {
  auto isDim = [](const Row &row) {
    return !row.variable && row.leading.empty() && row.trailing.size() == 1 &&
           row.trailing.hasKnownRank();
  };
  return isDim(lower) && isDim(upper);
}

Variable RowSolver::makeUnknown(Sort sort, Role role, Origin origin) {
  Variable unknown = solver.makeUnknown(sort);
  declare({unknown, role, origin});
  return unknown;
}

void RowSolver::declare(const Provenance &provenance) {
  unsigned number = provenance.unknown.getNumber();
  auto [known, isNew] = roles.try_emplace(number, provenance);
  if (!isNew && known->second.role >= provenance.role)
    return;
  known->second = provenance;
  wake(number);
}

std::optional<RowSolver::Provenance>
RowSolver::findProvenance(Variable unknown) {
  absorbAssignments();
  auto found = roles.find(unknown.getNumber());
  return found == roles.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Variable> RowSolver::asFlexible(const Dim &dim) const {
  std::optional<Variable> unknown = asUnknown(dim);
  auto found = unknown ? roles.find(unknown->getNumber()) : roles.end();
  return found != roles.end() && found->second.role != Role::Fixed
             ? unknown
             : std::nullopt;
}

bool RowSolver::canHold(Variable unknown, const Letter &letter) const {
  bool isInScope = true;
  forEachVariable(Shape{letter}, [&](Variable variable) {
    isInScope &= variable.isUnknown() ||
                 solver.getTime(variable) <= solver.getTime(unknown);
  });
  return isInScope;
}

Row RowSolver::resolve(Row row) const {
  while (row.variable) {
    // What the other solver assigned has no marker, and so goes to the right.
    auto placed = placements.find(row.variable->getNumber());
    Row value = placed != placements.end()
                    ? placed->second
                    : Row::of(solver.resolve(Shape{*row.variable}));
    if (value.variable == row.variable)
      break;
    row = {row.leading + value.leading, value.variable,
           value.trailing + row.trailing};
  }
  return {solver.resolve(row.leading), row.variable,
          solver.resolve(row.trailing)};
}

void RowSolver::keep(Bound bound) {
  forEachUnknown(bound.lower.flatten() + bound.upper.flatten(),
                 [&](Variable unknown) {
                   auto &keys = watchers[unknown.getNumber()];
                   if (keys.empty() || keys.back() != nextKey)
                     keys.push_back(nextKey);
                 });
  store.emplace(nextKey++, std::move(bound));
}

void RowSolver::wake(unsigned unknown) {
  auto found = watchers.find(unknown);
  if (found == watchers.end())
    return;
  for (uint64_t key : found->second)
    if (auto node = store.extract(key))
      queue.push_back(std::move(node.mapped()));
  watchers.erase(found);
}

llvm::SmallVector<const RowSolver::Bound *>
RowSolver::getBounds(Variable unknown) const {
  llvm::SmallVector<const Bound *> bounds;
  for (uint64_t key : watchers.lookup(unknown.getNumber()))
    if (auto found = store.find(key); found != store.end())
      bounds.push_back(&found->second);
  return bounds;
}

void RowSolver::absorbAssignments() {
  for (unsigned number : solver.getHistory().drop_front(absorbed)) {
    ++absorbed;
    wake(number);
    auto node = roles.extract(number);
    if (!node)
      continue;
    Provenance heir = node.mapped();
    Shape value = solver.resolve(heir.unknown.getSort() == Sort::Dim
                                     ? Shape{Dim(heir.unknown)}
                                     : Shape{heir.unknown});
    if (heir.unknown.getSort() == Sort::Shape)
      placements.try_emplace(number, Row::of(value));
    heir.isRemainder |= value.size() > 1;
    for (const Letter &letter : value.getLetters()) {
      // An interior dimension that is a sum or a product is an atom.
      if (heir.role < Role::Leaf && !asUnknown(letter))
        continue;
      forEachUnknown(Shape{letter}, [&](Variable unknown) {
        heir.unknown = unknown;
        declare(heir);
      });
    }
  }
}

RowSolver::Outcome RowSolver::bound(Bound bound) {
  queue.push_back(std::move(bound));
  return propagate();
}

RowSolver::Outcome RowSolver::propagate() {
  for (absorbAssignments(); !queue.empty(); absorbAssignments()) {
    Bound next = {resolve(queue.front().lower), resolve(queue.front().upper),
                  queue.front().origin};
    queue.pop_front();
    if (Outcome conflict =
            next.isOnDims() ? relateDims(next) : relateRows(next)) {
      queue.clear();
      return conflict;
    }
  }
  return std::nullopt;
}

std::vector<RowSolver::Provenance> RowSolver::getOpenSince(Time time) {
  absorbAssignments();
  std::vector<Provenance> open;
  for (const Provenance &provenance : llvm::make_second_range(roles))
    if (solver.getTime(provenance.unknown) >= time)
      open.push_back(provenance);
  return open;
}

RowSolver::Residue RowSolver::takeSince(Time time) {
  Residue residue{{}, getOpenSince(time)};
  for (const Provenance &provenance : residue.unknowns)
    roles.erase(provenance.unknown.getNumber());
  auto take = [&](const Bound &stale) {
    Bound bound{resolve(stale.lower), resolve(stale.upper), stale.origin};
    bool isYoung = false;
    forEachUnknown(
        bound.lower.flatten() + bound.upper.flatten(),
        [&](Variable unknown) { isYoung |= solver.getTime(unknown) >= time; });
    if (isYoung)
      residue.bounds.push_back(std::move(bound));
    return isYoung;
  };
  std::erase_if(store, [&](const auto &entry) { return take(entry.second); });
  std::erase_if(queue, take);
  return residue;
}
