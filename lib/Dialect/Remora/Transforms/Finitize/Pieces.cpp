//===- Pieces.cpp - Finite pieces of infinite arrays ----------------------===//

#include "Lazy.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

/// The most pieces that one program may take.
static constexpr size_t maxPieces = 20000;

Spans finitization::getWhole(const Shape &shape) {
  Spans spans;
  for (size_t axis = 0; axis < shape.size(); ++axis)
    spans.push_back({shape.getDim(axis)});
  return spans;
}

Shape finitization::getCounts(ArrayRef<Span> spans) {
  Shape counts;
  for (const Span &span : spans)
    counts.append(Letter(span.count));
  return counts;
}

Spans finitization::join(ArrayRef<Span> front, ArrayRef<Span> back) {
  Spans spans(front);
  spans.append(back.begin(), back.end());
  return spans;
}

ArrayType Entity::getType() const {
  return lazy ? lazy->type : getArrayType(value);
}

void LazyArrays::fail(const Twine &message, const Twine &note) {
  if (std::exchange(hasFailed, true))
    return;
  InFlightDiagnostic diagnostic = emitError(builder.getLoc(), message);
  if (!note.isTriviallyEmpty())
    diagnostic.attachNote(builder.getLoc()) << note;
}

Entity LazyArrays::make(ArrayType type, ArrayRef<Dependence> dependences,
                        Compute compute) {
  Lazy &array =
      arrays.emplace_back(Lazy{type, builder.getLoc(), std::move(compute)});
  if (!isInfinite(type.getShape())) {
    llvm::SaveAndRestore<const Buffers *> fromTheStart(buffers, nullptr);
    return getPieceOrEmpty(&array, getWhole(type.getShape()));
  }
  for (const Dependence &dependence : dependences)
    if (dependence.source && dependence.source->holdsState)
      array.dependences.push_back(dependence);
  array.holdsState = !array.dependences.empty();
  return &array;
}

Entity LazyArrays::makeAligned(ArrayType type, ArrayRef<Entity> sources,
                               Compute compute) {
  return make(
      type,
      llvm::map_to_vector<1>(
          sources, [](Entity source) { return Dependence{source.lazy}; }),
      std::move(compute));
}

/// Whether the ops at the builder's place can use `value`, which was made
/// earlier.
static bool isInScope(Value value, OpBuilder &builder) {
  for (Block *block = builder.getInsertionBlock(); block;
       block = block->getParentOp() ? block->getParentOp()->getBlock()
                                    : nullptr)
    if (block == value.getParentBlock())
      return true;
  return false;
}

Value LazyArrays::getPiece(Entity array, ArrayRef<Span> spans) {
  if (!array.lazy)
    return narrow(array.value, 0, spans);
  for (const Piece &piece : pieces[array.lazy])
    if (piece.buffers == buffers && llvm::equal(piece.spans, spans) &&
        isInScope(piece.value, builder))
      return piece.value;

  Location user = builder.getLoc();
  builder.setLoc(array.lazy->loc);
  llvm::SaveAndRestore atArray(userLoc,
                               array.lazy->stream ? userLoc : array.lazy->loc);
  if (++pieceCount > maxPieces)
    fail("limit: the infinite arrays of this program need too many pieces");
  Value value;
  if (hasFailed) {
    value = builder.placeholder(
        ArrayType::get(array.lazy->type.getAtom(), getCounts(spans)));
  } else if (buffers && buffers->contains(array.lazy)) {
    Buffer buffer = buffers->at(array.lazy);
    Span kept{spans[0].count, 0, builder.sub(getStart(spans[0]), buffer.start)};
    value = narrow(buffer.items, 0, join(kept, spans.drop_front()));
  } else {
    value = array.lazy->compute(spans);
  }
  builder.setLoc(user);
  if (!isProbing)
    pieces[array.lazy].push_back({Spans(spans), buffers, value});
  return value;
}

Value LazyArrays::getPieceOrEmpty(Entity array, ArrayRef<Span> spans) {
  auto type = ArrayType::get(array.getType().getAtom(), getCounts(spans));
  Dim size = 1;
  for (const Span &span : spans)
    size = size * span.count;
  if (size == Dim(0))
    return builder.empty(type);
  if (!array.lazy || (size.isNatural() && size.getConstantTerm() > 0))
    return getPiece(array, spans);
  Value least = builder.integer(1);
  for (const Span &span : spans)
    least = builder.min(least, builder.integer(span.count));
  return builder.ifElse(
      builder.less(builder.integer(0), least),
      [&] { return getPiece(array, spans); },
      [&] { return builder.empty(type); });
}

Value LazyArrays::narrow(Value array, size_t firstAxis, ArrayRef<Span> spans) {
  for (auto [position, span] : llvm::enumerate(spans)) {
    size_t axis = firstAxis + position;
    if (span == Span{getShape(array).getDim(axis)})
      continue;
    array = builder.eachCell(array, axis, [&](Value items) {
      if (span.count == Dim(1))
        return builder.frame(builder.item(items, getStart(span)), 1);
      if (!span.base)
        return builder.slice(items, span.offset, span.count);
      return builder.withDim(getStart(span), [&](const Dim &start) {
        return builder.slice(items, start, span.count);
      });
    });
  }
  return array;
}

Value LazyArrays::getStart(const Span &span) {
  if (span.base && span.offset == Dim(0))
    return span.base;
  Value offset = builder.integer(span.offset);
  return span.base ? builder.add(span.base, offset) : offset;
}

Parts LazyArrays::getOrdinalStart(const Span &span) {
  return {span.limit ? span.limit : builder.integer(0), getStart(span)};
}

Span LazyArrays::makeSpan(Parts start, const Dim &count, const Dim &length) {
  bool isNatural = !isInfinite(length) || length == getOmega();
  return {count, 0, start.finite, isNatural ? nullptr : start.limit};
}

Value LazyArrays::tabulate(ArrayRef<Span> spans,
                           function_ref<Value(ArrayRef<Span>)> cell) {
  Spans position;
  std::function<Value()> descend = [&]() -> Value {
    if (position.size() == spans.size())
      return cell(position);
    const Span &span = spans[position.size()];
    return builder.tabulate(span.count, [&](Value step) {
      position.push_back({1, span.offset, span.base, span.limit});
      if (span.count != Dim(1))
        position.back().base = span.base ? builder.add(span.base, step) : step;
      return descend();
    });
  };
  return descend();
}

Entity LazyArrays::mapPieces(ArrayType type, size_t lead,
                             ArrayRef<Shared> operands,
                             std::function<Value(ValueRange)> op) {
  auto sources = llvm::map_to_vector(
      operands, [](const Shared &operand) { return operand.array; });
  return makeAligned(
      type, sources,
      [=, this, operands = operands.vec()](ArrayRef<Span> spans) {
        size_t end = lead;
        SmallVector<Value> values;
        for (const auto &[array, ownLead, rank] : operands) {
          end = std::max(end, lead + rank);
          Shape shape = array.getType().getShape();
          values.push_back(
              rank == 0
                  ? array.value
                  : getPiece(array,
                             join(join(getWhole(shape.takeFront(ownLead)),
                                       spans.slice(lead, rank)),
                                  getWhole(shape.dropFront(ownLead + rank)))));
        }
        return narrow(narrow(op(values), 0, spans.take_front(lead)), end,
                      spans.drop_front(end));
      });
}

Entity LazyArrays::getCell(Entity array, ArrayRef<Span> position,
                           bool isInOrder) {
  if (position.empty())
    return array;
  if (!array.lazy) {
    for (const Span &span : position)
      array.value = builder.item(array.value, getStart(span));
    return array.value;
  }
  ArrayType whole = array.getType();
  auto type = ArrayType::get(whole.getAtom(),
                             whole.getShape().dropFront(position.size()));
  auto compute = [=, this, position = Spans(position)](ArrayRef<Span> spans) {
    Value cell = getPiece(array, join(position, spans));
    for (size_t axis = 0; axis < position.size(); ++axis)
      cell = builder.item(cell, builder.integer(0));
    return cell;
  };
  if (isInOrder && !isInfinite(type.getShape()))
    return compute(getWhole(type.getShape()));
  return makeAligned(type, array, compute);
}
