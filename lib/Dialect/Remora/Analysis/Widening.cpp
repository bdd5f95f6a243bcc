//===- Widening.cpp - Computing in a wider type ---------------------------===//

#include "Widening.h"
#include "Applications.h"
#include "Builtins.h"
#include "Expressions.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

static std::optional<Atom> findWideningTarget(Atom atom, bool widens) {
  if (!widens)
    return isFloat(atom) ? std::optional(atom) : std::nullopt;
  if (isFloat(atom) && getInfo(atom).bits < getInfo(Atom::F32).bits)
    return Atom::F32;
  if (atom == Atom::Bool)
    return Atom::Float;
  return std::nullopt;
}

Value inference::applyWidening(ElaborationState &state, Call &call) {
  bool widens = call.primitive->id == PrimitiveId::Widen;
  if (!checkArity(state, call, widens ? 1 : 2))
    return nullptr;
  for (Entity &argument : call.arguments)
    if (!(argument = force(state, argument, nullptr, call.loc)))
      return nullptr;
  Value value = call.arguments.front().value;
  std::optional<Atom> known =
      asBaseAtom(state.unifier.typeOf(call.arguments.back().value).getAtom());
  std::optional<Atom> target =
      known ? findWideningTarget(*known, widens) : std::nullopt;
  if (!target)
    return value;

  Type from = state.unifier.typeOf(value).getAtom();
  if (asBaseAtom(from) == target ||
      !state.unifier.restrict(from, atoms::floats | atoms::booleans))
    return value;
  call.arguments.resize(1);
  return applyAt(state, getConversion(*target).id, {from}, call);
}
