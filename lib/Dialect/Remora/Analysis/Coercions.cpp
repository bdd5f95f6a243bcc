//===- Coercions.cpp - Sizes that are checked at run time -----------------===//
//
// A hole may become a variable, whose scope holds all that follows. So each
// step is given what to do next, and gives the result of that.
//
//===----------------------------------------------------------------------===//

#include "Coercions.h"
#include "Expressions.h"
#include "Integers.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "Sizes.h"
#include "remora/Index/Ordinal.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

namespace {
class Coercer {
public:
  using Next = function_ref<Value(Value)>;

  Coercer(ElaborationState &state, Type hint, Location loc)
      : state(state), unifier(state.unifier), hint(hint), loc(loc),
        ints(state, loc) {}

  Value coerceArray(Value value, ArrayType target, Next next);

private:
  Value coerceFields(Value record, RecordType target,
                     SmallVector<Value> &fields, Next next);
  Value revealRank(Value value, const Shape &target, Next next);
  Value nameExtents(Value value, Value extents, size_t rank, Shape known,
                    Next next);
  Value fillHoles(Value value, const Shape &target, Shape filled, Next next);
  Value checkExtents(Value value, const Shape &target, const Shape &filled);
  Value refuse(Value value, ArrayType target) {
    reportMismatch(state.draft, loc, "this", unifier.typeOf(value),
                   "it is coerced to", target);
    return nullptr;
  }

  ElaborationState &state;
  Unifier &unifier;
  Type hint;
  Location loc;
  IntBuilder ints;
};
} // namespace

static Dim fillHole(const Dim &dim, const Dim &size) {
  return substitute(dim, [&](Variable variable) {
    return isHole(variable) ? std::optional<remora::Index>(size) : std::nullopt;
  });
}

static size_t countLeadingDims(const Shape &shape) {
  return llvm::find_if(shape.getLetters(),
                       [](const Letter &letter) {
                         return std::holds_alternative<Variable>(letter);
                       }) -
         shape.getLetters().begin();
}

/// `term` with an unknown for each hole.
static Term openHoles(Unifier &unifier, const Term &term) {
  return substituteTerm(term, [&](Variable variable) {
    return isHole(variable)
               ? std::optional(unifier.makeUnknown(variable.getSort()))
               : std::nullopt;
  });
}

static bool isScalarBox(ArrayType type) {
  return type.isScalar() && asQuantified(type.getAtom(), Quantifier::Sigma);
}

Value Coercer::coerceArray(Value value, ArrayType target, Next next) {
  if (!state.rows.settleRank(unifier.typeOf(value).getShape(),
                             /*isFrame=*/false))
    return nullptr;
  ArrayType type = unifier.typeOf(value);
  if (isScalarBox(type) && !isScalarBox(target))
    return withContents(state, value, hint, loc, [&](Value contents) {
      return coerceArray(contents, target, next);
    });
  auto have = dyn_cast<RecordType>(type.getAtom()),
       want = dyn_cast<RecordType>(target.getAtom());
  if (have && want && type.isScalar() && target.isScalar() &&
      std::ranges::is_permutation(have.getNames(), want.getNames())) {
    SmallVector<Value> fields;
    return coerceFields(value, want, fields, next);
  }

  Value original = value;
  value =
      coerce(state, value, std::get<Type>(openHoles(unifier, target.getAtom())),
             loc, [&](ArrayType) { refuse(original, target); });
  if (!value)
    return nullptr;
  const Shape &shape = target.getShape();
  if (shape.hasKnownRank() && !type.getShape().hasKnownRank() &&
      !hasOpenRank(type.getShape()))
    return revealRank(value, shape, [&](Value ranked) {
      return coerceArray(ranked, target, next);
    });
  // What follows a shape variable is not checked at run time.
  size_t checked = countLeadingDims(shape);
  Shape rest = std::get<Shape>(openHoles(unifier, shape.dropFront(checked)));
  if (isInfinite(shape) || isInfinite(type.getShape()))
    return unifier.equate(type.getShape(), shape, loc) ? next(value)
                                                       : refuse(value, target);
  if (!unifier.equate(type.getShape(), unifier.makeDims(checked) + rest, loc))
    return refuse(value, target);
  return fillHoles(value, shape.takeFront(checked), {}, next);
}

Value Coercer::coerceFields(Value record, RecordType target,
                            SmallVector<Value> &fields, Next next) {
  if (fields.size() == target.getNames().size())
    return next(RecordOp::create(
        state.builder, loc,
        ArrayType::get(
            RecordType::get(state.context, target.getNames(),
                            llvm::map_to_vector(fields, getArrayType))),
        fields,
        state.builder.getArrayAttr(
            llvm::to_vector_of<Attribute>(target.getNames()))));
  auto type = cast<RecordType>(unifier.typeOf(record).getAtom());
  StringAttr name = target.getNames()[fields.size()];
  Value field =
      FieldOp::create(state.builder, loc,
                      type.getFields()[*type.findField(name)], record, name);
  return coerceArray(field, target.getFields()[fields.size()],
                     [&](Value coerced) {
                       fields.push_back(coerced);
                       return coerceFields(record, target, fields, next);
                     });
}

/// Gives an array whose rank is hidden that of `target`.
Value Coercer::revealRank(Value value, const Shape &target, Next next) {
  ArrayType type = unifier.typeOf(value);
  Value rank = ints.get(type.getShape().getRank());
  value = ints.require(
      ints.apply(PrimitiveId::Equal, {rank, ints.get(target.getRank())}),
      "an array of rank {0} cannot be coerced to the shape " +
          unifier.show(target),
      rank, value);
  Value extents =
      ints.call(PrimitiveId::ShapeOf, {type.getAtom(), type.getShape()}, value);
  return nameExtents(value, extents, target.size(), {}, next);
}

Value Coercer::nameExtents(Value value, Value extents, size_t rank, Shape known,
                           Next next) {
  ArrayType type = unifier.typeOf(value);
  if (known.size() == rank)
    return next(ints.call(PrimitiveId::ReshapeStatic,
                          {type.getAtom(), known, type.getShape()}, value));
  Value extent =
      ints.call(PrimitiveId::Index,
                {ints.getType().getAtom(), type.getShape().getRank(), Shape()},
                {extents, ints.get(known.getRank())});
  return withSize(state, extent, "extent", hint, loc, [&](const Dim &dim) {
    return nameExtents(value, extents, rank, known + Shape{dim}, next);
  });
}

/// `filled` is the first dimensions of `target`, with sizes for their holes.
Value Coercer::fillHoles(Value value, const Shape &target, Shape filled,
                         Next next) {
  if (filled.size() == target.size())
    return next(checkExtents(value, target, filled));
  const Dim &dim = target.getDim(filled.size());
  Dim actual = unifier.typeOf(value).getShape().getDim(filled.size());
  auto goOn = [&](const Dim &size) {
    return fillHoles(value, target, filled + Shape{fillHole(dim, size)}, next);
  };
  Dim least = fillHole(dim, 0);
  if (least == dim)
    return goOn(0);
  int64_t factor = (fillHole(dim, 1) - least).asConstant().value_or(0);
  if (factor <= 0 || dim != least + Dim(getHole(Sort::Dim)) * factor)
    return state.reporter.error(
        loc, "cannot tell what _ is in " + unifier.show(dim),
        {"it may be multiplied by a positive literal, and added to"});
  Dim size = (actual - least).floorDivide(factor);
  if (least == Dim(0) || size.isNatural())
    return goOn(size);
  Value natural = ints.apply(PrimitiveId::Max, {ints.get(size), ints.get(0)});
  return withSize(state, natural, "_", hint, loc, goOn);
}

Value Coercer::checkExtents(Value value, const Shape &target,
                            const Shape &filled) {
  ArrayType type = unifier.typeOf(value);
  Shape actual = type.getShape().takeFront(filled.size()),
        rest = type.getShape().dropFront(filled.size());
  if (actual == unifier.resolve(filled))
    return value;

  // A message has room for this many values.
  constexpr size_t maxShown = 10;
  SmallVector<Value> shown, conditions;
  auto describe = [&](const Shape &shape) {
    SmallVector<std::string> words;
    for (const Letter &letter : shape.getLetters()) {
      const auto &dim = std::get<Dim>(letter);
      bool isWritten = dim.asConstant() || fillHole(dim, 0) != dim ||
                       shown.size() == maxShown;
      words.push_back(isWritten ? unifier.show(dim)
                                : "{" + std::to_string(shown.size()) + "}");
      if (!isWritten)
        shown.push_back(ints.get(dim));
    }
    return "[" + llvm::join(words, " ") + (rest.empty() ? "]" : " ...]");
  };
  std::string message = "an array of shape " + describe(actual);
  message += " cannot be coerced to the shape " + describe(target);
  for (size_t axis = 0; axis < filled.size(); ++axis)
    conditions.push_back(
        ints.apply(PrimitiveId::Equal, {ints.get(actual.getDim(axis)),
                                        ints.get(filled.getDim(axis))}));
  value = ints.require(ints.conjoin(conditions), message, shown, value);

  // The part that is all of the array has the new sizes in its type.
  Shape ones = Shape::ofExtents(SmallVector<int64_t>(filled.size(), 1));
  Value starts =
      ints.makeVector(SmallVector<Value>(filled.size(), ints.get(0)));
  return ints.call(PrimitiveId::Part,
                   {type.getAtom(), ones, filled, actual, rest},
                   {value, starts});
}

Value inference::elaborateCoercion(ElaborationState &state, CoerceOp op,
                                   Scope &scope, Type hint) {
  ArrayType target = state.unifier.resolve(scope.translate(op.getExpected()));
  Value value = forceOperand(state, op.getValue(), scope);
  if (!value)
    return nullptr;
  return Coercer(state, hint, op.getLoc())
      .coerceArray(value, target, [&](Value coerced) {
        Scope &inner = state.scopes.open(&scope);
        inner.values[op.getBody().getArgument(0)] = coerced;
        return force(state, elaborateBlock(state, op.getBody().front(), inner),
                     hint, op.getLoc());
      });
}
