//===- EmitTerms.cpp - Building and matching terms ------------------------===//

#include "Emitter.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

/// The Int that `term` is, if it is a literal or one value of an enumeration.
static std::optional<int64_t> findNumber(const Term *term, Type *type) {
  if (term->kind == Term::Integer)
    return term->value;
  if (!isEnumeration(type))
    return std::nullopt;
  int64_t position = 0;
  for (; term->kind == Term::Right; ++position) {
    term = term->parts[0];
    type = getPart(type, 1);
  }
  if (term->kind == Term::Left || isA(type, Type::Unit))
    return position;
  return std::nullopt;
}

Type *BodyEmitter::getType(const Term *term) {
  Type *type = instantiate(term->type);
  layout.fits(type, term->where);
  return type;
}

Value BodyEmitter::buildFunction(const Term *term) {
  const Callee &callee = *term->callee;
  SmallVector<Value, 2> directions;
  for (bool isInverse : {false, true}) {
    // A function that is only passed on stays the same one, so that Remora can
    // specialize a recursion for it.
    if (callee.variable)
      directions.push_back(
          builder.field(bindings.lookup(callee.variable),
                        directionFields[isInverse != callee.isInverse]));
    else
      directions.push_back(builder.function(
          layout.getType(getPart(getType(term), isInverse)),
          [&](ValueRange input) {
            return emitCall(callee, isInverse != callee.isInverse, input[0]);
          }));
  }
  return builder.record(directionFields, directions);
}

Value BodyEmitter::build(const Term *term) {
  switch (term->kind) {
  case Term::Variable:
    // Only a variable of the type 1 may have been dropped.
    if (Value value = bindings.lookup(term->variable))
      return value;
    break;
  case Term::Integer:
    return builder.integer(term->value, strip(term->type)->atom);
  case Term::Pair: {
    Value first = build(term->parts[0]);
    return layout.makePair(first, build(term->parts[1]));
  }
  case Term::Left:
  case Term::Right:
    if (std::optional<int64_t> number = findNumber(term, getType(term)))
      return builder.integer(*number);
    return layout.inject(getType(term), term->kind == Term::Right,
                         build(term->parts[0]));
  case Term::Roll:
    return layout.roll(build(term->parts[0]));
  case Term::Function:
    return buildFunction(term);
  default:
    break;
  }
  return layout.makeUnit();
}

void BodyEmitter::forEachPart(
    const Term *term, Type *type, Value value,
    llvm::function_ref<void(const Term *, Type *, Value)> visit) {
  // A variable that this passes over has the type 1, and needs no binding.
  if (findNumber(term, type))
    return;
  for (auto [position, part] : llvm::enumerate(term->parts)) {
    if (part->kind == Term::Anything || part->kind == Term::Unit)
      continue;
    unsigned side = position + (term->kind == Term::Right);
    visit(part, getPart(type, side),
          term->kind == Term::Pair   ? layout.getItem(value, side)
          : term->kind == Term::Roll ? layout.unroll(type, value)
                                     : layout.getPayload(type, side, value));
  }
}

Value BodyEmitter::matchesTop(const Term *term, Type *type, Value value) {
  if (std::optional<int64_t> number = findNumber(term, type))
    return layout.compare(type, value,
                          builder.integer(*number, strip(type)->atom));
  if (term->kind == Term::Left || term->kind == Term::Right)
    return layout.isSide(type, term->kind == Term::Right, value);
  return nullptr;
}

Value BodyEmitter::matches(const Term *term, Type *type, Value value) {
  if (isIrrefutable(term))
    return nullptr;
  if (term->kind == Term::Known)
    return layout.compare(type, value, bindings.lookup(term->variable));
  Value result = nullptr;
  if (term->kind == Term::Either) {
    result = builder.boolean(false);
    for (const Term *part : term->parts) {
      Value truth = matches(part, type, value);
      if (!truth)
        return nullptr;
      result = builder.apply(PrimitiveId::Or, {result, truth});
    }
    return result;
  }
  // A placeholder must not be unrolled, so each test guards those below it.
  return builder.both(matchesTop(term, type, value), [&] {
    forEachPart(
        term, type, value, [&](const Term *part, Type *inner, Value item) {
          result =
              builder.both(result, [&] { return matches(part, inner, item); });
        });
    return result;
  });
}

void BodyEmitter::bind(const Term *term, Type *type, Value value) {
  if (term->kind == Term::Variable)
    return bindings.insert(term->variable, value);
  forEachPart(term, type, value,
              [&](const Term *part, Type *inner, Value item) {
                bind(part, inner, item);
              });
}

void BodyEmitter::match(const Term *term, Type *type, Value value) {
  if (term->kind != Term::Variable) {
    require(matchesTop(term, type, value), term->where,
            "it does not match here");
    return forEachPart(term, type, value,
                       [&](const Term *part, Type *inner, Value item) {
                         match(part, inner, item);
                       });
  }
  Value known = bindings.lookup(term->variable);
  if (!known)
    return bindings.insert(term->variable, value);
  StringRef name = term->variable->name;
  require(layout.compare(type, known, value), term->where,
          name.empty() ? "it does not have this value here"
                       : name.str() + " would have two different values");
}

void BodyEmitter::require(Value condition, StringRef where,
                          const Twine &reason) {
  if (!condition)
    return;
  llvm::SaveAndRestore place(builder.loc, emitter.context.locate(where));
  builder.require(condition, complaint + ": " + reason);
}

} // namespace remora::corefun
