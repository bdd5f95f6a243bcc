//===- TimeTiles.cpp - Many steps of a stencil on each tile ---------------===//
//
// A step of a stencil passes over all its arrays, and then the threads wait for
// each other. Instead a tile of rows takes many steps while it is in the cache.
// It leaves out more of its edge with each map, so it never needs another's
// rows. A second stage fills in the gaps between the tiles, which widen.
//
//     time  gggTTggggggTTggg     T: tiles, g: gaps
//       ^   ggTTTTggggTTTTgg
//       |   gTTTTTTggTTTTTTg
//       +-- rows -->
//
// Each element is computed once, as it would be without tiles.
//
//===----------------------------------------------------------------------===//

#include "Stencil.h"

using namespace mlir;

namespace remora::nest {

namespace {

class TimeTiler {
public:
  TimeTiler(scf::ForOp loop, Stencil stencil)
      : builder(loop), loop(loop), stencil(std::move(stencil)),
        stepsPerRound(this->stencil.swaps.empty() ? 1 : 2) {}

  void run(const Machine &machine) {
    using Tiles = cost::TimeTiles;
    rowCount = builder.constant(0);
    for (const Values &extents : stencil.extents)
      rowCount = builder.max(rowCount, extents[0]);
    // Both sides of a tile move in by the reach with each map.
    int64_t leastHeight =
        2 * stencil.reach * stepsPerRound * int64_t(stencil.phases.size());
    Value lower = loop.getLowerBound(), upper = loop.getUpperBound();
    Value pays = builder.both(
        builder.less(builder.constant(Tiles::leastTiles * leastHeight - 1),
                     rowCount),
        builder.both(
            builder.less(builder.constant(-1), lower),
            builder.less(lower,
                         builder.add(builder.max(upper, builder.constant(0)),
                                     1 - Tiles::leastSteps))));
    loop.replaceAllUsesWith(builder.ifElse(
        pays, [&] { return runTiled(machine, leastHeight); },
        [&] { return Values(builder.clone(*loop)->getResults()); }));
    loop.erase();
  }

private:
  /// Half the rows of a tile.
  Value chooseHalfHeight(const Machine &machine, int64_t leastHeight) {
    using Tiles = cost::TimeTiles;
    Value rowBytes = builder.constant(1);
    for (auto [extents, type] : llvm::zip(stencil.extents, stencil.types))
      rowBytes = builder.add(
          rowBytes, builder.mul(builder.count(ValueRange(extents).drop_front()),
                                getElementSize(getElementTypeOrSelf(type))));
    Value fitting = builder.div(builder.constant(machine.cacheBytes * 3 / 4),
                                builder.max(rowBytes, builder.constant(1)));
    Value height = builder.select(
        builder.less(fitting, builder.constant(Tiles::leastMapsInFirstCache *
                                               2 * stencil.reach)),
        builder.div(
            builder.constant(machine.cacheBytes * Tiles::secondCacheRatio),
            builder.max(rowBytes, builder.constant(1))),
        fitting);
    // Tiles of equal height, in an even number.
    Value tiles = builder.max(
        builder.roundUp(
            builder.ceilDiv(rowCount,
                            builder.max(height, builder.constant(leastHeight))),
            2),
        builder.constant(Tiles::leastTiles));
    return builder.max(builder.ceilDiv(rowCount, builder.mul(tiles, 2)),
                       builder.constant(leastHeight / 2));
  }

  Values runTiled(const Machine &machine, int64_t leastHeight) {
    half = chooseHalfHeight(machine, leastHeight);
    Value steps = builder.mul(
        builder.div(half, builder.constant(leastHeight / 2)), stepsPerRound);
    Values arrays(loop.getInitArgs());
    for (size_t slot = arrays.size(); slot < stencil.types.size(); ++slot)
      arrays.push_back(
          EmptyOp::create(builder, stencil.types[slot], stencil.extents[slot]));
    Value lower = loop.getLowerBound(), upper = loop.getUpperBound();
    arrays = builder.forBlocks(lower, upper, steps, arrays,
                               [&](Value first, Value count, ValueRange state) {
                                 return runBlock(first, count, state);
                               });
    Value isEven = builder.equal(
        builder.rem(builder.sub(upper, lower), builder.constant(2)),
        builder.constant(0));
    for (auto [carried, other] : stencil.swaps)
      arrays[carried] = builder.select(isEven, arrays[carried], arrays[other]);
    arrays.truncate(loop.getNumResults());
    return arrays;
  }

  /// First the tiles, which narrow, and then the gaps between them.
  Values runBlock(Value first, Value count, ValueRange arrays) {
    Value zero = builder.constant(0),
          tiles = builder.ceilDiv(rowCount, builder.mul(half, 2));
    auto runStage = [&](Value stage, ValueRange state) {
      Value isGap = builder.less(zero, stage);
      Values results = builder.forLoop(
          zero, builder.add(tiles, stage), 1, state,
          [&](Value tile, ValueRange current) {
            Value centre = builder.mul(
                builder.sub(builder.add(builder.mul(tile, 2), 1), stage), half);
            return runTile(centre, isGap, first, count, current);
          });
      results[0].getDefiningOp()->setAttr(independentMark,
                                          builder.getUnitAttr());
      return results;
    };
    return builder.forLoop(zero, builder.constant(2), 1, arrays, runStage);
  }

  Values runTile(Value centre, Value isGap, Value first, Value count,
                 ValueRange arrays) {
    auto runStep = [&](Value done, Values state, bool isSwapped) {
      auto swapIfOdd = [&] {
        for (auto [carried, other] : stencil.swaps)
          if (isSwapped)
            std::swap(state[carried], state[other]);
      };
      swapIfOdd();
      for (auto [number, phase] : llvm::enumerate(stencil.phases)) {
        Value moved = builder.mul(
            builder.add(builder.mul(done, stencil.phases.size()), number),
            stencil.reach);
        Value width = builder.select(isGap, moved, builder.sub(half, moved));
        state[phase.slot] =
            runPhase(phase, builder.add(first, done), state,
                     builder.sub(centre, width), builder.add(centre, width));
      }
      swapIfOdd();
      return state;
    };
    return builder.forLoop(builder.constant(0), count, stepsPerRound, arrays,
                           [&](Value done, ValueRange state) {
                             Values next = runStep(done, state, false);
                             if (stepsPerRound == 1)
                               return next;
                             done = builder.add(done, 1);
                             return builder.ifElse(
                                 builder.less(done, count),
                                 [&] { return runStep(done, next, true); },
                                 [&] { return next; });
                           });
  }

  /// Writes the rows of `phase` that lie from `top` up to `bottom`.
  Value runPhase(const Phase &phase, Value step, ValueRange state, Value top,
                 Value bottom) {
    IRMapping mapping;
    mapping.map(loop.getInductionVar(), step);
    for (auto [version, slot] : stencil.slots)
      mapping.map(version, state[slot]);
    Part part = phase.part;
    for (Span &span : part)
      if (!span.start)
        span.start = builder.constant(0);
    Value array = state[phase.slot], start = part[0].start;
    auto insert = [&](Value cell) {
      return builder.insert(cell, array, part, stencil.extents[phase.slot]);
    };
    if (!part[0].size)
      return builder.ifElse(
          builder.both(builder.negate(builder.less(start, top)),
                       builder.less(start, bottom)),
          [&] {
            return Values{insert(builder.recompute(phase.cell, loop, mapping))};
          },
          [&] { return Values{array}; })[0];

    Value zero = builder.constant(0),
          skipped = builder.max(builder.sub(top, start), zero);
    Values sizes = getSizes(part);
    part[0].start = builder.add(start, skipped);
    part[0].size = builder.max(
        builder.sub(builder.min(builder.sub(bottom, start), sizes[0]), skipped),
        zero);
    BuildOp maker = phase.maker;
    Value source = mapping.lookupOrDefault(phase.cell);
    if (maker)
      forEachInput(
          maker, [&](Value input) { builder.recompute(input, loop, mapping); });
    Values rowSizes(llvm::drop_begin(sizes));
    auto makeRow = [&](ValueRange offset) {
      Value row = builder.add(skipped, offset[0]);
      if (maker)
        return builder.apply(maker.getBody(), row, mapping);
      return Values{builder.tabulate(rowSizes, [&](ValueRange inner) {
        return builder.read(source, concatenate(row, inner), sizes);
      })};
    };
    builder.setLoc(phase.cell.getLoc());
    Value rows = builder.build(part[0].size, {rowSizes}, makeRow)[0];
    builder.setLoc(loop.getLoc());
    return insert(rows);
  }

  LoopBuilder builder;
  scf::ForOp loop;
  Stencil stencil;
  /// Two if arrays change places, which puts them back.
  int64_t stepsPerRound;
  Value rowCount, half;
};

} // namespace

void tileInTime(scf::ForOp loop, const Machine &machine, StepLog &log) {
  Verdict<Stencil> stencil = matchStencil(loop);
  if (!log.admits("time", loop, stencil))
    return;
  log.note(loop.getLoc(), "tiled in time, if it has many rows");
  TimeTiler(loop, std::move(*stencil)).run(machine);
}

} // namespace remora::nest
