//===- Sweeps.cpp - Reductions down the columns of an array ---------------===//
//
// A map over columns around a reduction over rows would walk memory with a long
// stride, once for each vector of columns. A sweep instead takes a few rows at
// a time, from end to end, into a row of totals. Chunks of rows become tasks,
// so a tall, narrow array uses every thread.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

static bool onlyReads(Operation &op) {
  return isMemoryEffectFree(&op) || isa<LoadOp>(op);
}

/// Whether `op` could run before the rest of its map's body.
static bool isIndependent(Operation *op) {
  auto map = cast<ParallelOp>(op->getParentOp());
  return getConstantIntValue(map.getLower()) == 0 &&
         llvm::all_of(
             llvm::make_range(op->getBlock()->begin(), op->getIterator()),
             [](Operation &before) {
               return !before.getNumRegions() && onlyReads(before);
             });
}

/// The maps, outermost first, that run along the rows which `load` reads.
static SmallVector<ParallelOp> findColumns(ReduceOp reduce, LoadOp load) {
  IndexAnalysis analysis;
  auto getStride = [&](CountedLoop loop) {
    return findStride(analysis, load.getOffset(), loop);
  };
  std::optional<Polynomial> row = getStride(reduce);
  if (!row || row->getConstant().value_or(2) < 2 ||
      getStride(cast<ParallelOp>(reduce->getParentOp())) != Polynomial(1))
    return {};
  SmallVector<ParallelOp> maps;
  SmallVector<CountedLoop> inside = {reduce};
  for (auto map = cast<ParallelOp>(reduce->getParentOp()); map;
       map = map->getParentOfType<ParallelOp>()) {
    std::optional<Polynomial> stride = getStride(map);
    // Rows that are read again and again are best left to the cache.
    if (stride == Polynomial(0))
      return {};
    auto isFixed = [&](CountedLoop loop) { return hasFixedRange(loop, map); };
    if (stride && stride != row && row->divide(*stride).second == 0 &&
        inside.back()->getParentOp() == map && isIndependent(inside.back()) &&
        llvm::all_of(inside, isFixed)) {
      maps.insert(maps.begin(), map);
      inside.push_back(map);
    }
  }
  return maps;
}

/// `reduce` is in the body of a map.
static Verdict<SmallVector<ParallelOp>> matchSweep(ReduceOp reduce) {
  if (cost::estimateTrips(reduce) <= cost::mostStreams)
    return Refusal{"it has few rows"};
  if (holdsOp(*reduce, [](Operation *op) {
        return !op->getNumRegions() && !onlyReads(*op) &&
               !isa<ext::CheckOp>(op);
      }))
    return Refusal{"it writes to memory"};
  SmallVector<ParallelOp> maps;
  reduce.walk([&](LoadOp load) {
    if (maps.empty())
      maps = findColumns(reduce, load);
  });
  if (maps.empty())
    return Refusal{"it does not read each column of an array once"};
  double atoms = cost::estimateTrips(reduce, INT32_MAX);
  for (ParallelOp map : maps)
    atoms *= cost::estimateTrips(map, INT32_MAX);
  if (atoms <= cost::SweepSizes::mostUnsweptAtoms)
    return Refusal{"it is small"};
  return maps;
}

namespace {

/// A map over the rows, and whether it is left to the sweep. Both may be null.
struct SharedRows {
  ParallelOp map;
  Value isShared;
};

class Sweep {
public:
  Sweep(ReduceOp reduce, ArrayRef<ParallelOp> maps, cost::SweepSizes sizes,
        SharedRows shared)
      : builder(maps.front()), reduce(reduce), maps(maps), root(maps.front()),
        sizes(sizes), shared(shared) {
    for (ParallelOp map : maps)
      extents.push_back(map.getUpper());
    columnCount = builder.count(extents);
  }

  /// Computes the totals before the maps, which then only load them.
  void run() {
    builder.setLoc(reduce.getLoc());
    Values totals = allocate(columnCount);
    builder.ifThen(builder.less(builder.constant(0), columnCount),
                   [&] { computeTotals(totals); });
    builder.setInsertionPoint(reduce);
    Values indices;
    for (ParallelOp map : maps)
      indices.push_back(map.getIndex());
    reduce.replaceAllUsesWith(
        loadAll(totals, builder.linearize(indices, extents)));
    reduce.erase();
    builder.setInsertionPointAfter(root);
    builder.release(totals);
  }

private:
  Value clamp(Value value, int64_t least, int64_t most) {
    return builder.min(builder.max(value, builder.constant(least)),
                       builder.constant(most));
  }

  void computeTotals(ValueRange totals) {
    Value zero = builder.constant(0), one = builder.constant(1);
    Value lower = reduce.getLower(), upper = reduce.getUpper(),
          rowCount = builder.max(builder.sub(upper, lower), one);
    auto ifShared = [&](Value own, Value other) {
      return shared.map ? builder.select(shared.isShared, own, other) : other;
    };
    Value fitting =
        builder.div(builder.constant(sizes.blockAtoms), columnCount);
    Value blockRows = ifShared(clamp(builder.roundUp(fitting, sizes.sharedRows),
                                     sizes.sharedRows, sizes.mostRows),
                               clamp(fitting, sizes.leastRows, sizes.mostRows));
    Value wantedRows = builder.max(
        builder.ceilDiv(rowCount, builder.constant(sizes.wantedChunks)),
        builder.div(builder.constant(sizes.taskAtoms), columnCount));
    Value chunkRows =
        builder.mul(blockRows, clamp(builder.ceilDiv(wantedRows, blockRows),
                                     sizes.leastBlocks, sizes.mostBlocks));
    Value chunks = builder.ceilDiv(rowCount, chunkRows);
    // Long rows are cut into strips, whose totals stay in cache.
    Value stripWidth = builder.max(
        builder.div(builder.constant(sizes.stripAtoms),
                    builder.count(ValueRange(extents).drop_front())),
        one);
    stripWidth = ifShared(extents[0], stripWidth);
    Value strips = builder.ceilDiv(extents[0], stripWidth);
    // Each chunk's totals have cache lines of their own.
    Value pitch = builder.roundUp(columnCount, sizes.pitchMultiple);
    Values partials = allocate(builder.count({chunks, pitch}));

    auto runTask = [&](Value task) {
      Value chunk = builder.div(task, strips),
            left = builder.mul(builder.rem(task, strips), stripWidth),
            right = builder.min(builder.add(left, stripWidth), extents[0]),
            top = builder.add(lower, builder.mul(chunk, chunkRows)),
            bottom = builder.min(builder.add(top, chunkRows), upper);
      Value start = builder.mul(chunk, pitch);
      forEachColumn(left, right, [&](IRMapping &mapping, Value column) {
        storeAll(getIdentities(mapping), partials, builder.add(start, column));
      });
      Value blocks = builder.ceilDiv(
          builder.max(builder.sub(bottom, top), zero), blockRows);
      builder.forLoop(zero, blocks, 1, {}, [&](Value block, ValueRange) {
        Value first = builder.add(top, builder.mul(block, blockRows)),
              end = builder.min(builder.add(first, blockRows), bottom);
        if (shared.map) {
          Value last = builder.select(shared.isShared, end, first);
          cast<DivisibleLoop>(builder.clone(*shared.map)).setRange(first, last);
        }
        forEachColumn(left, right, [&](IRMapping &mapping, Value column) {
          ReduceOp part = copyReduction(mapping, first, end);
          part.setPartial(true);
          Value offset = builder.add(start, column);
          storeAll(builder.combine(part.getCombine(), loadAll(partials, offset),
                                   part.getResults()),
                   partials, offset);
        });
        return Values();
      });
      return Values();
    };
    Value taskCount = builder.mul(chunks, strips);
    if (root->getParentOfType<ParallelOp>())
      builder.forLoop(zero, taskCount, 1, {},
                      [&](Value task, ValueRange) { return runTask(task); });
    else
      builder.tasks(taskCount, runTask);

    forEachColumn(zero, extents[0], [&](IRMapping &mapping, Value column) {
      ReduceOp total = copyReduction(mapping, zero, chunks);
      total.getItem().dropAllReferences();
      total.getItem().getBlocks().clear();
      builder.fill(total.getItem(), column.getType(), [&](ValueRange chunk) {
        return loadAll(partials,
                       builder.add(builder.mul(chunk[0], pitch), column));
      });
      storeAll(total.getResults(), totals, column);
    });
    builder.release(partials);
  }

  /// Copies the maps, with the outermost from `left` to `right`.
  void forEachColumn(Value left, Value right,
                     function_ref<void(IRMapping &, Value column)> body) {
    IRMapping mapping;
    Values indices;
    std::function<void()> enter = [&] {
      size_t level = indices.size();
      if (level == maps.size())
        return body(mapping, builder.linearize(indices, extents));
      builder.parallel(level ? builder.constant(0) : left,
                       level ? extents[level] : right, [&](Value index) {
                         mapping.map(ParallelOp(maps[level]).getIndex(), index);
                         indices.push_back(index);
                         enter();
                       });
    };
    enter();
  }

  ReduceOp copyReduction(IRMapping &mapping, Value lower, Value upper) {
    auto copy = builder.recompute(reduce.getResult(0), root, mapping)
                    .getDefiningOp<ReduceOp>();
    copy.setRange(lower, upper);
    return copy;
  }

  Values getIdentities(IRMapping &mapping) {
    return llvm::map_to_vector(reduce.getInits(), [&](Value identity) {
      return builder.recompute(identity, root, mapping);
    });
  }

  Values allocate(Value count) {
    return llvm::map_to_vector(
        reduce.getResultTypes(),
        [&](Type type) -> Value { return builder.allocate(count, type); });
  }

  Values loadAll(ValueRange buffers, Value offset) {
    Values parts;
    for (auto [buffer, type] : llvm::zip(buffers, reduce.getResultTypes()))
      parts.push_back(builder.load(type, buffer, offset));
    return parts;
  }

  void storeAll(ValueRange parts, ValueRange buffers, Value offset) {
    for (auto [part, buffer] : llvm::zip(parts, buffers))
      builder.store(part, buffer, offset);
  }

  LoopBuilder builder;
  ReduceOp reduce;
  ArrayRef<ParallelOp> maps;
  ParallelOp root;
  cost::SweepSizes sizes;
  SharedRows shared;
  Values extents;
  Value columnCount;
};

} // namespace

/// Whether there are too many rows to follow, and too many atoms to be cached.
static Value isWorthSweeping(LoopBuilder &builder, ArrayRef<ParallelOp> maps,
                             ReduceOp reduce) {
  Values extents = {builder.max(
      builder.sub(reduce.getUpper(), reduce.getLower()), builder.constant(0))};
  for (ParallelOp map : maps)
    extents.push_back(map.getUpper());
  return builder.both(
      builder.less(builder.constant(cost::mostStreams), extents[0]),
      builder.createOrFold<arith::CmpIOp>(
          arith::CmpIPredicate::ugt, builder.count(extents),
          builder.constant(cost::SweepSizes::mostUnsweptAtoms)));
}

/// Leaves `map` for long reductions, and has a copy of it run the short ones.
static void keepCopyForFewRows(ParallelOp map, Value isLong) {
  LoopBuilder builder(map);
  if (isLong.getDefiningOp<arith::ConstantOp>())
    return;
  builder.setInsertionPointAfter(map);
  builder.ifElse(
      isLong,
      [&] {
        map->moveBefore(builder.getBlock(), builder.getInsertionPoint());
        return Values();
      },
      [&] {
        builder.clone(*map);
        return Values();
      });
}

/// Has the map over the rows beside `columns`, if there is one, do nothing
/// where the sweep can do its work.
static SharedRows shareRows(ParallelOp columns, ReduceOp reduce, StepLog &log) {
  using Sizes = cost::SweepSizes;
  ParallelOp rows = takeRowMap(columns, reduce, log);
  if (!rows)
    return {};
  log.note(rows.getLoc(), "in one pass with a sweep down the columns");
  LoopBuilder builder(rows);
  Value zero = builder.constant(0), width = columns.getUpper();
  // What is shared is also large enough to be swept.
  Value isShared = builder.both(
      builder.less(builder.constant(Sizes::leastSharedRows), rows.getUpper()),
      builder.both(
          builder.less(builder.constant(Sizes::mostUnsweptAtoms /
                                        Sizes::leastSharedRows),
                       width),
          builder.less(width, builder.constant(Sizes::mostSharedColumns))));
  rows.getUpperMutable().set(builder.select(isShared, zero, rows.getUpper()));
  return {rows, isShared};
}

void sweepColumns(Region &body, const Machine &machine, StepLog &log) {
  SmallVector<ReduceOp> reductions;
  body.walk([&](ReduceOp reduce) {
    if (isa<ParallelOp>(reduce->getParentOp()))
      reductions.push_back(reduce);
  });
  DenseSet<Operation *> copied;
  // An inner reduction comes first, and is gone before an outer one is copied.
  for (ReduceOp reduce : reductions) {
    Verdict<SmallVector<ParallelOp>> maps = matchSweep(reduce);
    if (!log.admits("sweeps", reduce, maps))
      continue;
    ParallelOp root = maps->front();
    hoistRange(reduce, root);
    for (ParallelOp map : *maps)
      hoistRange(map, root);
    SharedRows shared;
    if (copied.insert(root).second) {
      if (maps->size() == 1 && !root->getParentOfType<ParallelOp>())
        shared = shareRows(root, reduce, log);
      LoopBuilder builder(root);
      Value isLong = isWorthSweeping(builder, *maps, reduce);
      keepCopyForFewRows(root, isLong);
    }
    log.note(reduce.getLoc(), "swept by rows, if there are many");
    Sweep(reduce, *maps, cost::chooseSweep(machine), shared).run();
  }
}

} // namespace remora::nest
