//===- WidenLoops.cpp - Maps, reductions, scans and filters in lanes ------===//

#include "Loops.h"
#include "Widener.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;

namespace remora::nest {

Value findCounted(Operation *loop) {
  auto reduce = dyn_cast<ReduceOp>(loop);
  if (!reduce || reduce.getNumResults() != 1 || !reduce.getCommutative())
    return nullptr;
  Operation *step = getYielded(reduce.getCombine())[0].getDefiningOp();
  if (isa_and_present<arith::OrIOp, arith::AndIOp>(step) &&
      reduce.getType(0).isInteger(1))
    return getYielded(reduce.getItem())[0];
  if (!isa_and_present<arith::AddIOp>(step))
    return nullptr;
  auto item = getYielded(reduce.getItem())[0].getDefiningOp<arith::ExtUIOp>();
  return item && item.getIn().getType().isInteger(1) ? item.getIn() : nullptr;
}

/// Whether running an iteration of `loop` twice does what running it once does.
static bool isRepeatable(Operation *loop) {
  DenseSet<Value> read, written;
  loop->walk([&](Operation *op) {
    if (auto load = dyn_cast<LoadOp>(op))
      read.insert(load.getBuffer());
    else if (isa<StoreOp>(op) && !usesLaneMemory(*op))
      written.insert(cast<StoreOp>(op).getBuffer());
  });
  return isa<ParallelOp, ReduceOp>(loop) &&
         llvm::none_of(written,
                       [&](Value buffer) { return read.contains(buffer); });
}

namespace {

class LoopWidener {
public:
  LoopWidener(DivisibleLoop loop, const LaneAnalysis &lanes,
              const Machine &machine, int64_t width, int64_t tailWidth)
      : builder(loop), loop(loop), lanes(lanes), width(width),
        tailWidth(tailWidth), hasMasks(machine.hasMasks()) {
    // Without cheap masks, a masked store is slow, and a masked load of bytes
    // is a branch for each lane.
    hasSlowLoads = !machine.hasMasks() && lanes.narrowestBits < 32;
    overlaps = !machine.hasMasks() && isRepeatable(loop) &&
               (hasSlowLoads ||
                (isa<ParallelOp>(*loop) && !containsLoop(loop.getLoopBody())));
  }

  Values run() {
    if (Value condition = findCounted(loop))
      return widenCount(cast<ReduceOp>(*loop), condition);
    return llvm::TypeSwitch<Operation *, Values>(loop)
        .Case([&](ReduceOp reduce) { return widenReduce(reduce); })
        .Case([&](PrefixOp prefix) { return widenPrefix(prefix); })
        .Case([&](CompressOp compress) { return widenCompress(compress); })
        .Default([&](Operation *) {
          if (StoreOp store = findAlignedStore())
            return widenAligned(store);
          return sweep({}, [&](Widener &widener, Value start, ValueRange) {
            return widener.runBody(loop.getLoopBody(), start);
          });
        });
  }

private:
  using Step = function_ref<Values(Widener &, Value start, ValueRange state)>;

  /// Runs `step` over the loop's range. `narrowState` fits the state to the
  /// tail.
  Values sweep(ValueRange inits, Step step,
               function_ref<Values(Values)> narrowState = nullptr) {
    Value lower = loop.getLower(), upper = loop.getUpper();
    Value length = builder.max(builder.sub(upper, lower), builder.constant(0));
    Value middle = builder.add(
        lower,
        builder.mul(builder.div(length, builder.constant(width)), width));
    std::optional<int64_t> known = getConstantIntValue(length);
    auto runAt = [&](int64_t lanesWide, Value from, Value to, ValueRange state,
                     bool isMasked) {
      return builder.forLoop(
          from, to, lanesWide, state, [&](Value start, ValueRange current) {
            Widener widener(builder, lanes, lanesWide);
            if (isMasked)
              widener.mask = widener.maskFirst(builder.sub(upper, start));
            fresh = widener.mask;
            return step(widener, start, current);
          });
    };
    Values state(inits);
    if (known.value_or(width) >= width)
      state = runAt(width, lower, middle, state, false);
    if (narrowState)
      state = narrowState(state);
    if (known && *known % width == 0)
      return state;
    bool isRagged = !known || *known % tailWidth;
    auto finishMasked = [&] {
      if (!isRagged || !hasSlowLoads || !isa<ParallelOp>(*loop))
        return runAt(tailWidth, middle, upper, state, isRagged);
      cast<DivisibleLoop>(builder.clone(*loop)).setRange(middle, upper);
      return Values();
    };
    // The last vector steps back to end with the range.
    auto finishOverlapping = [&] {
      Value last = builder.add(upper, -tailWidth);
      return builder.forLoop(
          middle, upper, tailWidth, state, [&](Value next, ValueRange current) {
            Widener widener(builder, lanes, tailWidth);
            Value start = builder.min(next, last);
            fresh = builder.negate(widener.maskFirst(builder.sub(next, start)));
            return step(widener, start, current);
          });
    };
    if (!overlaps || !isRagged || known.value_or(tailWidth) < tailWidth)
      return finishMasked();
    if (known)
      return finishOverlapping();
    return builder.ifElse(builder.less(length, builder.constant(tailWidth)),
                          finishMasked, finishOverlapping);
  }

  /// A store that would write each cache line at once, if it started at one.
  StoreOp findAlignedStore() {
    if (!hasMasks || containsLoop(loop.getLoopBody()) ||
        cost::estimateTrips(loop) < cost::unknownTrips ||
        cost::countOps(loop) > cost::mostOpsCopiedForShortRuns)
      return nullptr;
    for (StoreOp store : loop.getLoopBody().getOps<StoreOp>())
      if (LaneKind kind = lanes.get(store.getOffset());
          kind.stride == 1 && !kind.isGuarded &&
          getElementSize(store.getValue().getType()) * tailWidth ==
              Machine::cacheLineBytes &&
          !isDefinedIn(store.getBuffer(), loop) &&
          isComputableBefore(store.getOffset(), loop, loop.getIndex()))
        return store;
    return nullptr;
  }

  /// Runs under a mask up to the first line, and again from the last. One copy
  /// of the masked code serves both.
  Values widenAligned(StoreOp store) {
    Value lower = loop.getLower(), upper = builder.max(loop.getUpper(), lower);
    IRMapping atFirst;
    atFirst.map(loop.getIndex(), lower);
    Value address = arith::AddIOp::create(
        builder,
        builder.div(LLVM::PtrToIntOp::create(builder, lower.getType(),
                                             store.getBuffer()),
                    builder.constant(Machine::cacheLineBytes / tailWidth)),
        builder.recompute(store.getOffset(), loop, atFirst));
    Value lead = builder.both(
        arith::SubIOp::create(builder, builder.constant(0), address),
        builder.constant(tailWidth - 1));
    Value first = builder.min(builder.add(lower, lead), upper),
          last = builder.sub(upper, builder.rem(builder.sub(upper, first),
                                                builder.constant(width)));
    auto runSteps = [&](Value from, Value to, int64_t count, bool isMasked) {
      builder.forLoop(from, to, count, {}, [&](Value start, ValueRange) {
        Widener widener(builder, lanes, count);
        if (isMasked)
          widener.mask = widener.maskFirst(builder.sub(to, start));
        return widener.runBody(loop.getLoopBody(), start);
      });
    };
    // Each round has a masked range and then whole vectors up to `last`.
    Values start = {lower, first};
    auto rounds =
        scf::WhileOp::create(builder, TypeRange(ValueRange(start)), start);
    builder.fill(rounds.getBefore(), ValueRange(start), [&](ValueRange masked) {
      runSteps(masked[0], masked[1], tailWidth, true);
      return concatenate(builder.less(masked[1], upper), masked);
    });
    builder.fill(rounds.getAfter(), ValueRange(start), [&](ValueRange masked) {
      runSteps(masked[1], last, width, false);
      return Values{last, upper};
    });
    return {};
  }

  /// The number of lanes in which `flags` is set.
  Value countLanes(Value flags, Type type) {
    auto word = builder.getIntegerType(getWidth(flags));
    Value count = math::CtPopOp::create(
        builder,
        vector::ExtractOp::create(
            builder,
            vector::BitCastOp::create(builder, VectorType::get(1, word), flags),
            0));
    return convertScalarToDtype(builder, builder.getLoc(), count, type,
                                /*isUnsignedCast=*/true);
  }

  Value testLanes(ReduceOp reduce, Value flags) {
    bool wantsAny =
        getYielded(reduce.getCombine())[0].getDefiningOp<arith::OrIOp>();
    return vector::ReductionOp::create(builder,
                                       wantsAny ? vector::CombiningKind::OR
                                                : vector::CombiningKind::AND,
                                       flags);
  }

  Values widenCount(ReduceOp reduce, Value condition) {
    return sweep(reduce.getInits(), [&](Widener &widener, Value start,
                                        ValueRange total) {
      widener.runBody(reduce.getItem(), start);
      Value flags = widener.getVector(condition);
      // A lane that runs twice cannot change whether any, or all, are set.
      if (condition.getType() == total[0].getType())
        return builder.combine(
            reduce.getCombine(), total,
            testLanes(reduce, widener.selectEach(
                                  widener.mask, flags,
                                  widener.splat(reduce.getInits()[0]))[0]));
      flags = widener.selectEach(fresh, flags,
                                 builder.constant(flags.getType(), 0))[0];
      return Values{arith::AddIOp::create(
          builder, total[0], countLanes(flags, total[0].getType()))};
    });
  }

  static int64_t getWidth(ValueRange vectors) {
    return cast<VectorType>(vectors[0].getType()).getNumElements();
  }

  Values combine(ValueRange left, ValueRange right) {
    return Widener(builder, lanes, getWidth(left))
        .runVarying(cast<CombiningOp>(*loop).getCombine(),
                    concatenate(left, right));
  }

  /// Picks lanes from each vector of `first` followed by that of `second`.
  Values shuffle(ValueRange first, ValueRange second, int64_t count,
                 function_ref<int64_t(int64_t)> source) {
    auto picks = llvm::map_to_vector(llvm::seq<int64_t>(count), source);
    Values shuffled;
    for (auto [a, b] : llvm::zip(first, second))
      shuffled.push_back(vector::ShuffleOp::create(builder, a, b, picks));
    return shuffled;
  }

  /// Halves the number of lanes until it is `target`. Lanes that were not
  /// interleaved hold consecutive items, so neighbours are combined.
  Values fold(Values vectors, int64_t target, bool areInterleaved,
              std::optional<unsigned> position) {
    for (int64_t half = getWidth(vectors) / 2; half >= target; half /= 2) {
      auto pick = [&](int64_t side) {
        return shuffle(vectors, vectors, half, [&](int64_t lane) {
          return areInterleaved ? lane + side * half : 2 * lane + side;
        });
      };
      Values left = pick(0), right = pick(1);
      if (position) {
        Widener widener(builder, lanes, half);
        Value isSwapped = builder.less(right[*position], left[*position]);
        std::tie(left, right) =
            std::pair(widener.selectEach(isSwapped, right, left),
                      widener.selectEach(isSwapped, left, right));
      }
      vectors = combine(left, right);
    }
    return vectors;
  }

  Values widenReduce(ReduceOp reduce) {
    bool interleaves = reduce.getCommutative() || reduce.getPosition();
    std::optional<unsigned> position =
        reduce.getCommutative() ? std::nullopt : reduce.getPosition();
    Values totals = sweep(
        Widener(builder, lanes, interleaves ? width : 1)
            .splatEach(reduce.getInits()),
        [&](Widener &widener, Value start, ValueRange total) {
          Values items = widener.runBody(reduce.getItem(), start);
          items = widener.selectEach(fresh, items,
                                     widener.splatEach(reduce.getInits()));
          return combine(
              total, interleaves ? items : fold(items, 1, false, std::nullopt));
        },
        [&](Values total) { return fold(total, tailWidth, true, position); });
    return takeFirstLanes(fold(totals, 1, true, position));
  }

  Values takeFirstLanes(ValueRange vectors) {
    return llvm::map_to_vector(vectors, [&](Value vector) -> Value {
      return vector::ExtractOp::create(builder, vector, 0);
    });
  }

  Values widenPrefix(PrefixOp prefix) {
    bool hasBases = !prefix.getBases().empty();
    Values carried = sweep(
        Widener(builder, lanes, width).splatEach(prefix.getInits()),
        [&](Widener &widener, Value start, ValueRange carry) {
          Values sums = widener.runBody(prefix.getItem(), start);
          if (hasBases)
            sums = widener.selectEach(widener.mask, sums,
                                      widener.splatEach(prefix.getInits()));
          // Each round reaches twice as far back. The first lanes have
          // nothing to add.
          for (int64_t reach = 1; reach < width; reach *= 2) {
            Values earlier = shuffle(sums, sums, width, [&](int64_t lane) {
              return std::max<int64_t>(lane - reach, 0);
            });
            sums =
                widener.selectEach(widener.maskFirst(builder.constant(reach)),
                                   sums, combine(earlier, sums));
          }
          // The next carry does not wait for a shuffle of this one.
          Values next = combine(carry, shuffle(sums, sums, width, [&](int64_t) {
                                  return width - 1;
                                }));
          sums = combine(carry, sums);
          if (hasBases)
            sums = combine(widener.splatEach(prefix.getBases()), sums);
          for (auto [sum, buffer] : llvm::zip(sums, prefix.getBuffers()))
            builder.store(sum, buffer, builder.add(prefix.getOffset(), start),
                          widener.mask);
          return next;
        });
    return hasBases ? takeFirstLanes(carried) : Values();
  }

  Values widenCompress(CompressOp compress) {
    return sweep(compress.getStart(), [&](Widener &widener, Value start,
                                          ValueRange end) {
      Values items = widener.runBody(compress.getBody(), start);
      Value kept = widener.selectEach(
          widener.mask, items[0], builder.constant(items[0].getType(), 0))[0];
      for (auto [item, buffer] :
           llvm::zip(llvm::drop_begin(items), compress.getBuffers()))
        StoreOp::create(builder, item, buffer, end[0], kept, /*compress=*/true);
      return Values{builder.add(end[0], countLanes(kept, end[0].getType()))};
    });
  }

  LoopBuilder builder;
  DivisibleLoop loop;
  const LaneAnalysis &lanes;
  int64_t width, tailWidth;
  bool hasMasks, hasSlowLoads, overlaps;
  /// The lanes of the current step that are in range and that no earlier step
  /// ran; null for all.
  Value fresh;
};

} // namespace

void widenLoop(DivisibleLoop loop, const LaneAnalysis &lanes,
               const Machine &machine, int64_t width, int64_t tailWidth) {
  loop->replaceAllUsesWith(
      LoopWidener(loop, lanes, machine, width, tailWidth).run());
  loop->erase();
}

} // namespace remora::nest
