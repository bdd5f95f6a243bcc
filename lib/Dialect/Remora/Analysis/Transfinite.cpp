//===- Transfinite.cpp - Typing ordinals and infinite axes ----------------===//
//
// The signatures of the primitives add and multiply dimensions as natural
// numbers. Along an infinite axis the order of the operands matters, so there a
// call goes to a primitive that is given its result's length outright.
//
//===----------------------------------------------------------------------===//

#include "Transfinite.h"
#include "Builtins.h"
#include "Expressions.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value inference::convertToOrdinal(ElaborationState &state, Value value,
                                  Location loc) {
  Unifier &unifier = state.unifier;
  Type atom = unifier.typeOf(value).getAtom();
  if (unifier.getPossible(atom) == atoms::anything ||
      !unifier.unify(atom, state.builder.getI64Type(), loc))
    return nullptr;
  Call call{loc, "ordinal", {value}};
  return applyAt(state, PrimitiveId::ToOrdinal, {}, call);
}

/// The library's function that `function` is, or an empty name.
static StringRef getLibraryName(Entity function, Draft &draft) {
  auto use = draft.uses.find(function.value ? function.value.getDefiningOp()
                                            : nullptr);
  DefOp source =
      use == draft.uses.end() ? nullptr : use->second.instance->source;
  return source && source.getLibrary() ? source.getDisplayName() : "";
}

static std::optional<Value> applyToOrdinals(ElaborationState &state,
                                            PrimitiveId id, Call &call) {
  Unifier &unifier = state.unifier;
  auto isOrdinal = [&](Entity argument) {
    return argument.value &&
           isOrdinalType(unifier.typeOf(argument.value).getAtom());
  };
  if (llvm::none_of(call.arguments, isOrdinal))
    return std::nullopt;
  Type ordinal = getOrdinalType(state.context);
  if (takesOrdinals(id) || id == PrimitiveId::Select)
    return applyAt(state, id, Term(ordinal), call);
  if (id == PrimitiveId::ToOrdinal && call.arguments.size() == 1)
    return call.arguments[0].value;
  if (id == PrimitiveId::Index && call.arguments.size() == 2 &&
      isOrdinal(call.arguments[1]))
    return applyAt(state, PrimitiveId::OrdinalIndex,
                   {unifier.makeAtom(), unifier.makeUnknown(Sort::Dim),
                    unifier.makeShape()},
                   call);
  // These have two arguments of one atom type, and the first may be the number.
  size_t arity = id == PrimitiveId::Append ? 2 : 3;
  if (llvm::is_contained(
          {PrimitiveId::Append, PrimitiveId::Reduce, PrimitiveId::ReduceFrom},
          id) &&
      call.arguments.size() >= arity) {
    Entity &first = call.arguments[call.arguments.size() - 2];
    if (!(first = force(state, first, nullptr, call.loc)))
      return Value();
    if (Value converted = convertToOrdinal(state, first.value, call.loc))
      first = converted;
  }
  return std::nullopt;
}

static std::optional<Value> applyAlongInfinity(ElaborationState &state,
                                               PrimitiveId id,
                                               ArrayRef<Term> indices,
                                               Call &call) {
  Unifier &unifier = state.unifier;
  auto getShape = [&](size_t position) {
    Value array = position < call.arguments.size()
                      ? call.arguments[position].value
                      : nullptr;
    return array ? unifier.typeOf(array).getShape() : Shape();
  };
  auto getAxis = [](const Shape &shape, size_t axis) {
    const Dim *dim =
        axis < shape.size() ? std::get_if<Dim>(&shape[axis]) : nullptr;
    return dim ? *dim : Dim(0);
  };
  auto refuse = [&](const Twine &action, const Term &length,
                    const std::string &note = "") {
    return Value(state.reporter.error(
        call.loc, "cannot " + action + " " + unifier.show(length), {note},
        Reporter::Topic::Shapes));
  };
  const std::string takeFirst = "take a finite piece first, as in (take 10 xs)";
  Shape first = getShape(0), last = getShape(call.arguments.size() - 1);
  Dim length = getAxis(first, 0),
      count = indices.empty() || getSort(indices[0]) != Sort::Dim
                  ? Dim(0)
                  : std::get<Dim>(unifier.resolve(indices[0]));
  auto applyGiving = [&](PrimitiveId infinite, const Dim &a,
                         const Dim &b) -> Value {
    std::optional<Dim> result = findInfiniteLength(infinite, a, b);
    if (!result)
      return refuse("take " + unifier.show(a) + " items of an axis of length",
                    b);
    return applyAt(state, infinite,
                   {unifier.makeAtom(), *result, a, b, unifier.makeShape()},
                   call);
  };

  using enum PrimitiveId;
  switch (id) {
  case Head:
    if (!isInfinite(length) || call.arguments.size() != 1)
      return std::nullopt;
    call.arguments.push_back(Value(ConstantOp::create(
        state.builder, call.loc, ArrayType::get(state.builder.getI64Type()),
        DenseIntElementsAttr::get(
            RankedTensorType::get({}, state.builder.getI64Type()),
            int64_t(0)))));
    return applyAt(state, PrimitiveId::Index,
                   {unifier.makeAtom(), length, unifier.makeShape()}, call);
  case Take:
  case Drop:
  case Windows:
    if (!isInfinite(length) && !isInfinite(count))
      return std::nullopt;
    return applyGiving(id == Take   ? InfiniteTake
                       : id == Drop ? InfiniteDrop
                                    : InfiniteWindows,
                       count, length);
  case Append:
    if (!isInfinite(length) && !isInfinite(getAxis(last, 0)))
      return std::nullopt;
    return applyGiving(InfiniteAppend, length, getAxis(last, 0));
  case Flatten:
    if (!isInfinite(length) && !isInfinite(getAxis(first, 1)))
      return std::nullopt;
    return applyGiving(InfiniteFlatten, length, getAxis(first, 1));
  case ReshapeStatic:
    if (Shape wanted = unifier.resolve(std::get<Shape>(indices[0]));
        isInfinite(first) && first.hasKnownRank() && wanted.hasKnownRank() &&
        countOrdinally(first) != countOrdinally(wanted))
      return refuse("reshape an array of size " +
                        unifier.show(countOrdinally(first)) + " to one of size",
                    countOrdinally(wanted),
                    "an infinite array is reshaped only to its own size");
    return std::nullopt;
  case Scan:
  case InclusiveScan:
    if (isInfinite(getAxis(last, 0)) && getAxis(last, 0) != getOmega())
      return refuse("scan past the first omega items of an axis of length",
                    getAxis(last, 0));
    return std::nullopt;
  case Tail:
  case Reverse:
  case Rotate:
    if (isInfinite(length))
      return refuse("count from the end of an axis of length", length,
                    takeFirst);
    return std::nullopt;
  case Reduce:
  case ReduceFrom:
  case Fold:
    if (isInfinite(getAxis(last, 0)))
      return refuse("reduce an axis of length", getAxis(last, 0),
                    takeFirst + ", or keep running totals with iscan or scan");
    return std::nullopt;
  case PrimitiveId::Sort:
  case Grade:
  case ArgMin:
  case ArgMax:
    if (isInfinite(getAxis(last, last.size() - 1)))
      return refuse("compare all the items of an axis of length",
                    getAxis(last, last.size() - 1), takeFirst);
    return std::nullopt;
  case ShapeOf:
  case Ravel:
  case Reshape:
  case Filter:
  case Scatter:
    if (isInfinite(last))
      return refuse("apply " + getPrimitive(id).name + " to an array of shape",
                    last, takeFirst);
    return std::nullopt;
  default:
    return std::nullopt;
  }
}

std::optional<Value> inference::applyTransfinite(ElaborationState &state,
                                                 Entity function, Call &call) {
  Unifier &unifier = state.unifier;
  StringRef library = getLibraryName(function, state.draft);
  bool isBuiltin =
      function.is(Pending::Builtin) && function.pending->types.empty();
  if (!isBuiltin && library.empty())
    return std::nullopt;
  for (Entity &argument : call.arguments)
    if (argument.is(Pending::Postponed) &&
        isa<IfOp, UnboxOp, FrameOp>(argument.pending->op) &&
        !(argument = force(state, argument, nullptr, call.loc)))
      return Value();

  auto makeIota = [&](const Shape &shape) {
    call.arguments.clear();
    Dim size = countOrdinally(shape);
    return applyAt(state,
                   isInfinite(size) && size != getOmega()
                       ? PrimitiveId::OrdinalIota
                       : PrimitiveId::IotaStatic,
                   Term(shape), call);
  };
  if (!isBuiltin) {
    Value array =
        call.arguments.size() == 1 ? call.arguments[0].value : nullptr;
    Shape shape = array ? unifier.typeOf(array).getShape() : Shape();
    if (library == "iota/w" && isInfinite(shape) && shape.hasKnownRank())
      return makeIota(shape);
    if (shape.empty() || !isInfinite(shape.takeFront(1)))
      return std::nullopt;
    if (library == "length")
      return applyAt(state, PrimitiveId::OrdinalLength,
                     {unifier.typeOf(array).getAtom(), shape.getDim(0),
                      shape.dropFront(1)},
                     call);
    if (library == "behead")
      return applyAlongInfinity(state, PrimitiveId::Drop, Term(Dim(1)), call);
    if (library == "curtail")
      return applyAlongInfinity(state, PrimitiveId::Tail, {}, call);
    return std::nullopt;
  }

  const Primitive &primitive =
      cast<PrimitiveOp>(function.pending->op).getPrimitive();
  const std::vector<Term> &indices = function.pending->indices;
  if (indices.size() != primitive.inPlaceIndices)
    return std::nullopt;
  if (primitive.id == PrimitiveId::IotaStatic && call.arguments.empty()) {
    Shape shape = unifier.resolve(std::get<Shape>(indices[0]));
    return isInfinite(shape) && shape.hasKnownRank()
               ? std::optional(makeIota(shape))
               : std::nullopt;
  }
  if (std::optional<Value> result = applyToOrdinals(state, primitive.id, call))
    return result;
  return applyAlongInfinity(state, primitive.id, indices, call);
}
