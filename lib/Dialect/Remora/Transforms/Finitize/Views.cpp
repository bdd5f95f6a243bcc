//===- Views.cpp - Rearranging infinite axes ------------------------------===//

#include "Lazy.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

static const Dim &getLength(Entity array, size_t axis = 0) {
  return array.getType().getShape().getDim(axis);
}

static ArrayType replaceAxes(ArrayType type, size_t count, const Shape &axes) {
  return ArrayType::get(type.getAtom(),
                        axes + type.getShape().dropFront(count));
}

Entity LazyArrays::makeSlice(ArrayType type, Entity source, const Dim &start) {
  Dependence dependence{source.lazy, isInfinite(start) ? Dim(0) : start};
  return make(type, dependence, [=, this](ArrayRef<Span> spans) {
    Span span = spans[0];
    if (!span.limit && !isInfinite(start))
      span.offset = span.offset + start;
    else if (start != Dim(0))
      span = makeSpan(builder.compute(PrimitiveId::Add, builder.ordinal(start),
                                      getOrdinalStart(span)),
                      span.count, getLength(source));
    return getPiece(source, join(span, spans.drop_front()));
  });
}

Entity LazyArrays::makeWindows(ArrayType type, Entity source) {
  Dim width = type.getShape().getDim(1);
  if (!width.asConstant())
    builder.check(builder.less(builder.integer(0), builder.integer(width)),
                  "the windows of an infinite axis cannot be empty", {},
                  builder.truth(true));
  return make(
      type, Dependence{source.lazy, 0, width - 1},
      [=, this](ArrayRef<Span> spans) {
        if (width == Dim(0))
          return builder.empty(
              ArrayType::get(type.getAtom(), getCounts(spans)));
        Span covered = spans[0];
        covered.count = covered.count + width - 1;
        Value items = getPiece(source, join(covered, spans.drop_front(2)));
        return narrow(builder.call(PrimitiveId::Windows,
                                   {type.getAtom(), width, spans[0].count - 1,
                                    getCounts(spans.drop_front(2))},
                                   items),
                      1, spans[1]);
      });
}

Entity LazyArrays::makeAppend(ArrayType type, Entity front, Entity back) {
  Dim length = getLength(front);
  Dependence dependences[] = {
      {front.lazy}, {back.lazy, isInfinite(length) ? Dim(0) : Dim(0) - length}};
  return make(type, dependences, [=, this](ArrayRef<Span> spans) {
    const Span &span = spans[0];
    auto take = [&](Entity side, const Span &part) {
      return getPieceOrEmpty(side, join(part, spans.drop_front()));
    };
    if (!span.limit && isInfinite(length))
      return getPiece(front, spans);
    if (span.isStatic() && (span.offset - length).isNatural())
      return getPiece(back, join(Span{span.count, span.offset - length},
                                 spans.drop_front()));
    if (Dim room = length - span.offset;
        span.isStatic() && room.asConstant() && span.count.asConstant()) {
      Dim count =
          std::min(room.getConstantTerm(), span.count.getConstantTerm());
      return builder.append(take(front, {count, span.offset}),
                            take(back, {span.count - count}));
    }

    // Only a finite gap before the join can be crossed.
    Parts start = getOrdinalStart(span), joint = builder.ordinal(length);
    Value zero = builder.integer(0), count = builder.integer(span.count);
    Value isBefore = builder.isLess(start, joint);
    Value inFront = builder.select(
        builder.equal(start.limit, joint.limit),
        builder.min(count, builder.sub(joint.finite, start.finite)), count);
    Parts backStart =
        builder.compute(PrimitiveId::Subtract,
                        {builder.select(isBefore, joint.limit, start.limit),
                         builder.select(isBefore, joint.finite, start.finite)},
                        joint);
    return builder.withDim(
        builder.select(isBefore, inFront, zero), [&](const Dim &first) {
          Parts frontStart = {start.limit,
                              builder.select(isBefore, start.finite, zero)};
          return builder.append(
              take(front, makeSpan(frontStart, first, length)),
              take(back,
                   makeSpan(backStart, span.count - first, getLength(back))));
        });
  });
}

Entity LazyArrays::makeTranspose(ArrayType type, Entity source) {
  return makeAligned(type, source, [=, this](ArrayRef<Span> spans) {
    return builder.call(PrimitiveId::Transpose,
                        {type.getAtom(), spans[1].count, spans[0].count},
                        getPiece(source, {spans[1], spans[0]}));
  });
}

Entity LazyArrays::makeFlatten(Entity source) {
  Dim rows = getLength(source), columns = getLength(source, 1);
  ArrayType type =
      replaceAxes(source.getType(), 2, {multiplyOrdinals(columns, rows)});
  if (!isInfinite(rows) && !isInfinite(columns))
    return mapPieces(type, 1, Shared{source, 2, type.getShape().size() - 1},
                     [=, this](ValueRange whole) {
                       return builder.call(PrimitiveId::Flatten,
                                           {type.getAtom(), rows, columns,
                                            getShape(whole[0]).dropFront(2)},
                                           whole[0]);
                     });
  if (Dim finite = isInfinite(rows) ? columns : rows;
      !isInfinite(finite) && !finite.asConstant())
    builder.check(builder.less(builder.integer(0), builder.integer(finite)),
                  "an infinite array with an extent of 0 cannot be flattened",
                  {}, builder.truth(true));

  Dependence dependence{source.lazy};
  dependence.per = isInfinite(columns) ? Dim(1) : columns;
  return make(type, dependence, [=, this](ArrayRef<Span> spans) {
    ArrayRef<Span> rest = spans.drop_front();
    auto divide = [&](const Span &span, const Dim &count) -> Spans {
      if (!span.limit && isInfinite(columns))
        return {{1}, {count, span.offset, span.base}};
      if (span.isStatic() && span.offset.asConstant() && columns.asConstant()) {
        auto [row, column] =
            std::div(span.offset.getConstantTerm(), columns.getConstantTerm());
        return {{1, row}, {count, column}};
      }
      Parts start = getOrdinalStart(span), divisor = builder.ordinal(columns);
      return {
          makeSpan(builder.compute(PrimitiveId::FloorDivide, start, divisor), 1,
                   rows),
          makeSpan(builder.compute(PrimitiveId::Modulo, start, divisor), count,
                   columns)};
    };
    auto takeRun = [&](const Span &span) {
      return builder.item(
          getPiece(source, join(divide(span, span.count), rest)),
          builder.integer(0));
    };
    // A run cannot leave a row that has no last item.
    if (spans[0].count == Dim(1) || getCoefficients(columns)[0] == Dim(0))
      return takeRun(spans[0]);
    if (isInfinite(columns))
      return tabulate(spans[0], [&](ArrayRef<Span> position) {
        return builder.item(takeRun(position[0]), builder.integer(0));
      });

    Spans first = divide(spans[0], spans[0].count);
    auto takeRows = [&](const Dim &count) {
      first[0].count = count;
      Value whole = getPiece(source, join({first[0], {columns}}, rest));
      return narrow(
          builder.call(PrimitiveId::Flatten,
                       {type.getAtom(), count, columns, getCounts(rest)},
                       whole),
          0, first[1]);
    };
    if (first[1].isStatic() && first[1].count.asConstant())
      return takeRows(llvm::divideCeilSigned(
          (first[1].offset + first[1].count).getConstantTerm(),
          columns.getConstantTerm()));
    Value last =
        builder.add(getStart(first[1]), builder.integer(first[1].count - 1));
    return builder.withDim(builder.div(last, builder.integer(columns)),
                           [&](const Dim &more) { return takeRows(more + 1); });
  });
}

Entity LazyArrays::makeUnflatten(Entity source, const Dim &rows,
                                 const Dim &columns) {
  ArrayType type = replaceAxes(source.getType(), 1, {rows, columns});
  Dependence dependence{source.lazy};
  dependence.times = isInfinite(columns) ? Dim(1) : columns;
  return make(type, dependence, [=, this](ArrayRef<Span> spans) {
    ArrayRef<Span> rest = spans.drop_front(2);
    auto locate = [&](const Span &row, const Span &column,
                      const Dim &count) -> Span {
      if (row.isStatic() && column.isStatic() && !isInfinite(columns))
        return {count, row.offset * columns + column.offset};
      return makeSpan(linearize({row, column}, {rows, columns}), count,
                      getLength(source));
    };
    if (isInfinite(columns))
      return tabulate(spans[0], [&](ArrayRef<Span> row) {
        return getPiece(source,
                        join(locate(row[0], spans[1], spans[1].count), rest));
      });
    if (columns == Dim(0))
      return builder.empty(ArrayType::get(type.getAtom(), getCounts(spans)));
    Value whole = getPiece(
        source, join(locate(spans[0], {1}, spans[0].count * columns), rest));
    return narrow(builder.reshape(whole, Shape{spans[0].count, columns} +
                                             getCounts(rest)),
                  1, spans[1]);
  });
}

Parts LazyArrays::linearize(ArrayRef<Span> position, const Shape &shape) {
  Parts offset = getOrdinalStart(position[0]);
  for (size_t axis = 1; axis < position.size(); ++axis)
    offset = builder.compute(
        PrimitiveId::Add,
        builder.compute(PrimitiveId::Multiply,
                        builder.ordinal(shape.getDim(axis)), offset),
        getOrdinalStart(position[axis]));
  return offset;
}

Entity LazyArrays::makeReshape(ArrayType type, Entity source) {
  const Shape &shape = type.getShape();
  if (countOrdinally(shape) == Dim(0))
    return make(type, {}, [=, this](ArrayRef<Span> spans) {
      return builder.empty(ArrayType::get(type.getAtom(), getCounts(spans)));
    });
  if (!source.lazy) {
    // A finite array repeats.
    Dim size = countOrdinally(getShape(source.value));
    Value atoms = builder.check(
        builder.less(builder.integer(0), builder.integer(size)),
        "cannot reshape an array with no atoms to an infinite one", {},
        builder.reshape(source.value, {size}));
    return make(type, {}, [=, this](ArrayRef<Span> spans) {
      return tabulate(spans, [&](ArrayRef<Span> position) {
        return builder.item(atoms, builder
                                       .compute(PrimitiveId::Modulo,
                                                linearize(position, shape),
                                                builder.ordinal(size))
                                       .finite);
      });
    });
  }

  // Axes at the end that stay as they are need no arithmetic.
  size_t kept = 0;
  Shape from = source.getType().getShape();
  auto hasSameFront = [&](size_t count) {
    return count < std::min(from.size(), shape.size()) &&
           from.takeBack(count) == shape.takeBack(count) &&
           countOrdinally(from.dropBack(count)) ==
               countOrdinally(shape.dropBack(count));
  };
  while (hasSameFront(kept + 1))
    ++kept;
  while (source.getType().getShape().size() > kept + 1)
    source = makeFlatten(source);
  for (size_t axes = shape.size() - kept; axes > 1; --axes)
    source = makeUnflatten(source, countOrdinally(shape.takeFront(axes - 1)),
                           shape.getDim(axes - 1));
  return source;
}
