//===- Builtins.cpp - Primitives and mixed arithmetic ---------------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static AtomSet getAllowedAtoms(PrimitiveOp op) {
  return op.getFloatsOnly() ? atoms::floats : op.getPrimitive().atoms;
}

Value Elaborator::buildBuiltin(Pending &builtin, const Primitive &primitive,
                               Location loc) {
  std::vector<Term> terms;
  auto nextType = builtin.types.begin(), nextIndex = builtin.indices.begin();
  for (Variable variable : primitive.getVariables()) {
    bool isType = variable.getSort() > Sort::Shape;
    auto &next = isType ? nextType : nextIndex;
    terms.push_back(next != (isType ? builtin.types : builtin.indices).end()
                        ? *next++
                        : unifier.makeUnknown(variable.getSort()));
  }
  AtomSet allowed = getAllowedAtoms(cast<PrimitiveOp>(builtin.op));
  if (allowed != atoms::anything && !isOnOrdinals(primitive.id, terms) &&
      !unifier.restrict(std::get<Type>(terms[0]), allowed))
    return reporter.error(loc, primitive.name + " is not defined on " +
                                   unifier.show(terms[0]));
  if (primitive.target && exceedsInt(*primitive.target))
    if (AtomBounds *bounds = unifier.getBounds(std::get<Type>(terms[0])))
      bounds->largeDefault = primitive.target;
  return PrimitiveOp::create(
      builder, loc, ArrayType::get(primitive.instantiate(context, terms)),
      primitive, terms);
}

Value Elaborator::applyBuiltin(Pending &builtin, Call &call) {
  auto op = cast<PrimitiveOp>(builtin.op);
  call.primitive = &op.getPrimitive();
  if (call.primitive->id == PrimitiveId::Reduce && call.arguments.size() == 3)
    call.primitive = &getPrimitive(PrimitiveId::ReduceFrom);
  if (call.primitive->family == Primitive::Promoting && builtin.types.empty() &&
      !op.getFloatsOnly() &&
      (!checkArity(call, 2) || !promoteOperands(call, call.primitive->atoms)))
    return nullptr;

  Value function = buildBuiltin(builtin, *call.primitive, call.loc);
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
      combine = force(combine, nullptr, call.loc);
    std::optional<Ranks> ranks = combine ? getRanks(combine) : std::nullopt;
    if (!ranks || ranks->empty() || ranks->front() == FnOp::wholeArray ||
        !unifier.equate(cell, unifier.makeDims(ranks->front()), call.loc))
      unifier.equate(frame, {}, call.loc);
  };
  if (!checkArity(call, cells.size()) || !prepareHigherOrder(call, cells) ||
      !matchArguments(call, cells, splitItems))
    return nullptr;
  return finishCall(function, call);
}

bool Elaborator::prepareHigherOrder(Call &call, ArrayRef<ArrayType> cells) {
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
    if (argument.value && !getRanks(argument) &&
        unifier.getPossible(typeOf(argument.value).getAtom()) !=
            atoms::anything) {
      reporter.error(call.loc,
                     describeArgument(call, position) +
                         " must be a function, but has type " +
                         unifier.show(typeOf(argument.value)),
                     {suggestUsage(call)});
      return false;
    }
    if (auto type = argument.value
                        ? dyn_cast<FnType>(typeOf(argument.value).getAtom())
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
      argument = instantiateFully(argument.value, call.loc);
  return true;
}

Value Elaborator::promote(Value value, Type atom, Location loc) {
  ArrayType type = getArrayType(value);
  auto op = UnrealizedConversionCastOp::create(
      builder, loc, Type(ArrayType::get(atom, type.getShape())), value);
  draft.promotions.insert(op);
  openPromotions.push_back({type.getAtom(), atom});
  return op.getResult(0);
}

bool Elaborator::promoteOperands(Call &call, AtomSet allowed) {
  struct Operand {
    Type atom;
    bool isFloat, isInteger, isLiteral;
    /// A literal that has no other use, and so can simply take the other's
    /// type.
    bool isFresh;
  } operands[2];
  for (auto [operand, argument] : llvm::zip(operands, call.arguments)) {
    operand.isFresh = argument.is(Pending::Number);
    if (!(argument = force(argument, nullptr, call.loc)))
      return false;
    operand.atom = typeOf(argument.value).getAtom();
    AtomSet possible = unifier.getPossible(operand.atom);
    // Anything but a number is reported when the operands are matched.
    if ((possible & atoms::numbers).empty())
      return true;
    AtomBounds *bounds = unifier.getBounds(operand.atom);
    operand.isFloat = atoms::floats.includes(possible);
    operand.isInteger = atoms::integers.includes(possible);
    operand.isLiteral = bounds && bounds->isLiteral;
  }
  auto convert = [&](unsigned position, Type atom) {
    if (operands[position].isFresh) {
      unifier.unify(operands[position].atom, atom, call.loc);
      return;
    }
    unifier.restrict(operands[position].atom, atoms::numbers);
    call.arguments[position] =
        promote(call.arguments[position].value, atom, call.loc);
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
  if (left.isFloat != right.isFloat) {
    unsigned other = left.isFloat;
    leanTowards(operands[other], operands[1 - other]);
    convert(other, operands[1 - other].atom);
  } else if (!left.isFloat && call.primitive->id == PrimitiveId::Divide) {
    bool areIntegers = left.isInteger && right.isInteger;
    if (areIntegers && !unifier.unify(left.atom, right.atom, call.loc)) {
      call.values[0] = call.arguments[0].value;
      reportAtoms(call, 1, typeOf(call.arguments[1].value), left.atom);
      return false;
    }
    Type quotient = areIntegers
                        ? builder.getF64Type()
                        : unifier.makeAtom({allowed, /*isLiteral=*/true});
    convert(0, quotient);
    convert(1, quotient);
  } else if (left.isInteger != right.isInteger) {
    unsigned integer = right.isInteger;
    const Operand &open = operands[1 - integer];
    if (!open.isLiteral) {
      unifier.restrict(open.atom, atoms::numbers);
      leanTowards(open, operands[integer]);
      convert(integer, open.atom);
    }
  }
  return true;
}

void Elaborator::settlePromotions(size_t first, Location loc) {
  // A failure to unify is reported when the draft is finished.
  auto isSettled = [&](const Promotion &promotion) {
    AtomSet from = unifier.getPossible(promotion.from),
            to = unifier.getPossible(promotion.to);
    if (atoms::floats.includes(from) || atoms::integers.includes(to)) {
      unifier.unify(promotion.from, promotion.to, loc);
      return true;
    }
    return atoms::integers.includes(from) && atoms::floats.includes(to);
  };
  for (size_t before = SIZE_MAX; before != openPromotions.size();) {
    before = openPromotions.size();
    openPromotions.erase(std::remove_if(openPromotions.begin() + first,
                                        openPromotions.end(), isSettled),
                         openPromotions.end());
  }
}
