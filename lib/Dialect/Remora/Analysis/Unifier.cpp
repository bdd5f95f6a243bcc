//===- Unifier.cpp - Unknowns in types ------------------------------------===//

#include "Unifier.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;
using runtime::Atom;

bool inference::containsType(Type type,
                             llvm::function_ref<bool(Type)> predicate) {
  auto contains = [&](Type inner) { return containsType(inner, predicate); };
  if (predicate(type))
    return true;
  if (auto array = dyn_cast<ArrayType>(type))
    return contains(array.getAtom());
  if (auto function = dyn_cast<FnType>(type))
    return llvm::any_of(function.getParameters(), contains) ||
           contains(function.getResult());
  if (auto record = dyn_cast<RecordType>(type))
    return llvm::any_of(record.getFields(), contains);
  auto quantified = dyn_cast<QuantifiedType>(type);
  return quantified && contains(quantified.getBody());
}

bool inference::isPolymorphic(Type atom) {
  auto type = dyn_cast<QuantifiedType>(atom);
  return type && type.getQuantifier() != Quantifier::Sigma;
}

bool inference::hasOpenRank(const Shape &shape) {
  return llvm::any_of(shape.getLetters(), [](const Letter &letter) {
    const auto *variable = std::get_if<Variable>(&letter);
    return variable && variable->isUnknown();
  });
}

Atom AtomBounds::getDefault() const {
  if (isLarge && largeDefault && allowed.includes(AtomSet::of(*largeDefault)))
    return *largeDefault;
  if (fallback && allowed.includes(AtomSet::of(*fallback)))
    return *fallback;
  return Atom(llvm::countr_zero(allowed.bits));
}

SmallVector<uintptr_t> AtomBounds::getKey() const {
  return {allowed.bits, uintptr_t(getDefault()), isLiteral, isLarge,
          largeDefault.has_value()};
}

Type Unifier::makeAtom(AtomBounds bounds) {
  atomUnknowns.push_back({bounds, tick(), nullptr});
  return VariableType::get(
      context, Variable::unknown(Sort::Atom, atomUnknowns.size() - 1));
}

Term Unifier::makeUnknown(Sort sort) {
  if (sort == Sort::Atom)
    return makeAtom();
  if (sort == Sort::Array)
    return Type(ArrayType::get(makeAtom(), makeShape()));
  return getTerm(context, solver.makeUnknown(sort));
}

Shape Unifier::makeDims(size_t rank) {
  Shape shape;
  while (shape.size() < rank)
    shape.append(Letter(Dim(solver.makeUnknown(Sort::Dim))));
  return shape;
}

Term Unifier::makeLike(Variable unknown) {
  if (unknown.getSort() == Sort::Atom)
    return makeAtom(atomUnknowns[unknown.getNumber()].bounds);
  Variable copy = solver.makeUnknown(unknown.getSort());
  if (std::optional<RowSolver::Provenance> like =
          rows.findProvenance(unknown)) {
    like->unknown = copy;
    rows.declare(*like);
  }
  return getTerm(context, copy);
}

Variable Unifier::makeUniversal(StringRef name) {
  Variable universal = Variable::named(
      *getSortOfName(name),
      (getSourceName(name) + Twine(renamingMark) + Twine(++universalCount))
          .str());
  forEachFreeVariable(getTerm(context, universal),
                      [&](Variable part) { solver.declareUniversal(part); });
  return universal;
}

Time Unifier::getTime(Variable variable) const {
  if (variable.isUnknown() && variable.getSort() == Sort::Atom)
    return atomUnknowns[variable.getNumber()].time;
  return solver.getTime(variable);
}

void Unifier::age(const Term &term, Time time) {
  forEachFreeVariable(resolve(term), [&](Variable variable) {
    if (!variable.isUnknown() || getTime(variable) <= time)
      return;
    if (variable.getSort() == Sort::Atom)
      atomUnknowns[variable.getNumber()].time = time;
    else
      solver.age(variable, time);
  });
}

Term Unifier::resolve(const Term &term) const {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    if (!variable.isUnknown())
      return std::nullopt;
    if (variable.getSort() == Sort::Dim)
      return solver.resolve(Dim(variable));
    if (variable.getSort() == Sort::Shape)
      return solver.resolve(Shape{variable});
    Type solution = atomUnknowns[variable.getNumber()].solution;
    return solution ? std::optional<Term>(resolve(solution)) : std::nullopt;
  });
}

Type Unifier::resolve(Type type) const {
  return std::get<Type>(resolve(Term(type)));
}

ArrayType Unifier::resolve(ArrayType type) const {
  return cast<ArrayType>(resolve(Type(type)));
}

Type Unifier::follow(Type atom) const {
  while (auto type = dyn_cast<VariableType>(atom)) {
    Variable variable = type.getVariable();
    if (!variable.isUnknown() || !atomUnknowns[variable.getNumber()].solution)
      break;
    atom = atomUnknowns[variable.getNumber()].solution;
  }
  return atom;
}

Unifier::AtomUnknown *Unifier::findUnknown(Type atom) {
  auto type = dyn_cast<VariableType>(follow(atom));
  if (!type || !type.getVariable().isUnknown())
    return nullptr;
  return &atomUnknowns[type.getVariable().getNumber()];
}

AtomBounds *Unifier::getBounds(Type atom) {
  AtomUnknown *unknown = findUnknown(atom);
  return unknown ? &unknown->bounds : nullptr;
}

AtomSet Unifier::getPossible(Type atom) {
  AtomBounds *bounds = getBounds(atom);
  return bounds ? bounds->allowed : AtomSet::of(follow(atom));
}

void Unifier::applyDefaults(Type type) {
  forEachFreeVariable(resolve(type), [&](Variable variable) {
    if (variable.getSort() != Sort::Atom)
      return;
    if (AtomUnknown *unknown =
            findUnknown(VariableType::get(context, variable))) {
      unknown->solution = getAtomType(context, unknown->bounds.getDefault());
      changedAtoms.push_back(VariableType::get(context, variable));
    }
  });
}

std::string Unifier::show(const Term &term) {
  auto pickDefault = [&](Variable variable) -> std::optional<Term> {
    if (!variable.isUnknown() || variable.getSort() != Sort::Atom)
      return std::nullopt;
    const AtomBounds &bounds = atomUnknowns[variable.getNumber()].bounds;
    if (bounds.allowed == atoms::anything)
      return std::nullopt;
    return getAtomType(context, bounds.getDefault());
  };
  return toSource(substituteTerm(resolve(term), pickDefault), Audience::Person);
}

bool Unifier::restrict(Type atom, AtomSet allowed) {
  conflict.reset();
  AtomSet common = getPossible(atom) & allowed;
  if (AtomBounds *bounds = getBounds(atom);
      bounds && !common.empty() && common != bounds->allowed) {
    bounds->allowed = common;
    changedAtoms.push_back(follow(atom));
  }
  return !common.empty();
}

bool Unifier::assign(Type unknown, Type atom) {
  AtomUnknown &target = *findUnknown(unknown);
  if (!restrict(atom, target.bounds.allowed))
    return false;
  if (AtomBounds *other = getBounds(atom)) {
    other->isLiteral |= target.bounds.isLiteral;
    other->isLarge |= target.bounds.isLarge;
    if (!other->largeDefault)
      other->largeDefault = target.bounds.largeDefault;
    if (!other->fallback)
      other->fallback = target.bounds.fallback;
  }
  bool isValid = true;
  forEachFreeVariable(resolve(atom), [&](Variable variable) {
    if (variable.isNamed() && getTime(variable) > target.time)
      conflict = {Solver::Conflict::Escape, 0, variable};
    isValid &=
        !conflict && variable != cast<VariableType>(unknown).getVariable();
  });
  if (isValid) {
    age(atom, target.time);
    changedAtoms.push_back(follow(unknown));
    target.solution = atom;
  }
  return isValid;
}

bool Unifier::equate(const Shape &left, const Shape &right, Location loc) {
  conflict.reset();
  if (left == right)
    return true;
  if (origins.empty() || origins.back() != loc)
    origins.push_back(loc);
  conflict = solver.equate(left, right, origins.size() - 1);
  return !conflict;
}

bool Unifier::unifyEach(ArrayRef<ArrayType> left, ArrayRef<ArrayType> right,
                        Location loc) {
  return llvm::equal(left, right,
                     [&](Type a, Type b) { return unify(a, b, loc); });
}

bool Unifier::unify(Type left, Type right, Location loc) {
  conflict.reset();
  left = follow(left);
  right = follow(right);
  if (left == right)
    return true;
  // Solving the younger unknown keeps chains of solutions short.
  AtomUnknown *leftUnknown = findUnknown(left),
              *rightUnknown = findUnknown(right);
  if (leftUnknown && (!rightUnknown || leftUnknown > rightUnknown))
    return assign(left, right);
  if (rightUnknown)
    return assign(right, left);
  if (left.getTypeID() != right.getTypeID())
    return false;

  if (auto a = dyn_cast<ArrayType>(left)) {
    auto b = cast<ArrayType>(right);
    return unify(a.getAtom(), b.getAtom(), loc) &&
           equate(a.getShape(), b.getShape(), loc);
  }
  if (auto a = dyn_cast<FnType>(left)) {
    auto b = cast<FnType>(right);
    return unifyEach(a.getParameters(), b.getParameters(), loc) &&
           unify(a.getResult(), b.getResult(), loc);
  }
  if (auto a = dyn_cast<RecordType>(left)) {
    auto b = cast<RecordType>(right);
    return a.getNames() == b.getNames() &&
           unifyEach(a.getFields(), b.getFields(), loc);
  }
  auto a = dyn_cast<QuantifiedType>(left), b = dyn_cast<QuantifiedType>(right);
  if (!a || a.getQuantifier() != b.getQuantifier() ||
      a.getSorts() != b.getSorts())
    return false;
  std::vector<Term> universals;
  for (Sort sort : a.getSorts())
    universals.push_back(getTerm(context, makeUniversal(getDefaultName(sort))));
  bool areEqual =
      unify(instantiate(a, universals), instantiate(b, universals), loc);
  // An escape of one of these would be a puzzling way to put the mismatch.
  conflict.reset();
  return areEqual;
}
