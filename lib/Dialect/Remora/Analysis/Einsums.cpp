//===- Einsums.cpp - The atoms and operators of an einsum -----------------===//
//
// The explicit op knows only primitives that have an identity. With any other
// function, the terms become an array, which fusion removes again.
//
//===----------------------------------------------------------------------===//

#include "Einsums.h"
#include "Applications.h"
#include "Broadcasts.h"
#include "Expressions.h"
#include "Functions.h"
#include "Hints.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Axis = EinsumSpec::Axis;
using Slot = EinsumSpec::Slot;

Value inference::elaborateEinsum(ElaborationState &state, EinsumOp op,
                                 Scope &scope) {
  return EinsumElaborator(state, op,
                          llvm::cantFail(EinsumSpec::parse(op.getSpec())))
      .run(scope);
}

bool EinsumElaborator::chooseOperator(Operator &chosen, Entity function) {
  if (function.is(Pending::Builtin) && function.pending->types.empty()) {
    auto primitive = cast<PrimitiveOp>(function.pending->op);
    if (const Primitive *known = EinsumOp::findOperator(primitive.getName())) {
      chosen = {known->name,
                primitive.getFloatsOnly() ? atoms::floats : known->atoms};
      return true;
    }
  }
  if (function.is(Pending::Postponed))
    function = force(state, function, nullptr, loc);
  else if (function.pending)
    function.pending->isShared = true;
  chosen.atoms = atoms::anything;
  chosen.function = function;
  return function &&
         checkScalarFunction(state, function, "a function of einsum", loc);
}

/// Gives the operands one atom type; as in arithmetic, an integer that meets a
/// float is converted, and so is a real that meets a complex.
bool EinsumElaborator::matchAtoms() {
  auto getAtom = [&](Value array) { return unifier.typeOf(array).getAtom(); };
  auto isNarrower = [&](Value a, Value b) {
    auto isIn = [&](AtomSet set, Value array) {
      return set.includes(unifier.getPossible(getAtom(array)));
    };
    return llvm::any_of(
        std::array{atoms::inexact, atoms::complexes},
        [&](AtomSet set) { return isIn(set, b) && !isIn(set, a); });
  };
  // The first complex leads, or else the first float, or the first operand.
  size_t leader =
      llvm::max_element(call.values, isNarrower) - call.values.begin();
  Value first = call.values[leader];
  for (auto [operand, array] : llvm::enumerate(call.values)) {
    if (isNarrower(array, first) &&
        unifier.restrict(getAtom(array), atoms::numbers))
      array = state.promotions.promote(array, getAtom(first), loc);
    if (unifier.unify(getAtom(array), getAtom(first), loc))
      continue;
    reporter.error(loc,
                   "operand " + Twine(operand + 1) + " of einsum has type " +
                       unifier.show(unifier.typeOf(array)) + ", but operand " +
                       Twine(leader + 1) + " has type " +
                       unifier.show(unifier.typeOf(first)),
                   {suggestConversion(getAtom(array), getAtom(first)),
                    suggestUnboxing(getAtom(array)),
                    suggestUnboxing(getAtom(first))});
    return false;
  }
  return true;
}

bool EinsumElaborator::restrictAtoms(Value array, const Operator &needed) {
  Type atom = unifier.typeOf(array).getAtom();
  if (unifier.restrict(atom, needed.atoms))
    return true;
  reporter.error(loc,
                 "this einsum needs " + needed.name +
                     ", which is not defined on " + unifier.show(atom),
                 {atom.isInteger(1) ? "for Booleans, write (einsum or and ...)"
                                    : suggestUnboxing(atom)});
  return false;
}

/// The array of products, whose axes are `all`.
Value EinsumElaborator::buildTerms(ValueRange cells, const Slot &all) {
  if (!product.function)
    return EinsumOp::create(state.builder, loc,
                            einsum.derive(spec.operands, all), cells, "+",
                            product.name);
  Value terms;
  for (auto [slot, cell] : llvm::zip(spec.operands, cells)) {
    SizedEinsum view = einsum.derive(slot, all);
    Value factors = EinsumOp::create(state.builder, loc, view, cell);
    Call step{loc, getName(state, product.function), {terms, factors}};
    if (!(terms = terms ? apply(state, product.function, step) : factors))
      return nullptr;
    if (!unifier.equate(unifier.typeOf(terms).getShape(), view.getResult(),
                        loc))
      return reporter.error(loc, "the product of einsum must give a scalar");
  }
  return terms;
}

/// Applies the library's `reduce` along the leading axes, which are `reduced`.
Value EinsumElaborator::reduceTerms(Value terms, const Shape &reduced) {
  if (!reduced.hasKnownRank())
    return reporter.error(loc, "einsum cannot reduce the axes " +
                                   unifier.show(reduced) +
                                   ", of unknown rank, by this function");
  Pending *builtin = state.pendings.makeBuiltin(PrimitiveId::Reduce, loc,
                                                state.scopes.open(nullptr));
  for (size_t axis = 0; terms && axis < reduced.size(); ++axis) {
    Call step{loc, "reduce", {reduction.function, terms}};
    terms = apply(state, builtin, step);
  }
  return terms;
}

Value EinsumElaborator::build(ValueRange cells) {
  if (!product.function && spec.multiplies() &&
      !restrictAtoms(cells[0], product))
    return nullptr;
  auto buildTotals = [&](const SizedEinsum &whole, ValueRange arrays) -> Value {
    if (whole.spec.needsIdentity() && !restrictAtoms(arrays[0], reduction))
      return nullptr;
    return EinsumOp::create(state.builder, loc, whole, arrays, reduction.name,
                            product.name);
  };
  if (!reduction.function && !product.function)
    return buildTotals(einsum, cells);

  bool isPlain =
      spec.covers() && llvm::all_of(spec.result, [](const Axis &axis) {
        return axis.kind == Axis::Plain;
      });
  if (spec.has(Axis::Padded) || spec.has(Axis::Concatenated) ||
      (reduction.function && !isPlain))
    return reporter.error(
        loc, "this spec needs operators whose identities are known",
        {"those are + * min max and or bit-and bit-or bit-xor"});
  llvm::SmallBitVector kept = spec.getLabels(spec.result), dropped;
  for (const Slot &slot : spec.operands)
    dropped |= spec.getLabels(slot);
  dropped.reset(kept);
  Slot all;
  for (unsigned label : dropped.set_bits())
    all.push_back({Axis::Plain, {label}});
  Shape reduced = spec.instantiate(all, einsum.sizes);
  if (isPlain)
    llvm::append_range(all, spec.result);
  else
    for (unsigned label : kept.set_bits())
      all.push_back({Axis::Plain, {label}});

  Value terms = buildTerms(cells, all);
  if (!terms)
    return nullptr;
  return reduction.function
             ? reduceTerms(terms, unifier.resolve(reduced))
             : buildTotals(einsum.derive(all, spec.result), terms);
}

Value EinsumElaborator::run(Scope &scope) {
  for (auto [chosen, name] : {std::pair(&reduction, op.getReduction()),
                              std::pair(&product, op.getProduct())})
    *chosen = {name, EinsumOp::findOperator(name)->atoms};
  for (auto [chosen, function] :
       llvm::zip(std::array{&reduction, &product}, op.getFunctions()))
    if (!chooseOperator(*chosen, state.scopes.lookUp(function, scope)))
      return nullptr;
  if (!spec.multiplies())
    product = {"*"};
  if (!spec.needsIdentity())
    reduction = {"+"};
  for (Value array : op.getArrays())
    if (!call.values.emplace_back(forceOperand(state, array, scope)))
      return nullptr;
  if ((!product.function && !matchAtoms()) || !matchShapes())
    return nullptr;

  SmallVector<ArrayType> cells;
  bool lifts = false;
  for (auto [array, frame, slot] :
       llvm::zip(call.values, call.frames, spec.operands)) {
    lifts |= !unifier.resolve(frame).empty();
    cells.push_back(ArrayType::get(unifier.typeOf(array).getAtom(),
                                   spec.instantiate(slot, einsum.sizes)));
  }
  if (!lifts)
    return build(call.values);
  Value function = state.builder.buildFunction(
      cells, loc, [&](ValueRange arguments) { return build(arguments); });
  return function ? finishCall(state, function, call) : nullptr;
}
