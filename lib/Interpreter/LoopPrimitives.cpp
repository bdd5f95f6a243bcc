//===- LoopPrimitives.cpp - Primitives that take a function ---------------===//

#include "Evaluator.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

/// Up to this many items are combined from left to right. More are first
/// combined in adjacent pairs, which keeps a float sum accurate.
static constexpr int64_t longestSequentialRun = 32;

namespace {
/// An associative function, which lifts over whatever is around its cells.
struct Combiner {
  Evaluator &evaluator;
  const Array &function;
  size_t cellRank;

  Result operator()(const Result &left, const Result &right) const {
    if (failed(left) || failed(right))
      return failure();
    return evaluator.apply(function, {*left, *right}, {cellRank, cellRank},
                           right->getShape());
  }

  /// `count` of the items `first`, `first + 2`, ...
  Result getAlternate(const Array &xs, int64_t first, int64_t count) const {
    return evaluator.gatherItems(xs, count,
                                 [&](int64_t i) { return first + 2 * i; });
  }

  Result combinePairs(const Array &xs) const {
    int64_t pairs = xs.getLength() / 2;
    return (*this)(getAlternate(xs, 0, pairs), getAlternate(xs, 1, pairs));
  }

  Result reduce(const std::optional<Array> &seed, const Array &xs) const;
  Result scan(const Array &xs) const;
};
} // namespace

Result Combiner::reduce(const std::optional<Array> &seed,
                        const Array &xs) const {
  int64_t length = xs.getLength();
  if (length > longestSequentialRun) {
    Result pairs = combinePairs(xs);
    Result total = failed(pairs) ? pairs : reduce(seed, *pairs);
    return length % 2 ? (*this)(total, xs.getItem(length - 1)) : total;
  }
  if (length == 0)
    return evaluator.gather(*seed, xs.getItemShape(), seed->size(),
                            [](int64_t) { return 0; });
  Result total = seed ? (*this)(*seed, xs.getItem(0)) : xs.getItem(0);
  for (int64_t i = 1; i < length; ++i)
    total = (*this)(total, xs.getItem(i));
  return total;
}

Result Combiner::scan(const Array &xs) const {
  int64_t length = xs.getLength();
  if (length <= longestSequentialRun) {
    Result total;
    return evaluator.collapse(xs.getShape(), 1, [&](int64_t i) {
      return total = i == 0 ? xs.getItem(0) : (*this)(total, xs.getItem(i));
    });
  }
  // The scan of the pairs is the result's items 1, 3, ...; each of those gives
  // the item after it.
  Result pairs = combinePairs(xs);
  Result odd = failed(pairs) ? pairs : scan(*pairs);
  if (failed(odd))
    return failure();
  int64_t rest = (length - 1) / 2;
  Result even = (*this)(odd->getItems(0, rest), getAlternate(xs, 2, rest));
  if (failed(even))
    return failure();
  return evaluator.collapse(xs.getShape(), 1, [&](int64_t i) -> Result {
    return i == 0  ? xs.getItem(0)
           : i % 2 ? odd->getItem(i / 2)
                   : even->getItem(i / 2 - 1);
  });
}

static Result foldItems(Evaluator &evaluator, const Array &function,
                        Result state, const Array &xs) {
  for (int64_t i = 0; i < xs.getLength() && succeeded(state); ++i)
    state = evaluator.call(function, {xs.getItem(i), *state});
  return state;
}

static Result scanItems(Evaluator &evaluator, const Array &function,
                        Result state, const Array &xs) {
  return evaluator.collapse(
      join(xs.getLength(), state->getShape()), 1, [&](int64_t i) {
        return state = evaluator.call(function, {*state, xs.getItem(i)});
      });
}

static Result scatter(Evaluator &evaluator, const Array &function,
                      const Array &destination, ArrayRef<int64_t> positions,
                      const Array &values) {
  int64_t length = destination.getLength();
  Result result =
      evaluator.gatherItems(destination, length, [](int64_t i) { return i; });
  for (auto [i, position] : llvm::enumerate(positions)) {
    if (failed(result) || failed(evaluator.checkPosition(position, length)))
      return failure();
    // A copy, since the function may keep it after the item is overwritten.
    Result old =
        evaluator.gatherItems(*result, 1, [&](int64_t) { return position; });
    if (failed(old))
      return failure();
    Result item =
        evaluator.call(function, {old->getItem(0), values.getItem(i)});
    if (failed(item))
      return failure();
    result->writeCell(position, *item);
  }
  return result;
}

static Result iterate(Evaluator &evaluator, int64_t count,
                      const Array &function, Result state) {
  for (int64_t step = 0; step < count && succeeded(state); ++step)
    state = evaluator.call(function, *state);
  return state;
}

static Result iterateOver(Evaluator &evaluator, int64_t first, int64_t end,
                          int64_t step, const Array &function, Result state) {
  if (step == 0)
    return evaluator.fail(zeroStepMessage);
  for (int64_t i = first; (step > 0 ? i < end : i > end) && succeeded(state);) {
    state = evaluator.call(function, {Array::scalar(i), *state});
    if (llvm::AddOverflow(i, step, i))
      break;
  }
  return state;
}

static Result iterateWhile(Evaluator &evaluator, const Array &predicate,
                           const Array &function, Result state) {
  while (succeeded(state)) {
    Result goOn = evaluator.call(predicate, *state);
    if (failed(goOn))
      return failure();
    if (!goOn->getScalar<bool>())
      return state;
    state = evaluator.call(function, *state);
  }
  return failure();
}

Result interpreter::applyLoopPrimitive(Evaluator &evaluator,
                                       const Builtin &builtin,
                                       Arguments cells) {
  auto getCombiner = [&] {
    return Combiner{evaluator, cells[0], builtin.getIndex("@c").size()};
  };
  using enum PrimitiveId;
  switch (builtin.primitive->id) {
  case Reduce:
    return getCombiner().reduce(std::nullopt, cells[1]);
  case ReduceFrom:
    return getCombiner().reduce(cells[1], cells[2]);
  case InclusiveScan:
    return getCombiner().scan(cells[1]);
  case Fold:
    return foldItems(evaluator, cells[0], cells[1], cells[2]);
  case Scan:
    return scanItems(evaluator, cells[0], cells[1], cells[2]);
  case Scatter:
    return scatter(evaluator, cells[0], cells[1], cells[2].getAtoms<int64_t>(),
                   cells[3]);
  case Iterate:
    return iterate(evaluator, cells[0].getScalar<int64_t>(), cells[1],
                   cells[2]);
  case While:
    return iterateWhile(evaluator, cells[0], cells[1], cells[2]);
  case For:
    return iterateOver(evaluator, cells[0].getScalar<int64_t>(),
                       cells[1].getScalar<int64_t>(),
                       cells[2].getScalar<int64_t>(), cells[3], cells[4]);
  default:
    llvm_unreachable("the primitive belongs to another family");
  }
}
