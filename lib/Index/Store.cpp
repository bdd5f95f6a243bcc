//===- Store.cpp - The values and scopes of unknowns ----------------------===//

#include "Store.h"

using namespace remora;
using namespace remora::solver;

static void forEachInIndex(const Index &index,
                           llvm::function_ref<void(Variable)> visit) {
  std::visit([&](const auto &value) { forEachVariable(value, visit); }, index);
}

Variable Store::makeUnknown(Sort sort, Time time) {
  unknowns.push_back({std::nullopt, time});
  return Variable::unknown(sort, unknowns.size() - 1);
}

Time Store::getTime(Variable variable) const {
  if (variable.isUnknown())
    return unknowns[variable.getNumber()].time;
  auto found = universals.find(variable);
  return found == universals.end() ? 0 : found->second;
}

void Store::age(Variable unknown, Time time) {
  if (time < getTime(unknown))
    edit(unknown.getNumber()).time = time;
}

bool Store::isOlder(Variable left, Variable right) const {
  return std::pair(getTime(left), left.getNumber()) <
         std::pair(getTime(right), right.getNumber());
}

Store::Entry &Store::edit(unsigned number) {
  changes.emplace_back(number, unknowns[number]);
  return unknowns[number];
}

void Store::assign(Variable unknown, Index value) {
  assert(!isAssigned(unknown) && "an unknown is assigned once");
  forEachInIndex(value, [&](Variable variable) {
    if (variable.isUnknown())
      age(variable, getTime(unknown));
  });
  edit(unknown.getNumber()).value = std::move(value);
  assignments.push_back(unknown.getNumber());
}

bool Store::isAssigned(Variable variable) const {
  return variable.isUnknown() && unknowns[variable.getNumber()].value;
}

std::optional<Index> Store::lookUp(Variable variable) const {
  if (!variable.isUnknown())
    return std::nullopt;
  return unknowns[variable.getNumber()].value;
}

bool Store::isFlat(unsigned number) const {
  bool flat = true;
  forEachInIndex(*unknowns[number].value,
                 [&](Variable variable) { flat &= !isAssigned(variable); });
  return flat;
}

/// Path compression. It keeps its own stack, because a chain of assignments can
/// be as long as the program.
void Store::flatten(Variable variable) {
  llvm::SmallVector<unsigned> stack;
  auto push = [&](Variable next) {
    if (isAssigned(next) && !isFlat(next.getNumber()))
      stack.push_back(next.getNumber());
  };
  auto replace = [&](Variable inner) { return lookUp(inner); };
  push(variable);
  while (!stack.empty()) {
    size_t height = stack.size();
    const Index &value = *unknowns[stack.back()].value;
    forEachInIndex(value, push);
    if (stack.size() != height)
      continue;
    Index flat = std::visit(
        [&](const auto &index) -> Index { return substitute(index, replace); },
        value);
    if (auto *shape = std::get_if<Shape>(&flat);
        shape && shape->size() > maxLetters)
      *shape = {Dim(INT64_MAX) + 1};
    edit(stack.pop_back_val()).value = std::move(flat);
  }
}

Dim Store::resolve(const Dim &dim) {
  return substitute(dim, [&](Variable variable) {
    flatten(variable);
    return lookUp(variable);
  });
}

Shape Store::resolve(const Shape &shape) {
  return substitute(shape, [&](Variable variable) {
    flatten(variable);
    return lookUp(variable);
  });
}

Equation Store::resolve(const Equation &equation) {
  return {resolve(equation.left), resolve(equation.right), equation.origin};
}

void Store::rollBack(Checkpoint checkpoint) {
  for (; changes.size() > checkpoint.changes; changes.pop_back())
    unknowns[changes.back().first] = std::move(changes.back().second);
  unknowns.resize(checkpoint.unknowns);
  assignments.resize(checkpoint.assignments);
}

void Store::commit() {
  changes.clear();
  history.insert(history.end(), assignments.begin(), assignments.end());
  assignments.clear();
}

void solver::forEachUnknown(const Equation &equation,
                            llvm::function_ref<void(Variable)> visit) {
  for (const Shape *side : {&equation.left, &equation.right}) {
    forEachVariable(*side, [&](Variable variable) {
      if (variable.isUnknown())
        visit(variable);
    });
  }
}
