//===- Builtins.cpp - Primitives and mixed arithmetic ---------------------===//

#include "Builtins.h"
#include "Applications.h"
#include "Expressions.h"
#include "Functions.h"
#include "Hints.h"
#include "Messages.h"
#include "Widening.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value inference::buildBuiltin(ElaborationState &state, Pending &builtin,
                              const Primitive &primitive, Location loc) {
  Unifier &unifier = state.unifier;
  std::vector<Term> terms;
  auto nextType = builtin.types.begin(), nextIndex = builtin.indices.begin();
  for (Variable variable : primitive.getVariables()) {
    bool isType = !isIndexSort(variable.getSort());
    auto &next = isType ? nextType : nextIndex;
    terms.push_back(next != (isType ? builtin.types : builtin.indices).end()
                        ? *next++
                        : unifier.makeUnknown(variable.getSort()));
  }
  AtomSet allowed = cast<PrimitiveOp>(builtin.op).getFloatsOnly()
                        ? atoms::floats
                        : primitive.atoms;
  if (allowed != atoms::anything && !isOnOrdinals(primitive.id, terms) &&
      !unifier.restrict(std::get<Type>(terms[0]), allowed))
    return state.reporter.error(loc, primitive.name + " is not defined on " +
                                         unifier.show(terms[0]));
  if (primitive.target && exceedsInt(*primitive.target))
    if (AtomBounds *bounds = unifier.getBounds(std::get<Type>(terms[0])))
      bounds->largeDefault = primitive.target;
  Type real = primitive.mentionsRealType()
                  ? state.promotions.makeRealType(std::get<Type>(terms[0]))
                  : nullptr;
  return PrimitiveOp::create(
      state.builder, loc,
      ArrayType::get(primitive.instantiate(state.context, terms, real)),
      primitive, terms);
}

static bool prepareHigherOrder(ElaborationState &state, Call &call,
                               ArrayRef<ArrayType> cells) {
  Unifier &unifier = state.unifier;
  auto takesFunction = [](ArrayType cell) {
    return isa<FnType>(cell.getAtom());
  };
  if (llvm::none_of(cells, takesFunction))
    return true;
  bool wantsPolymorphic = false;
  for (auto [position, argument] : llvm::enumerate(call.arguments)) {
    if (!takesFunction(cells[position]))
      continue;
    SmallVector<Type> written;
    if (argument.value && !getRanks(state, argument) &&
        unifier.getPossible(unifier.typeOf(argument.value).getAtom()) !=
            atoms::anything) {
      state.reporter.error(call.loc,
                           describeArgument(state.draft, call, position) +
                               " must be a function, but has type " +
                               unifier.show(unifier.typeOf(argument.value)),
                           {suggestUsage(state.draft, call)});
      return false;
    }
    if (auto type =
            argument.value
                ? dyn_cast<FnType>(unifier.typeOf(argument.value).getAtom())
                : nullptr)
      llvm::append_range(written, type.getParameters());
    else if (argument.pending && isa<FnOp>(argument.pending->op))
      llvm::append_range(written,
                         argument.pending->op->getRegion(0).getArgumentTypes());
    wantsPolymorphic |= llvm::any_of(
        written, [](Type type) { return containsType(type, isPolymorphic); });
  }
  // A loop's state has one type, so a polymorphic function that starts it is
  // instantiated, unless the step asks for it as it is.
  for (auto [argument, cell] : llvm::zip(call.arguments, cells))
    if (argument.value && !takesFunction(cell) && !wantsPolymorphic &&
        unifier.getBounds(cell.getAtom()))
      argument = state.builder.instantiateFully(argument.value, call.loc);
  return true;
}

static bool promoteOperands(ElaborationState &state, Call &call) {
  Unifier &unifier = state.unifier;
  struct Operand {
    Type atom;
    /// A complex counts as a float too.
    bool isFloat, isComplex, isInteger, isLiteral;
    /// A literal that has no other use, and so can simply take the other's
    /// type.
    bool isFresh;
  } operands[2];
  for (auto [operand, argument] : llvm::zip(operands, call.arguments)) {
    operand.isFresh = argument.is(Pending::Number);
    if (!(argument = force(state, argument, nullptr, call.loc)))
      return false;
    operand.atom = unifier.typeOf(argument.value).getAtom();
    AtomSet possible = unifier.getPossible(operand.atom);
    // Anything but a number is reported when the operands are matched.
    if ((possible & atoms::numbers).empty())
      return true;
    AtomBounds *bounds = unifier.getBounds(operand.atom);
    operand.isFloat = atoms::inexact.includes(possible);
    operand.isComplex = atoms::complexes.includes(possible);
    operand.isInteger = atoms::integers.includes(possible);
    operand.isLiteral = bounds && bounds->isLiteral;
  }
  auto convert = [&](unsigned position, Type atom) {
    if (operands[position].isFresh) {
      unifier.unify(operands[position].atom, atom, call.loc);
      return;
    }
    unifier.restrict(operands[position].atom, atoms::numbers);
    call.arguments[position] = state.promotions.promote(
        call.arguments[position].value, atom, call.loc);
  };
  // An open operand that nothing else decides takes the other's type.
  auto leanTowards = [&](const Operand &open, const Operand &other) {
    if (AtomBounds *bounds = unifier.getBounds(open.atom);
        bounds && !open.isLiteral)
      bounds->fallback = other.isFloat && !asBaseAtom(other.atom)
                             ? runtime::Atom::Float
                             : asBaseAtom(other.atom);
  };

  auto &[left, right] = operands;
  bool isDivision = call.primitive->id == PrimitiveId::Divide;
  if (left.isComplex != right.isComplex) {
    unsigned other = left.isComplex ? 1 : 0;
    convert(other, operands[1 - other].atom);
  } else if (left.isFloat != right.isFloat) {
    unsigned other = left.isFloat ? 1 : 0;
    const Operand &floating = left.isFloat ? left : right;
    leanTowards(operands[other], floating);
    convert(other, floating.atom);
  } else if (!left.isFloat &&
             (isDivision || call.primitive->id == PrimitiveId::MakeComplex)) {
    bool areIntegers = left.isInteger && right.isInteger;
    if (areIntegers && isDivision &&
        !unifier.unify(left.atom, right.atom, call.loc)) {
      call.values[0] = call.arguments[0].value;
      reportAtoms(state.draft, call, 1, unifier.typeOf(call.arguments[1].value),
                  left.atom);
      return false;
    }
    Type quotient =
        areIntegers ? state.builder.getF64Type()
                    : unifier.makeAtom({atoms::inexact, /*isLiteral=*/true});
    convert(0, quotient);
    convert(1, quotient);
  } else if (left.isInteger != right.isInteger) {
    unsigned integer = left.isInteger ? 0 : 1;
    const Operand &open = left.isInteger ? right : left;
    if (!open.isLiteral) {
      unifier.restrict(open.atom, atoms::numbers);
      leanTowards(open, operands[integer]);
      convert(integer, open.atom);
    }
  }
  return true;
}

Value inference::applyBuiltin(ElaborationState &state, Pending &builtin,
                              Call &call) {
  Unifier &unifier = state.unifier;
  auto op = cast<PrimitiveOp>(builtin.op);
  call.primitive = &op.getPrimitive();
  if (call.primitive->id == PrimitiveId::Reduce && call.arguments.size() == 3)
    call.primitive = &getPrimitive(PrimitiveId::ReduceFrom);
  if (llvm::is_contained({PrimitiveId::Widen, PrimitiveId::Narrow},
                         call.primitive->id))
    return applyWidening(state, call);
  if (call.primitive->id == PrimitiveId::MakeComplex &&
      call.arguments.size() == 1 && builtin.types.empty())
    call.primitive = &getConversion(Atom::Complex);
  if (call.primitive->family == Primitive::Promoting && builtin.types.empty() &&
      !op.getFloatsOnly() &&
      (!checkArity(state, call, 2) || !promoteOperands(state, call)))
    return nullptr;

  Value function = buildBuiltin(state, builtin, *call.primitive, call.loc);
  if (!function)
    return nullptr;
  ArrayRef<ArrayType> cells =
      cast<FnType>(getArrayType(function).getAtom()).getParameters();
  // With no seed, only the operator's own rank splits an item into a frame of
  // cells.
  auto splitItems = [&] {
    if (!llvm::is_contained({PrimitiveId::Reduce, PrimitiveId::InclusiveScan},
                            call.primitive->id))
      return;
    std::vector<Term> terms =
        getTerms(function.getDefiningOp<PrimitiveOp>().getTerms());
    const Shape &frame = std::get<Shape>(terms[2]),
                &cell = std::get<Shape>(terms[3]);
    if (!hasOpenRank(unifier.resolve(cell)))
      return;
    Entity &combine = call.arguments[0];
    if (combine.is(Pending::Postponed) && !isa<FnOp>(combine.pending->op))
      combine = force(state, combine, nullptr, call.loc);
    std::optional<Ranks> ranks =
        combine ? getRanks(state, combine) : std::nullopt;
    if (!ranks || ranks->empty() || ranks->front() == FnOp::wholeArray ||
        !unifier.equate(cell, unifier.makeDims(ranks->front()), call.loc))
      unifier.equate(frame, {}, call.loc);
  };
  if (!checkArity(state, call, cells.size()) ||
      !prepareHigherOrder(state, call, cells) ||
      !matchArguments(state, call, cells, splitItems))
    return nullptr;
  state.promotions.followLinks();
  return finishCall(state, function, call);
}

Value inference::applyAt(ElaborationState &state, PrimitiveId id,
                         ArrayRef<Term> terms, Call &call) {
  const Primitive &primitive = getPrimitive(id);
  call.values.resize(call.arguments.size());
  call.frames.resize(call.arguments.size());
  return applyValue(state,
                    PrimitiveOp::create(state.builder, call.loc,
                                        ArrayType::get(primitive.instantiate(
                                            state.context, terms)),
                                        primitive, terms),
                    call);
}
