//===- Polymorphism.cpp - Quantifiers and subtyping -----------------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

bool inference::isPolymorphic(Type atom) {
  auto type = dyn_cast<QuantifiedType>(atom);
  return type && type.getQuantifier() != Quantifier::Sigma;
}

Value Elaborator::abstract(Quantifier quantifier, ArrayRef<Variable> binders,
                           Time before, Location loc,
                           llvm::function_ref<Value()> body) {
  ArrayAttr names = getBindsAttr(context, binders);
  Operation *op = quantifier == Quantifier::Forall
                      ? TypeFnOp::create(builder, loc, placeholder, names)
                      : IndexFnOp::create(builder, loc, placeholder, names);
  Value value =
      fillRegion(op->getRegion(0), {}, [&](Block &) { return body(); });
  if (!value || !accept(rows.close(before)))
    return nullptr;
  // Once the binders are nameless, an unknown could no longer refer to them.
  unifier.age(typeOf(value), before);
  op->getResult(0).setType(
      ArrayType::get(quantify(quantifier, binders, typeOf(value))));
  return op->getResult(0);
}

Value Elaborator::elaborateAbstraction(Operation *op, Scope &scope, Type hint) {
  Quantifier quantifier =
      isa<TypeFnOp>(op) ? Quantifier::Forall : Quantifier::Pi;
  Scope &inner = openScope(&scope);
  Time before = unifier.tick();
  SmallVector<Variable> binders =
      bindUniversals(op->getAttrOfType<ArrayAttr>("binds"), inner);
  auto terms = llvm::map_to_vector<1>(
      binders, [&](Variable binder) { return getTerm(context, binder); });
  QuantifiedType expected = hint ? asQuantified(hint, quantifier) : nullptr;
  Type bodyHint;
  if (expected &&
      llvm::equal(expected.getSorts(), llvm::map_range(terms, getSort)))
    bodyHint = instantiate(expected, terms).getAtom();
  return abstract(quantifier, binders, before, op->getLoc(), [&] {
    return force(elaborateBlock(op->getRegion(0).front(), inner), bodyHint,
                 op->getLoc());
  });
}

bool Elaborator::fitSorts(std::vector<Term> &terms, ArrayRef<Sort> sorts,
                          StringRef owner, Location loc) {
  static constexpr const char *sortNames[] = {"a dimension", "a shape",
                                              "an atom type", "an array type"};
  if (terms.size() != sorts.size()) {
    auto names = llvm::map_range(
        sorts, [](Sort sort) { return sortNames[size_t(sort)]; });
    std::string wanted = sorts.empty() ? "nothing" : llvm::join(names, ", ");
    reporter.error(loc, owner + " takes " + Twine(sorts.size()) + " here (" +
                            wanted + "), but is given " + Twine(terms.size()));
    return false;
  }
  for (auto [term, sort] : llvm::zip(terms, sorts)) {
    if (sort == Sort::Array && getSort(term) == Sort::Atom)
      term = Type(ArrayType::get(std::get<Type>(term)));
    if (sort == Sort::Atom && getSort(term) == Sort::Array)
      if (auto array = cast<ArrayType>(std::get<Type>(term)); array.isScalar())
        term = array.getAtom();
    if (getSort(term) != sort) {
      reporter.error(loc, owner + " needs " + sortNames[size_t(sort)] +
                              " here, but " + unifier.show(term) + " is " +
                              sortNames[size_t(getSort(term))]);
      return false;
    }
  }
  return true;
}

Value Elaborator::buildInstantiation(Value value, ArrayRef<Term> terms,
                                     Location loc) {
  ArrayType type = typeOf(value);
  auto quantified = cast<QuantifiedType>(type.getAtom());
  ArrayType result = instantiate(quantified, terms).inFrame(type.getShape());
  ArrayAttr attribute = getTermsAttr(context, terms);
  if (quantified.getQuantifier() == Quantifier::Forall)
    return TypeAppOp::create(builder, loc, result, value, attribute);
  return IndexAppOp::create(builder, loc, result, value, attribute);
}

Entity Elaborator::elaborateInstantiation(Operation *op, Scope &scope) {
  Location loc = op->getLoc();
  bool ofTypes = isa<TypeAppOp>(op);
  std::vector<Term> terms = getTerms(op->getAttrOfType<ArrayAttr>("terms"));
  for (Term &term : terms)
    term = translate(term, scope);
  Entity function = lookUp(op->getOperand(0), scope);

  if (function.is(Pending::Builtin) &&
      (ofTypes ? function.pending->types : function.pending->indices).empty()) {
    const Primitive &primitive =
        cast<PrimitiveOp>(function.pending->op).getPrimitive();
    SmallVector<Sort> sorts;
    for (Variable variable : primitive.getVariables())
      if ((variable.getSort() > Sort::Shape) == ofTypes)
        sorts.push_back(variable.getSort());
    // Figure 4.3 of the dissertation gives reduce no frame to lift over.
    if (!ofTypes && primitive.id == PrimitiveId::Reduce && terms.size() == 2)
      terms.insert(terms.begin() + 1, Shape());
    if (!fitSorts(terms, sorts, primitive.name, loc))
      return nullptr;
    Pending *builtin =
        makePending(Pending::Builtin, function.pending->op, scope);
    builtin->types = ofTypes ? terms : function.pending->types;
    builtin->indices = ofTypes ? function.pending->indices : terms;
    return builtin;
  }

  Value value = force(function, nullptr, loc);
  if (!value)
    return nullptr;
  Type atom = typeOf(value).getAtom();
  QuantifiedType type =
      asQuantified(atom, ofTypes ? Quantifier::Forall : Quantifier::Pi);
  if (!type)
    return reporter.error(
        loc, Twine(ofTypes ? "t-app needs a Forall" : "i-app needs a Pi") +
                 ", but this has type " + unifier.show(typeOf(value)));
  StringRef name = getName(value);
  if (!fitSorts(terms, type.getSorts(), name.empty() ? "this function" : name,
                loc))
    return nullptr;
  return buildInstantiation(value, terms, loc);
}

Value Elaborator::instantiateFully(Value value, Location loc) {
  while (isPolymorphic(typeOf(value).getAtom())) {
    std::vector<Term> unknowns;
    for (Sort sort : cast<QuantifiedType>(typeOf(value).getAtom()).getSorts())
      unknowns.push_back(unifier.makeUnknown(sort));
    value = buildInstantiation(value, unknowns, loc);
  }
  return value;
}

Value Elaborator::generalize(Entity entity, QuantifiedType type, Location loc,
                             OnMismatch onMismatch) {
  Time before = unifier.tick();
  SmallVector<Variable> binders;
  std::vector<Term> terms;
  for (auto [position, sort] : llvm::enumerate(type.getSorts())) {
    std::string number = position ? std::to_string(position + 1) : "";
    binders.push_back(
        unifier.makeUniversal(getDefaultName(sort).str() + number));
    terms.push_back(getTerm(context, binders.back()));
  }
  return abstract(type.getQuantifier(), binders, before, loc, [&] {
    return check(entity, instantiate(type, terms), loc, onMismatch);
  });
}

Value Elaborator::coerce(Value value, Type atom, Location loc,
                         OnMismatch onMismatch) {
  ArrayType actual = typeOf(value);
  atom = unifier.resolve(atom);
  if (actual.getAtom() == atom)
    return value;
  if (Value ordinal =
          isOrdinalType(atom) ? convertToOrdinal(value, loc) : nullptr)
    return ordinal;
  auto reportWhole = [&](ArrayType) { onMismatch(actual); };
  // Conversions are written for one atom, and lifted over an array of them.
  auto convertEach = [&](llvm::function_ref<Value(Value)> convert) -> Value {
    if (actual.isScalar())
      return convert(value);
    Value converter =
        buildFunction(ArrayType::get(actual.getAtom()), loc,
                      [&](ValueRange each) { return convert(each[0]); });
    if (!converter)
      return nullptr;
    return ApplyOp::create(builder, loc,
                           ArrayType::get(atom, actual.getShape()), converter,
                           value);
  };

  bool isOpen = unifier.getBounds(actual.getAtom());
  if (isPolymorphic(atom) && !isOpen)
    return convertEach([&](Value each) {
      return generalize(each, cast<QuantifiedType>(atom), loc, reportWhole);
    });
  if (isPolymorphic(actual.getAtom()) &&
      unifier.getPossible(atom) != atoms::anything)
    return coerce(instantiateFully(value, loc), atom, loc, reportWhole);

  if (differInFieldOrder(actual.getAtom(), atom))
    return convertEach([&](Value record) {
      return rebuildRecord(record, cast<RecordType>(atom), loc,
                           [&](Value field, ArrayType wanted) {
                             return check(field, wanted, loc, reportWhole);
                           });
    });

  auto have = dyn_cast<FnType>(actual.getAtom()), want = dyn_cast<FnType>(atom);
  if (have && want &&
      have.getParameters().size() == want.getParameters().size() &&
      (containsType(have, isPolymorphic) || containsType(want, isPolymorphic)))
    return convertEach([&](Value function) {
      return buildFunction(
          want.getParameters(), loc, [&](ValueRange given) -> Value {
            SmallVector<Value> arguments;
            for (auto [argument, cell] : llvm::zip(given, have.getParameters()))
              if (!arguments.emplace_back(
                      check(argument, cell, loc, reportWhole)))
                return nullptr;
            Value result = ApplyOp::create(builder, loc, have.getResult(),
                                           function, arguments);
            return check(result, want.getResult(), loc, reportWhole);
          });
    });

  if (unifier.unify(actual.getAtom(), atom, loc))
    return value;
  onMismatch(actual);
  return nullptr;
}

Value Elaborator::check(Entity entity, ArrayType expected, Location loc,
                        OnMismatch onMismatch) {
  Value value = force(entity, expected.getAtom(), loc);
  if (value)
    value = coerce(value, expected.getAtom(), loc, onMismatch);
  if (!value ||
      unifier.equate(typeOf(value).getShape(), expected.getShape(), loc))
    return value;
  onMismatch(typeOf(value));
  return nullptr;
}
