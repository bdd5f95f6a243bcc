//===- Streams.cpp - Scans, inputs, and the loop that carries them --------===//
//
// An infinite result is made in steps. Going back from the result, each step
// works out which items of each array the next result needs, and which no later
// one will. Going forward, it reads or scans what is lacking, and then hands
// over as many results as that allows.
//
//===----------------------------------------------------------------------===//

#include "Lazy.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;

/// The most atoms that a step makes of an array that no input holds back.
static constexpr int64_t largestStep = 1 << 16;
static constexpr StringLiteral unboundedMessage =
    "this would need unbounded history of a stream: ";

Entity LazyArrays::makeScan(ArrayType type, Value function, Value seed,
                            Entity items, size_t frameRank) {
  auto run = [=, this](Value start, Value piece) {
    Shape item = getShape(piece).dropFront(1);
    Dim length = getShape(piece).getDim(0);
    if (!seed)
      return builder.call(PrimitiveId::InclusiveScan,
                          {type.getAtom(), length, item.takeFront(frameRank),
                           item.dropFront(frameRank)},
                          {function, piece});
    return builder.call(
        PrimitiveId::Scan,
        {type.getAtom(), getAtom(piece), length, getShape(seed), item},
        {function, start, piece});
  };
  Entity scan = makeAligned(type, items, [=, this](ArrayRef<Span> spans) {
    Spans item =
        join(spans.slice(1, frameRank),
             getWhole(items.getType().getShape().dropFront(1 + frameRank)));
    auto scanFromStart = [&](const Dim &start) {
      Value all =
          run(seed, getPiece(items, join(Span{start + spans[0].count}, item)));
      return narrow(builder.slice(all, start, spans[0].count), 1 + frameRank,
                    spans.drop_front(1 + frameRank));
    };
    return spans[0].isStatic()
               ? scanFromStart(spans[0].offset)
               : builder.withDim(getStart(spans[0]), scanFromStart);
  });
  scan.lazy->holdsState = true;
  scan.lazy->scanned = items.lazy;
  scan.lazy->resume = [=, this](Value piece, Value hasPrevious,
                                ExplicitBuilder::Body previous) {
    if (seed)
      return run(builder.ifElse(hasPrevious, previous, [&] { return seed; }),
                 piece);
    // Only the first item has to take in the total so far.
    auto goOn = [&] {
      Value total = previous();
      Value positions = builder.call(PrimitiveId::IotaStatic,
                                     Term(getShape(piece).takeFront(1)), {});
      Value adjust = builder.function(
          {ArrayType::get(builder.getI64Type()), getArrayType(total)},
          [&](ValueRange cells) {
            return builder.ifElse(
                builder.less(builder.integer(0), cells[0]),
                [&] { return cells[1]; },
                [&] { return builder.apply(function, {total, cells[1]}); });
          });
      return run(nullptr, builder.apply(adjust, {positions, piece}));
    };
    return builder.ifElse(hasPrevious, goOn,
                          [&] { return run(nullptr, piece); });
  };
  return scan;
}

Entity LazyArrays::makeStream(ArrayType type, int64_t number) {
  Lazy *input = make(type, {}, nullptr).lazy;
  input->compute = [=, this](ArrayRef<Span> spans) {
    return readPrefix(*input, spans);
  };
  input->holdsState = true;
  input->stream = number;
  return input;
}

static Value readItems(ExplicitBuilder &builder, const Lazy &input, Value from,
                       Value upto) {
  return builder.call(
      PrimitiveId::ReadItems,
      {input.type.getAtom(), input.type.getShape().dropFront(1)},
      {builder.integer(*input.stream), from, upto});
}

/// A piece of an input outside the loop, while all its items are still there.
Value LazyArrays::readPrefix(const Lazy &input, ArrayRef<Span> spans) {
  const Span &span = spans[0];
  bool isFixed =
      span.isStatic() && (span.offset * span.count + span.count).asConstant();
  if (!isFixed && mayRunLate && willStream && !isProbing) {
    builder.setLoc(userLoc);
    fail(unboundedMessage +
             "it reads the stream at positions that are known only at run time",
         "windows, drop and scans keep what they need; a fixed position, as in "
         "(head s), is "
         "read once");
  }
  if (isProbing || hasFailed)
    return builder.placeholder(
        ArrayType::get(input.type.getAtom(), getCounts(spans)));
  Value items;
  {
    OpBuilder::InsertionGuard guard(builder);
    if (isFixed) {
      Operation *outermost = builder.getInsertionBlock()->getParentOp();
      while (outermost && outermost->getBlock() != entryOp->getBlock())
        outermost = outermost->getParentOp();
      builder.setInsertionPoint(outermost ? outermost : entryOp);
    }
    Value end = builder.add(getStart(span), builder.integer(span.count));
    items = builder.unbox(
        readItems(builder, input, builder.integer(-1), end),
        [&](const Dim &length, Value all) {
          Value count = builder.integer(length);
          return narrow(
              builder.check(
                  builder.scalar(PrimitiveId::LessEqual, {end, count}),
                  "{0} items of the stream are needed, but it ends after {1}",
                  {end, count}, all),
              0, span);
        });
  }
  return narrow(items, 1, spans.drop_front());
}

namespace remora::finitization {

class StreamLoop {
public:
  StreamLoop(LazyArrays &arrays, Lazy &result)
      : arrays(arrays), builder(arrays.builder), result(result) {}

  void write() {
    visit(result, 1, 1);
    if (arrays.hasFailed)
      return;
    // The state is whether to go on, the results so far, and for each scan its
    // count of items so far, those that are still needed, and the last one.
    SmallVector<Value> start = {builder.truth(true), builder.integer(0)};
    for (const Lazy *array : order)
      if (array->resume) {
        slots[array] = start.size();
        start.push_back(builder.integer(0));
        start.append(
            2, builder.box(builder.empty(ArrayType::get(
                   array->type.getAtom(),
                   Shape{Dim(0)} + array->type.getShape().dropFront(1)))));
      }
    for (size_t slot = 0; slot < start.size(); ++slot)
      names.push_back(builder.getStringAttr("s" + Twine(slot)));
    Value first = builder.record(names, start);
    ArrayType type = getArrayType(first);
    Value goesOn = builder.function(type, [&](ValueRange current) {
      return builder.field(current[0], names[0]);
    });
    Value step = builder.function(type, [&](ValueRange current) {
      for (StringRef name : names)
        state.push_back(builder.field(current[0], name));
      state[0] = builder.truth(false);
      findNeeds();
      return advance(order);
    });
    builder.call(PrimitiveId::While, Term(type), {goesOn, step, first});
  }

private:
  /// Positions along an array's infinite axis.
  struct Need {
    /// The first item that is still needed.
    Value from;
    /// The end of those that the next result needs; 0 if it needs no new one.
    Value upto;
  };

  void refuse(const Lazy &array, const Twine &reason) {
    builder.setLoc(array.loc);
    arrays.fail(unboundedMessage + reason);
  }

  /// Puts `array` in order, after its sources. It gives `times` items for each
  /// `per` results.
  void visit(const Lazy &array, const Dim &times, const Dim &per) {
    auto [rate, isNew] = rates.try_emplace(&array, times, per);
    if (rate->second.first * per != rate->second.second * times)
      refuse(array, "its items are used at two different rates");
    if (!isNew || !array.holdsState)
      return;
    Shape infinite;
    for (const Letter &axis : array.type.getShape().getLetters())
      if (isInfinite(Shape{axis}))
        infinite.append(axis);
    if (!array.obstacle.empty())
      refuse(array, array.obstacle);
    if (infinite != Shape{getOmega()})
      refuse(array, "this array has shape " +
                        toSource(array.type.getShape(), Audience::Person) +
                        ", but only one axis of length omega can be passed "
                        "along in order");
    for (const Dependence &dependence : array.dependences)
      visit(*dependence.source, times * dependence.times, per * dependence.per);
    order.push_back(&array);
  }

  /// An Int for a polynomial that, unlike a dimension, may be negative.
  Value getSigned(const Dim &amount) {
    Dim positive = amount.getAddedTerms();
    return builder.sub(builder.integer(positive),
                       builder.integer(positive - amount));
  }

  Value scale(Value position, const Dim &times, const Dim &per,
              bool roundsUp = false) {
    Value product = builder.mul(position, builder.integer(times));
    return builder.div(roundsUp ? builder.add(product, getSigned(per - 1))
                                : product,
                       builder.integer(per));
  }

  void findNeeds() {
    Value zero = builder.integer(0), one = builder.integer(1);
    needs[&result] = {state[1], builder.add(state[1], one)};
    for (const Lazy *array : llvm::reverse(order)) {
      auto [from, upto] = needs.at(array);
      if (array->resume) {
        from = state[slots.at(array)];
        upto = builder.select(builder.less(from, upto), builder.add(from, one),
                              zero);
      }
      for (const auto &[source, shift, reach, times, per] :
           array->dependences) {
        Value first = builder.add(scale(from, times, per), getSigned(shift));
        Value end = builder.add(scale(upto, times, per, true),
                                getSigned(shift + reach));
        Need need{builder.max(first, zero),
                  builder.select(builder.less(zero, upto), end, zero)};
        if (auto [known, isNew] = needs.try_emplace(source, need); !isNew)
          known->second = {builder.min(known->second.from, need.from),
                           builder.max(known->second.upto, need.upto)};
      }
    }
  }

  /// How many items of `array` its sources allow; null if they set no bound.
  Value findAvailable(const Lazy &array) {
    Value least;
    for (const auto &[source, shift, reach, times, per] : array.dependences) {
      Value count =
          scale(builder.sub(available.at(source), getSigned(shift + reach)),
                per, times);
      least = least ? builder.min(least, count) : count;
    }
    return least ? builder.max(least, builder.integer(0)) : least;
  }

  /// How many items of `array` a step makes, after `done` of `end`.
  Value countNew(const Lazy &array, Value done, Value end) {
    if (end)
      return builder.sub(end, done);
    // Steps start small, so that the first results come soon.
    Value size =
        builder.integer(countOrdinally(array.type.getShape().dropFront(1)));
    Value one = builder.integer(1);
    Value most =
        builder.div(builder.integer(largestStep), builder.max(size, one));
    return builder.max(builder.min(done, most), one);
  }

  Value getItems(Lazy &array, Value start, const Dim &count) {
    llvm::SaveAndRestore<const LazyArrays::Buffers *> inLoop(arrays.buffers,
                                                             &buffers);
    llvm::SaveAndRestore late(arrays.mayRunLate, true);
    return arrays.getPiece(&array,
                           join(Span{count, 0, start},
                                getWhole(array.type.getShape().dropFront(1))));
  }

  /// Extends a scan's buffer if the next result needs that.
  void resumeScan(const Lazy &scan) {
    Value &done = state[slots.at(&scan)], &buffer = state[slots.at(&scan) + 1],
          &last = state[slots.at(&scan) + 2];
    Value zero = builder.integer(0),
          count = countNew(scan, done, findAvailable(scan));
    Need need = needs.at(&scan);
    count = builder.select(builder.less(done, need.upto),
                           builder.max(count, zero), zero);
    auto extend = [&](const Dim &length, Value old, const Dim &more) {
      Value fresh =
          scan.resume(getItems(*scan.scanned, done, more + 1),
                      builder.less(zero, done), [&] {
                        return builder.unbox(last, [&](const Dim &, Value one) {
                          return builder.item(one, zero);
                        });
                      });
      Value kept = builder.sub(done, need.from);
      auto keepHistory = [&] {
        return builder.withDim(kept, [&](const Dim &history) {
          return builder.box(builder.append(
              builder.slice(old, length - history, history), fresh));
        });
      };
      return builder.ifElse(builder.less(zero, kept), keepHistory,
                            [&] { return builder.box(fresh); });
    };
    Value advances = builder.less(zero, count);
    buffer = builder.ifElse(
        advances,
        [&] {
          return builder.unbox(buffer, [&](const Dim &length, Value old) {
            return builder.withDim(
                builder.sub(count, builder.integer(1)),
                [&](const Dim &more) { return extend(length, old, more); });
          });
        },
        [&] { return buffer; });
    // It is a copy, because the buffer may be handed over as a result.
    auto copyLast = [&](const Dim &length, Value items) {
      return builder.box(
          builder.frame(builder.item(items, getSigned(length - 1)), 1));
    };
    last = builder.ifElse(
        advances, [&] { return builder.unbox(buffer, copyLast); },
        [&] { return last; });
    done = builder.add(done, count);
    state[0] = builder.scalar(PrimitiveId::Or, {state[0], advances});
  }

  /// Brings `rest` up to date, and gives the next state.
  Value advance(ArrayRef<const Lazy *> rest) {
    for (; !rest.empty() && !rest[0]->resume && !rest[0]->stream;
         rest = rest.drop_front())
      available[rest[0]] = findAvailable(*rest[0]);
    if (rest.empty())
      return handOver();
    const Lazy &source = *rest[0];
    Need need = needs.at(&source);
    if (source.resume)
      resumeScan(source);
    Value box = source.resume
                    ? state[slots.at(&source) + 1]
                    : readItems(builder, source, need.from, need.upto);
    return builder.unbox(box, [&](const Dim &length, Value items) {
      Value count = builder.integer(length);
      Value end = source.resume ? state[slots.at(&source)]
                                : builder.add(need.from, count);
      available[&source] = end;
      buffers[&source] = {items, builder.sub(end, count)};
      return advance(rest.drop_front());
    });
  }

  Value handOver() {
    Value zero = builder.integer(0);
    Value count = builder.max(
        countNew(result, state[1], available.lookup(&result)), zero);
    auto writeItems = [&](const Dim &more) {
      // Nothing else needs the items of a scan that is the result, so they are
      // all new.
      Value items = result.resume ? buffers.at(&result).items
                                  : getItems(result, state[1], more + 1);
      return builder.call(PrimitiveId::WriteItems,
                          {getAtom(items), getShape(items).getDim(0),
                           getShape(items).dropFront(1)},
                          items);
    };
    state[0] = builder.ifElse(
        builder.less(zero, count),
        [&] {
          return builder.withDim(builder.sub(count, builder.integer(1)),
                                 writeItems);
        },
        [&] { return state[0]; });
    state[1] = builder.add(state[1], count);
    return builder.record(names, state);
  }

  LazyArrays &arrays;
  ExplicitBuilder &builder;
  Lazy &result;
  SmallVector<const Lazy *> order;
  DenseMap<const Lazy *, std::pair<Dim, Dim>> rates;
  DenseMap<const Lazy *, size_t> slots;
  SmallVector<StringRef> names;
  SmallVector<Value> state;
  DenseMap<const Lazy *, Need> needs;
  DenseMap<const Lazy *, Value> available;
  LazyArrays::Buffers buffers;
};

} // namespace remora::finitization

void LazyArrays::stream(Lazy &result) {
  const Shape &shape = result.type.getShape();
  if (isInfinite(shape.dropFront(1)))
    return fail("the items of this result, of shape " +
                    toSource(shape, Audience::Person) +
                    ", are infinite, so none of them could be written whole",
                "take a finite piece of each, or transpose the array");
  StreamLoop(*this, result).write();
}
