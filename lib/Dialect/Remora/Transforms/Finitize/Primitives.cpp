//===- Primitives.cpp - Primitives on infinite arrays ---------------------===//

#include "Finitizer.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

Value Finitizer::expandOrdinalPrimitive(PrimitiveOp op, ArrayType type) {
  PrimitiveId id = op.getPrimitive().id;
  ArrayRef<ArrayType> parameters = cast<FnType>(type.getAtom()).getParameters();
  if (id == PrimitiveId::ToOrdinal)
    return builder.function(parameters, [&](ValueRange number) {
      return builder.makeOrdinal(builder.ordinal(builder.check(
          builder.scalar(PrimitiveId::GreaterEqual,
                         {number[0], builder.integer(0)}),
          "{0} is negative, so it is no ordinal", number, number[0])));
    });
  if (!takesOrdinals(id) || !isOrdinalType(parameters[0].getAtom()))
    return nullptr;
  return builder.function(parameters, [&](ValueRange ordinals) {
    return builder.applyToOrdinals(id, ordinals);
  });
}

Entity Finitizer::index(Entity array, Value position) {
  Dim length = array.getType().getShape().getDim(0);
  std::string message =
      "index {0} is out of range for an axis of length " +
      (isInfinite(length) ? toSource(length, Audience::Person) : "{1}");
  Value bound = builder.integer(isInfinite(length) ? Dim(0) : length);
  Span span{1};
  if (isOrdinalType(getAtom(position))) {
    Parts parts = builder.getParts(position);
    Value isNatural = builder.equal(parts.limit, builder.integer(0));
    Value isInRange = builder.isLess(parts, builder.ordinal(length));
    builder.check(builder.scalar(PrimitiveId::Or, {isNatural, isInRange}),
                  "an infinite index" + message.substr(strlen("index {0}")),
                  {parts.finite, bound}, parts.finite);
    parts.finite =
        builder.check(isInRange, message, {parts.finite, bound}, parts.finite);
    span = LazyArrays::makeSpan(parts, 1, length);
  } else {
    Value isInRange = builder.scalar(PrimitiveId::GreaterEqual,
                                     {position, builder.integer(0)});
    if (!isInfinite(length))
      isInRange = builder.scalar(PrimitiveId::And,
                                 {isInRange, builder.less(position, bound)});
    span.base = builder.check(isInRange, message, {position, bound}, position);
    if (auto constant = position.getDefiningOp<ConstantOp>())
      if (int64_t known = *constant.getValue().value_begin<int64_t>();
          known >= 0 && known < INT64_MAX / 2)
        span = {1, known};
  }
  return arrays.getCell(array, span, /*isInOrder=*/false);
}

Entity Finitizer::tabulate(ArrayType type,
                           std::function<Value(ArrayRef<Span>)> atom) {
  if (!type.getShape().hasKnownRank())
    return refuse(type, "imap needs a shape of known rank");
  return arrays.make(type, {}, [=, this](ArrayRef<Span> spans) {
    return arrays.tabulate(spans, atom);
  });
}

/// Applies a primitive that works along a finite major axis to pieces of the
/// axes after it.
Entity Finitizer::callOnFiniteAxis(const Primitive &primitive,
                                   const Terms &terms,
                                   ArrayRef<Entity> arguments, ArrayType type) {
  size_t term =
      llvm::find_if(terms,
                    [](const Term &t) { return getSort(t) == Sort::Shape; }) -
      terms.begin();
  size_t rank = std::get<Shape>(terms[term]).size(), trailing = 0;
  for (auto [position, other] : llvm::enumerate(terms)) {
    if (position != term && mentionsInfinity(other))
      return refuse(type,
                    primitive.name + " cannot work along " +
                        toSource(other, Audience::Person) +
                        ", which is infinite",
                    "if the array comes from a function with cell ranks, give "
                    "its parameter a type");
    if (position > term)
      trailing += std::get<Shape>(other).size();
  }
  size_t lead = primitive.id == PrimitiveId::Flatten ? 2 : 1, shared = 0;
  SmallVector<LazyArrays::Shared> operands;
  for (auto [position, argument] : llvm::enumerate(arguments)) {
    operands.push_back({argument, lead, argument.lazy ? rank : 0});
    shared = argument.lazy ? position : shared;
  }
  return arrays.mapPieces(
      type, type.getShape().size() - rank - trailing, operands,
      [=, this, id = primitive.id](ValueRange pieces) {
        Terms finite = terms;
        finite[term] = getShape(pieces[shared]).dropFront(lead).takeFront(rank);
        return builder.call(id, finite, pieces);
      });
}

Entity Finitizer::callPrimitive(const Primitive &primitive, const Terms &terms,
                                ArrayRef<Entity> arguments, ArrayType type) {
  const Shape &shape = type.getShape();
  auto refuseAll = [&] {
    return refuse(
        type,
        primitive.name +
            " is not defined on arrays with an axis of length omega or more");
  };
  if (mentionsInfinity(type.getAtom()) ||
      llvm::any_of(arguments, [](Entity argument) {
        return mentionsInfinity(argument.getType().getAtom()) ||
               !argument.getType().getShape().hasKnownRank();
      }))
    return refuseAll();
  if (!fitsInfiniteLength(primitive.id, terms))
    return refuse(type,
                  "the result of " + primitive.name + " has the wrong length");
  using enum PrimitiveId;
  switch (primitive.id) {
  case IndexMap:
    return tabulate(
        type, [this, function = arguments[0].value](ArrayRef<Span> position) {
          auto ordinals = llvm::map_to_vector(position, [&](const Span &span) {
            return builder.makeOrdinal(arrays.getOrdinalStart(span));
          });
          return builder.apply(
              function,
              ordinals.empty()
                  ? builder.empty(ArrayType::get(
                        getOrdinalType(builder.getContext()), Shape{Dim(0)}))
                  : builder.frame(ordinals, int64_t(ordinals.size())));
        });
  case IotaStatic:
    if (isInfinite(countOrdinally(shape)) &&
        countOrdinally(shape) != getOmega())
      return refuse(
          type, "this iota has more than omega atoms, so they cannot be Int");
    return tabulate(type, [=, this](ArrayRef<Span> position) {
      // An index before an infinite axis can only be 0.
      Value offset = builder.integer(0);
      for (auto [axis, span] : llvm::enumerate(position))
        offset =
            isInfinite(shape.getDim(axis))
                ? arrays.getStart(span)
                : builder.add(
                      builder.mul(offset, builder.integer(shape.getDim(axis))),
                      arrays.getStart(span));
      return offset;
    });
  case OrdinalIota:
    if (shape.empty())
      return builder.makeOrdinal(builder.ordinal(Dim(0)));
    return tabulate(type, [=, this](ArrayRef<Span> position) {
      return builder.makeOrdinal(arrays.linearize(position, shape));
    });
  case Fill:
    return arrays.makeAligned(
        type, arguments[0], [this, cell = arguments[0]](ArrayRef<Span> spans) {
          size_t rank = cell.getType().getShape().size();
          Value piece = arrays.getPiece(cell, spans.take_back(rank));
          return builder.call(Fill,
                              {getAtom(piece), getCounts(spans.drop_back(rank)),
                               getShape(piece)},
                              piece);
        });
  case Stream:
    if (std::optional<int64_t> number = std::get<Dim>(terms[1]).asConstant();
        number && arrays.entryOp && shape.dropFront(1).asConstant() &&
        asBaseAtom(type.getAtom()))
      return arrays.makeStream(type, *number);
    return refuse(type, "a stream is an argument of an entry, with items of "
                        "base atoms and constant shape");
  case OrdinalLength:
    return builder.makeOrdinal(
        builder.ordinal(arguments[0].getType().getShape().getDim(0)));
  case PrimitiveId::Index:
  case OrdinalIndex:
    return index(arguments[0], arguments[1].value);
  case InfiniteTake:
    return arrays.makeSlice(type, arguments[0], 0);
  case InfiniteDrop:
    return arrays.makeSlice(type, arguments[0], std::get<Dim>(terms[2]));
  case InfiniteWindows:
    return arrays.makeWindows(type, arguments[0]);
  case InfiniteAppend:
    return arrays.makeAppend(type, arguments[0], arguments[1]);
  case InfiniteFlatten:
    return arrays.makeFlatten(arguments[0]);
  case Transpose:
    return arrays.makeTranspose(type, arguments[0]);
  case ReshapeStatic:
    if (arguments[0].lazy &&
        countOrdinally(shape) !=
            countOrdinally(arguments[0].getType().getShape()))
      return refuse(type, "an array with an axis of length omega or more is "
                          "reshaped only to its own size");
    return arrays.makeReshape(type, arguments[0]);
  case Assert:
    builder.call(Assert, {arguments[0].value.getType(), terms[1], terms[2]},
                 {arguments[0].value, arguments[1].value, arguments[2].value,
                  arguments[0].value});
    return arguments[3];
  case Scan:
    if (shape.getDim(0) != getOmega())
      return refuseAll();
    return arrays.makeScan(type, arguments[0].value, arguments[1].value,
                           arguments[2], 0);
  case InclusiveScan:
    if (shape.getDim(0) == getOmega())
      return arrays.makeScan(type, arguments[0].value, nullptr, arguments[1],
                             std::get<Shape>(terms[2]).size());
    [[fallthrough]];
  case Head:
  case Tail:
  case Take:
  case Drop:
  case Append:
  case Reverse:
  case Rotate:
  case Flatten:
  case Windows:
  case Reduce:
  case ReduceFrom:
    return callOnFiniteAxis(primitive, terms, arguments, type);
  default:
    return refuseAll();
  }
}
