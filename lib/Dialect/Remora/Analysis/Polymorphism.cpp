//===- Polymorphism.cpp - Quantifiers and subtyping -----------------------===//

#include "Polymorphism.h"
#include "Data.h"
#include "Expressions.h"
#include "Functions.h"
#include "Transfinite.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static Value abstract(ElaborationState &state, Quantifier quantifier,
                      ArrayRef<Variable> binders, Time before, Location loc,
                      llvm::function_ref<Value()> body) {
  Unifier &unifier = state.unifier;
  DraftBuilder &builder = state.builder;
  ArrayAttr names = getBindsAttr(state.context, binders);
  Operation *op =
      quantifier == Quantifier::Forall
          ? TypeFnOp::create(builder, loc, builder.getPlaceholder(), names)
          : IndexFnOp::create(builder, loc, builder.getPlaceholder(), names);
  Value value =
      builder.fillRegion(op->getRegion(0), {}, [&](Block &) { return body(); });
  if (!value || !state.rows.close(before))
    return nullptr;
  // Once the binders are nameless, an unknown could no longer refer to them.
  unifier.age(unifier.typeOf(value), before);
  op->getResult(0).setType(
      ArrayType::get(quantify(quantifier, binders, unifier.typeOf(value))));
  return op->getResult(0);
}

Value inference::elaborateAbstraction(ElaborationState &state, Operation *op,
                                      Scope &scope, Type hint) {
  Quantifier quantifier =
      isa<TypeFnOp>(op) ? Quantifier::Forall : Quantifier::Pi;
  Scope &inner = state.scopes.open(&scope);
  Time before = state.unifier.tick();
  SmallVector<Variable> binders =
      state.scopes.bindUniversals(op->getAttrOfType<ArrayAttr>("binds"), inner);
  auto terms = llvm::map_to_vector<1>(
      binders, [&](Variable binder) { return getTerm(state.context, binder); });
  QuantifiedType expected = hint ? asQuantified(hint, quantifier) : nullptr;
  Type bodyHint;
  if (expected &&
      llvm::equal(expected.getSorts(), llvm::map_range(terms, getSort)))
    bodyHint = instantiate(expected, terms).getAtom();
  return abstract(state, quantifier, binders, before, op->getLoc(), [&] {
    return force(state, elaborateBlock(state, op->getRegion(0).front(), inner),
                 bodyHint, op->getLoc());
  });
}

bool inference::fitSorts(ElaborationState &state, std::vector<Term> &terms,
                         ArrayRef<Sort> sorts, StringRef owner, Location loc) {
  static constexpr const char *sortNames[] = {"a dimension", "a shape",
                                              "an atom type", "an array type"};
  if (terms.size() != sorts.size()) {
    auto names = llvm::map_range(
        sorts, [](Sort sort) { return sortNames[size_t(sort)]; });
    std::string wanted = sorts.empty() ? "nothing" : llvm::join(names, ", ");
    state.reporter.error(loc, owner + " takes " + Twine(sorts.size()) +
                                  " here (" + wanted + "), but is given " +
                                  Twine(terms.size()));
    return false;
  }
  for (auto [term, sort] : llvm::zip(terms, sorts)) {
    if (sort == Sort::Array && getSort(term) == Sort::Atom)
      term = Type(ArrayType::get(std::get<Type>(term)));
    if (sort == Sort::Atom && getSort(term) == Sort::Array)
      if (auto array = cast<ArrayType>(std::get<Type>(term)); array.isScalar())
        term = array.getAtom();
    if (getSort(term) != sort) {
      state.reporter.error(loc, owner + " needs " + sortNames[size_t(sort)] +
                                    " here, but " + state.unifier.show(term) +
                                    " is " + sortNames[size_t(getSort(term))]);
      return false;
    }
  }
  return true;
}

Entity inference::elaborateInstantiation(ElaborationState &state, Operation *op,
                                         Scope &scope) {
  Unifier &unifier = state.unifier;
  Location loc = op->getLoc();
  bool ofTypes = isa<TypeAppOp>(op);
  std::vector<Term> terms = getTerms(op->getAttrOfType<ArrayAttr>("terms"));
  for (Term &term : terms)
    term = scope.translate(term);
  Entity function = state.scopes.lookUp(op->getOperand(0), scope);

  if (function.is(Pending::Builtin) &&
      (ofTypes ? function.pending->types : function.pending->indices).empty()) {
    const Primitive &primitive =
        cast<PrimitiveOp>(function.pending->op).getPrimitive();
    SmallVector<Sort> sorts;
    for (Variable variable : primitive.getVariables())
      if (isIndexSort(variable.getSort()) != ofTypes)
        sorts.push_back(variable.getSort());
    // Figure 4.3 of the dissertation gives reduce no frame to lift over.
    if (!ofTypes && primitive.id == PrimitiveId::Reduce && terms.size() == 2)
      terms.insert(terms.begin() + 1, Shape());
    if (!fitSorts(state, terms, sorts, primitive.name, loc))
      return nullptr;
    Pending *builtin =
        state.pendings.make(Pending::Builtin, function.pending->op, scope);
    builtin->types = ofTypes ? terms : function.pending->types;
    builtin->indices = ofTypes ? function.pending->indices : terms;
    return builtin;
  }

  Value value = force(state, function, nullptr, loc);
  if (!value)
    return nullptr;
  Type atom = unifier.typeOf(value).getAtom();
  QuantifiedType type =
      asQuantified(atom, ofTypes ? Quantifier::Forall : Quantifier::Pi);
  if (!type)
    return state.reporter.error(
        loc, Twine(ofTypes ? "t-app needs a Forall" : "i-app needs a Pi") +
                 ", but this has type " + unifier.show(unifier.typeOf(value)));
  StringRef name = getName(state, value);
  if (!fitSorts(state, terms, type.getSorts(),
                name.empty() ? "this function" : name, loc))
    return nullptr;
  return state.builder.buildInstantiation(value, terms, loc);
}

Value inference::generalize(ElaborationState &state, Entity entity,
                            QuantifiedType type, Location loc,
                            OnMismatch onMismatch) {
  Time before = state.unifier.tick();
  SmallVector<Variable> binders;
  std::vector<Term> terms;
  for (auto [position, sort] : llvm::enumerate(type.getSorts())) {
    std::string number = position ? std::to_string(position + 1) : "";
    binders.push_back(
        state.unifier.makeUniversal(getDefaultName(sort).str() + number));
    terms.push_back(getTerm(state.context, binders.back()));
  }
  return abstract(state, type.getQuantifier(), binders, before, loc, [&] {
    return check(state, entity, instantiate(type, terms), loc, onMismatch);
  });
}

Value inference::coerce(ElaborationState &state, Value value, Type atom,
                        Location loc, OnMismatch onMismatch) {
  Unifier &unifier = state.unifier;
  DraftBuilder &builder = state.builder;
  ArrayType actual = unifier.typeOf(value);
  atom = unifier.resolve(atom);
  if (actual.getAtom() == atom)
    return value;
  if (Value ordinal =
          isOrdinalType(atom) ? convertToOrdinal(state, value, loc) : nullptr)
    return ordinal;
  auto reportWhole = [&](ArrayType) { onMismatch(actual); };
  // Conversions are written for one atom, and lifted over an array of them.
  auto convertEach = [&](llvm::function_ref<Value(Value)> convert) -> Value {
    if (actual.isScalar())
      return convert(value);
    Value converter = builder.buildFunction(
        ArrayType::get(actual.getAtom()), loc,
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
      return generalize(state, each, cast<QuantifiedType>(atom), loc,
                        reportWhole);
    });
  if (isPolymorphic(actual.getAtom()) &&
      unifier.getPossible(atom) != atoms::anything)
    return coerce(state, builder.instantiateFully(value, loc), atom, loc,
                  reportWhole);

  if (differInFieldOrder(actual.getAtom(), atom))
    return convertEach([&](Value record) {
      return rebuildRecord(state, record, cast<RecordType>(atom), loc,
                           [&](Value field, ArrayType wanted) {
                             return check(state, field, wanted, loc,
                                          reportWhole);
                           });
    });

  auto have = dyn_cast<FnType>(actual.getAtom()), want = dyn_cast<FnType>(atom);
  if (have && want &&
      have.getParameters().size() == want.getParameters().size() &&
      (containsType(have, isPolymorphic) || containsType(want, isPolymorphic)))
    return convertEach([&](Value function) {
      return builder.buildFunction(
          want.getParameters(), loc, [&](ValueRange given) -> Value {
            SmallVector<Value> arguments;
            for (auto [argument, cell] : llvm::zip(given, have.getParameters()))
              if (!arguments.emplace_back(
                      check(state, argument, cell, loc, reportWhole)))
                return nullptr;
            Value result = ApplyOp::create(builder, loc, have.getResult(),
                                           function, arguments);
            return check(state, result, want.getResult(), loc, reportWhole);
          });
    });

  if (unifier.unify(actual.getAtom(), atom, loc))
    return value;
  onMismatch(actual);
  return nullptr;
}

Value inference::check(ElaborationState &state, Entity entity,
                       ArrayType expected, Location loc,
                       OnMismatch onMismatch) {
  Unifier &unifier = state.unifier;
  Value value = force(state, entity, expected.getAtom(), loc);
  if (value)
    value = coerce(state, value, expected.getAtom(), loc, onMismatch);
  if (!value || unifier.equate(unifier.typeOf(value).getShape(),
                               expected.getShape(), loc))
    return value;
  onMismatch(unifier.typeOf(value));
  return nullptr;
}
