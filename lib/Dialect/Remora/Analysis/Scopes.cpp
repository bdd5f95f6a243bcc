//===- Scopes.cpp - What the names of the source stand for ----------------===//

#include "Scopes.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Term Scope::translate(const Term &term) const {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    for (const Scope *outer = this; outer; outer = outer->parent)
      for (auto &[binder, meaning] : outer->variables)
        if (binder == getBinder(variable))
          return meaning;
    return std::nullopt;
  });
}

ArrayType Scope::translate(ArrayType type) const {
  return cast<ArrayType>(std::get<Type>(translate(Term(type))));
}

Scope &Scopes::open(Scope *parent) {
  scopes.emplace_back().parent = parent;
  return scopes.back();
}

Entity Scopes::lookUp(Value value, Scope &scope) {
  for (Scope *outer = &scope; outer; outer = outer->parent)
    if (auto found = outer->values.find(value); found != outer->values.end())
      return found->second;
  return reporter.error(
      value.getLoc(),
      "inference needs each value to be defined above its uses");
}

SmallVector<Variable> Scopes::bindUniversals(ArrayAttr names, Scope &scope) {
  SmallVector<Variable> universals;
  for (Variable binder : getBinders(names)) {
    universals.push_back(unifier.makeUniversal(binder.getName()));
    scope.variables.emplace_back(binder, getTerm(context, universals.back()));
  }
  return universals;
}
