//===- Transfinite.cpp - Typing ordinals and infinite axes ----------------===//
//
// The signatures of the primitives add and multiply dimensions as natural
// numbers. Along an infinite axis the order of the operands matters, so there a
// call goes to a primitive that is given its result's length outright.
//
//===----------------------------------------------------------------------===//

#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "Elaborator.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value Elaborator::applyAt(PrimitiveId id, ArrayRef<Term> terms, Call &call) {
  const Primitive &primitive = getPrimitive(id);
  call.values.resize(call.arguments.size());
  call.frames.resize(call.arguments.size());
  return applyValue(
      PrimitiveOp::create(builder, call.loc,
                          ArrayType::get(primitive.instantiate(context, terms)),
                          primitive, terms),
      call);
}

Value Elaborator::convertToOrdinal(Value value, Location loc) {
  Type atom = typeOf(value).getAtom();
  if (unifier.getPossible(atom) == atoms::anything ||
      !unifier.unify(atom, builder.getI64Type(), loc))
    return nullptr;
  Call call{loc, "ordinal", {value}};
  return applyAt(PrimitiveId::ToOrdinal, {}, call);
}

/// The library's function that `function` is, or an empty name.
static StringRef getLibraryName(Entity function, Draft &draft) {
  auto use = draft.uses.find(function.value ? function.value.getDefiningOp()
                                            : nullptr);
  DefOp source =
      use == draft.uses.end() ? nullptr : use->second.instance->source;
  return source && source.getLibrary() ? source.getDisplayName() : "";
}

std::optional<Value> Elaborator::applyTransfinite(Entity function, Call &call) {
  StringRef library = getLibraryName(function, draft);
  bool isBuiltin =
      function.is(Pending::Builtin) && function.pending->types.empty();
  if (!isBuiltin && library.empty())
    return std::nullopt;
  for (Entity &argument : call.arguments)
    if (argument.is(Pending::Postponed) &&
        isa<IfOp, UnboxOp, FrameOp>(argument.pending->op) &&
        !(argument = force(argument, nullptr, call.loc)))
      return Value();

  auto makeIota = [&](const Shape &shape) {
    call.arguments.clear();
    Dim size = countOrdinally(shape);
    return applyAt(isInfinite(size) && size != getOmega()
                       ? PrimitiveId::OrdinalIota
                       : PrimitiveId::IotaStatic,
                   Term(shape), call);
  };
  if (!isBuiltin) {
    Value array =
        call.arguments.size() == 1 ? call.arguments[0].value : nullptr;
    Shape shape = array ? typeOf(array).getShape() : Shape();
    if (library == "iota/w" && isInfinite(shape) && shape.hasKnownRank())
      return makeIota(shape);
    if (shape.empty() || !isInfinite(shape.takeFront(1)))
      return std::nullopt;
    if (library == "length")
      return applyAt(
          PrimitiveId::OrdinalLength,
          {typeOf(array).getAtom(), shape.getDim(0), shape.dropFront(1)}, call);
    if (library == "behead")
      return applyAlongInfinity(PrimitiveId::Drop, Term(Dim(1)), call);
    if (library == "curtail")
      return applyAlongInfinity(PrimitiveId::Tail, {}, call);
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
  if (std::optional<Value> result = applyToOrdinals(primitive.id, call))
    return result;
  return applyAlongInfinity(primitive.id, indices, call);
}

std::optional<Value> Elaborator::applyToOrdinals(PrimitiveId id, Call &call) {
  auto isOrdinal = [&](Entity argument) {
    return argument.value && isOrdinalType(typeOf(argument.value).getAtom());
  };
  if (llvm::none_of(call.arguments, isOrdinal))
    return std::nullopt;
  Type ordinal = getOrdinalType(context);
  if (takesOrdinals(id) || id == PrimitiveId::Select)
    return applyAt(id, Term(ordinal), call);
  if (id == PrimitiveId::ToOrdinal && call.arguments.size() == 1)
    return call.arguments[0].value;
  if (id == PrimitiveId::Index && call.arguments.size() == 2 &&
      isOrdinal(call.arguments[1]))
    return applyAt(PrimitiveId::OrdinalIndex,
                   {unifier.makeAtom(), unifier.makeUnknown(Sort::Dim),
                    unifier.makeShape()},
                   call);
  // These have two arguments of one atom type, and the first may be the number.
  if (llvm::is_contained(
          {PrimitiveId::Append, PrimitiveId::Reduce, PrimitiveId::ReduceFrom},
          id) &&
      call.arguments.size() >= 2 + (id != PrimitiveId::Append)) {
    Entity &first = call.arguments[call.arguments.size() - 2];
    if (!(first = force(first, nullptr, call.loc)))
      return Value();
    if (Value converted = convertToOrdinal(first.value, call.loc))
      first = converted;
  }
  return std::nullopt;
}

std::optional<Value> Elaborator::applyAlongInfinity(PrimitiveId id,
                                                    ArrayRef<Term> indices,
                                                    Call &call) {
  auto getShape = [&](size_t position) {
    Value array = position < call.arguments.size()
                      ? call.arguments[position].value
                      : nullptr;
    return array ? typeOf(array).getShape() : Shape();
  };
  auto getAxis = [](const Shape &shape, size_t axis) {
    const Dim *dim =
        axis < shape.size() ? std::get_if<Dim>(&shape[axis]) : nullptr;
    return dim ? *dim : Dim(0);
  };
  auto refuse = [&](const Twine &action, const Term &length,
                    const std::string &note = "") {
    return Value(reporter.error(call.loc,
                                "cannot " + action + " " + unifier.show(length),
                                {note}, Reporter::Topic::Shapes));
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
    return applyAt(infinite,
                   {unifier.makeAtom(), *result, a, b, unifier.makeShape()},
                   call);
  };

  using enum PrimitiveId;
  switch (id) {
  case Head:
    if (!isInfinite(length) || call.arguments.size() != 1)
      return std::nullopt;
    call.arguments.push_back(Value(ConstantOp::create(
        builder, call.loc, ArrayType::get(builder.getI64Type()),
        DenseIntElementsAttr::get(
            RankedTensorType::get({}, builder.getI64Type()), int64_t(0)))));
    return applyAt(PrimitiveId::Index,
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
