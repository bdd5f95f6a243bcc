//===- Contraction.cpp - Packed, register-blocked contractions ------------===//
//
// A contraction is two maps around a reduction whose item is a function of
// values of two kinds: those that do not vary with the column, and those that
// do not vary with the row. Both are computed once, into packed scratch arrays,
// whatever their layout or origin: one kind whole, and the other in pieces, by
// the task that needs them. A kernel then keeps a block of totals in
// registers. The operators may be anything, and what follows the reduction runs
// on each tile.
//
//===----------------------------------------------------------------------===//

#include "Contraction.h"
#include "Loops.h"
#include "Widener.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

namespace {

class ContractionBuilder {
public:
  ContractionBuilder(Contraction &match, const VectorUnit &unit)
      : match(match), builder(match.rows), rowCount(match.rows.getUpper()),
        columnCount(getOutside(match.columns.getUpper())),
        depth(getOutside(match.reduce.getUpper())),
        identity(getOutside(match.reduce.getInits()[0])) {
    for (Value operand : match.operands[1])
      lanes.set(operand, LaneKind::getVarying());
    for (Operation *op : match.core)
      lanes.addOp(*op);
    lanes.addVarying(match.reduce.getCombine());
    // Three quarters of the registers hold totals.
    int64_t native = std::min<int64_t>(unit.bits / lanes.widestBits, 32),
            totals = unit.registers * 3 / 4;
    int64_t vectors = llvm::bit_ceil(
        uint64_t(llvm::divideCeil(estimateTrips(match.columns), native)));
    vectors = std::min(vectors, unit.registers / 8);
    panelWidth = vectors * native;
    kernelRows = std::min<int64_t>(totals / vectors, 12);
  }

  void run() {
    panelCount = builder.ceilDiv(columnCount, builder.constant(panelWidth));
    // An odd number of cache lines keeps the rows out of one another's sets.
    stride = builder.add(builder.roundUp(depth, 32), 16);
    Value work = builder.count({rowCount, columnCount, depth});
    isLarge = arith::CmpIOp::create(builder, arith::CmpIPredicate::ugt, work,
                                    builder.constant(threadedWork));
    bool isWide = getConstantIntValue(rowCount) &&
                  estimateTrips(match.columns) > estimateTrips(match.rows);
    builder.ifThen(builder.both(builder.less(builder.constant(0), rowCount),
                                builder.less(builder.constant(0), columnCount)),
                   [&] { isWide ? runByPanels() : runByRows(); });
    match.rows.erase();
  }

  int64_t panelWidth, kernelRows;

private:
  static constexpr int64_t tileRows = 96, depthBlock = 512, panelsPerTile = 8,
                           threadedWork = 1 << 20, mostTasks = 128;

  /// Packs all the rows, and then each task packs its own columns.
  void runByPanels() {
    Value zero = builder.constant(0),
          padded = builder.roundUp(rowCount, kernelRows);
    Values left = allocate(0, {padded, stride});
    share(builder.div(padded, builder.constant(kernelRows)), [&](Value group) {
      Value first = builder.mul(group, kernelRows);
      packRows(left, zero, rowCount, first, builder.add(first, kernelRows));
    });
    Value groupSize = builder.ceilDiv(panelCount, builder.constant(mostTasks));
    share(builder.ceilDiv(panelCount, groupSize), [&](Value group) {
      Values right = allocate(1, {depth, builder.constant(panelWidth)});
      Value tile = allocateTile(padded), first = builder.mul(group, groupSize);
      repeat(first, builder.min(builder.add(first, groupSize), panelCount), 1,
             [&](Value panel) {
               packPanel(right, zero, panel);
               computeTile(left, right, zero, builder.constant(1), tile,
                           padded);
               finishTile(tile, zero, zero, rowCount, panel);
             });
      release(concatenate(right, tile));
    });
    release(left);
  }

  /// Packs all the columns, and then each task packs its own rows.
  void runByRows() {
    Values right =
        allocate(1, {panelCount, depth, builder.constant(panelWidth)});
    share(panelCount, [&](Value panel) { packPanel(right, panel, panel); });
    // Tiles of equal height, and as many for each thread. No total depends on
    // which tile it is in.
    Value threads = builder.select(
        isLarge,
        builder.callRuntime("remoraRtThreadCount", {}, builder.getI64Type()),
        builder.constant(1));
    Value rowTiles = builder.ceilDiv(rowCount, builder.constant(tileRows));
    rowTiles = builder.select(
        builder.less(rowCount, builder.mul(threads, 2 * kernelRows)), rowTiles,
        builder.mul(builder.ceilDiv(rowTiles, threads), threads));
    Value height =
        builder.roundUp(builder.ceilDiv(rowCount, rowTiles), kernelRows);
    rowTiles = builder.ceilDiv(rowCount, height);
    Value groups = builder.ceilDiv(threads, rowTiles);
    Value groupSize = builder.ceilDiv(panelCount, groups);
    groups = builder.ceilDiv(panelCount, groupSize);
    share(builder.mul(rowTiles, groups), [&](Value task) {
      Value firstRow = builder.mul(builder.div(task, groups), height),
            firstPanel = builder.mul(builder.rem(task, groups), groupSize);
      Value used = builder.min(height, builder.sub(rowCount, firstRow)),
            padded = builder.roundUp(used, kernelRows);
      Values left = allocate(0, {padded, stride});
      Value tile = allocateTile(builder.mul(padded, panelsPerTile));
      packRows(left, firstRow, used, builder.constant(0), padded);
      Value end = builder.min(builder.add(firstPanel, groupSize), panelCount);
      repeat(firstPanel, end, panelsPerTile, [&](Value first) {
        Value count = builder.min(builder.sub(end, first),
                                  builder.constant(panelsPerTile));
        computeTile(left, right, first, count, tile, padded);
        repeat(builder.constant(0), count, 1, [&](Value panel) {
          finishTile(tile, builder.mul(panel, padded), firstRow, used,
                     builder.add(first, panel));
        });
      });
      release(concatenate(left, tile));
    });
    release(right);
  }

  Value getOutside(Value value) {
    return isDefinedIn(value, match.rows)
               ? builder.clone(*value.getDefiningOp())->getResult(0)
               : value;
  }

  /// An array for each operand of one kind.
  Values allocate(unsigned kind, ValueRange extents) {
    Value count = builder.count(extents);
    return llvm::map_to_vector(
        match.operands[kind], [&](Value operand) -> Value {
          return ScratchOp::create(builder,
                                   builder.getType<LLVM::LLVMPointerType>(),
                                   count, operand.getType());
        });
  }

  Value allocateTile(Value height) {
    return ScratchOp::create(builder, builder.getType<LLVM::LLVMPointerType>(),
                             builder.mul(height, panelWidth),
                             identity.getType());
  }

  void release(ValueRange buffers) {
    for (Value buffer : buffers)
      FreeOp::create(builder, buffer);
  }

  void repeat(Value lower, Value upper, int64_t step,
              function_ref<void(Value)> body) {
    builder.forLoop(lower, upper, step, {}, [&](Value index, ValueRange) {
      body(index);
      return Values();
    });
  }

  /// Runs `body` on each number below `count`: as tasks if `isLarge`, else as
  /// one.
  void share(Value count, function_ref<void(Value)> body) {
    Value one = builder.constant(1),
          perTask = builder.select(isLarge, one, count);
    builder.tasks(builder.select(isLarge, count, one), [&](Value task) {
      repeat(task, builder.add(task, perTask), 1, body);
    });
  }

  void storeOperands(unsigned kind, Value index, Value position,
                     ValueRange buffers, Value offset, IRMapping mapping = {}) {
    mapping.map(kind ? match.columns.getIndex() : match.rows.getIndex(), index);
    mapping.map(match.reduce.getItem().getArgument(0), position);
    for (auto [operand, buffer] : llvm::zip(match.operands[kind], buffers))
      builder.store(builder.recompute(operand, match.rows, mapping), buffer,
                    offset);
  }

  /// What the item divides its position by, if a row is read along several
  /// axes.
  Value findRunLength() {
    for (Operation *user : match.reduce.getItem().getArgument(0).getUsers())
      if (isa<arith::DivUIOp>(user) && user->getParentOp() == match.reduce &&
          (!isDefinedIn(user->getOperand(1), match.rows) ||
           getConstantIntValue(user->getOperand(1))) &&
          llvm::any_of(findDependents(user->getResult(0)), [&](Value value) {
            return match.operands[0].contains(value);
          }))
        return user->getOperand(1);
    return nullptr;
  }

  /// The condition under which a row's operand is read, as padding has one, if
  /// it is the same throughout each run.
  Value findRunGuard(Value divisor) {
    auto choice = match.operands[0].front().getDefiningOp<scf::IfOp>();
    if (!choice)
      return nullptr;
    for (Operation *user : match.reduce.getItem().getArgument(0).getUsers())
      if (!(isa<arith::DivUIOp>(user) && user->getOperand(1) == divisor) &&
          llvm::any_of(user->getResults(), [&](Value result) {
            return findDependents(result).contains(choice.getCondition());
          }))
        return nullptr;
    return choice.getCondition();
  }

  /// Packs a row in runs along its last axis, each of which needs no division.
  void packRuns(ValueRange packed, Value source, Value start, Value divisor) {
    Value zero = builder.constant(0), guard = findRunGuard(divisor),
          length = builder.max(getOutside(divisor), builder.constant(1));
    repeat(zero, builder.ceilDiv(depth, length), 1, [&](Value run) {
      IRMapping known;
      auto replace = [&](auto kind, Value index) {
        for (Operation *user : match.reduce.getItem().getArgument(0).getUsers())
          if (isa<decltype(kind)>(user) && user->getOperand(1) == divisor)
            known.map(user->getResult(0), index);
      };
      replace(arith::DivUIOp(), run);
      Value first = builder.mul(run, length),
            count = builder.min(length, builder.sub(depth, first));
      auto copy = [&](bool isRead) {
        if (guard)
          known.map(guard, builder.constant(builder.getI1Type(), isRead));
        builder.parallel(zero, count, [&](Value rest) {
          replace(arith::RemUIOp(), rest);
          Value position = builder.add(first, rest);
          storeOperands(0, source, position, packed,
                        builder.add(start, position), known);
        });
        return Values();
      };
      if (!guard)
        return (void)copy(true);
      known.map(match.rows.getIndex(), source);
      builder.ifElse(
          builder.recompute(guard, match.rows, known),
          [&] { return copy(true); }, [&] { return copy(false); });
    });
  }

  /// Fills rows `lower` to `upper` of a block that starts at `firstRow`. Those
  /// past its `height` repeat the last.
  void packRows(ValueRange packed, Value firstRow, Value height, Value lower,
                Value upper) {
    auto getSource = [&](Value row) {
      return builder.add(firstRow, builder.min(row, builder.add(height, -1)));
    };
    if (Value divisor = findRunLength())
      return repeat(lower, upper, 1, [&](Value row) {
        packRuns(packed, getSource(row), builder.mul(row, stride), divisor);
      });
    // A block at a time, since the rows may be the columns of their array.
    repeat(builder.constant(0), depth, depthBlock, [&](Value first) {
      Value end = builder.min(builder.add(first, depthBlock), depth);
      repeat(lower, upper, 1, [&](Value row) {
        Value source = getSource(row);
        builder.parallel(first, end, [&](Value position) {
          storeOperands(0, source, position, packed,
                        builder.add(builder.mul(row, stride), position));
        });
      });
    });
  }

  void packPanel(ValueRange packed, Value slot, Value panel) {
    Value zero = builder.constant(0), first = builder.mul(panel, panelWidth);
    Value used = builder.min(builder.sub(columnCount, first),
                             builder.constant(panelWidth));
    auto getStart = [&](Value position) {
      return builder.mul(builder.add(builder.mul(slot, depth), position),
                         panelWidth);
    };
    builder.ifThen(builder.less(used, builder.constant(panelWidth)), [&] {
      repeat(zero, depth, 1, [&](Value position) {
        for (auto [operand, buffer] : llvm::zip(match.operands[1], packed))
          builder.store(builder.placeholder(
                            VectorType::get(panelWidth, operand.getType())),
                        buffer, getStart(position));
      });
    });
    // With the columns outside, their index arithmetic is done once a panel.
    builder.parallel(zero, used, [&](Value column) {
      repeat(zero, depth, 1, [&](Value position) {
        storeOperands(1, builder.add(first, column), position, packed,
                      builder.add(getStart(position), column));
      });
    });
  }

  /// Combines into `current` the items at one position along the depth.
  Values takeStep(ValueRange left, ValueRange right, Value rowStart,
                  Value panelStart, Value position, ValueRange current) {
    Widener widener(builder, lanes, panelWidth);
    Value offset = builder.add(panelStart, builder.mul(position, panelWidth));
    for (auto [operand, buffer] : llvm::zip(match.operands[1], right))
      widener.bind(operand,
                   builder.load(VectorType::get(panelWidth, operand.getType()),
                                buffer, offset));
    Values updated;
    for (auto [number, total] : llvm::enumerate(current)) {
      offset = builder.add(builder.add(rowStart, builder.mul(stride, number)),
                           position);
      for (auto [operand, buffer] : llvm::zip(match.operands[0], left))
        widener.bind(operand, builder.load(operand.getType(), buffer, offset));
      for (Operation *op : match.core) {
        bindConstants(widener, op);
        widener.copyOp(*op);
      }
      updated.push_back(
          combine(widener, total,
                  widener.getVector(getYielded(match.reduce.getItem())[0])));
    }
    return updated;
  }

  /// Combines into `tile` the totals over one block of depth, for `kernelRows`
  /// rows.
  void runKernel(ValueRange left, ValueRange right, Value slot, Value lower,
                 Value upper, Value tile, Value tileRow, Value row) {
    Widener widener(builder, lanes, panelWidth);
    Value rowStart = builder.add(builder.mul(row, stride), lower),
          panelStart = builder.mul(builder.add(builder.mul(slot, depth), lower),
                                   panelWidth),
          length = builder.sub(upper, lower), done = builder.constant(0);
    Values totals(kernelRows, widener.splat(identity));
    // A step of a few instructions is unrolled, or the loop's own would slow
    // it.
    for (int64_t steps = match.core.size() <= 2 ? 4 : 1; steps;
         steps = steps > 1) {
      Value end =
          builder.mul(builder.div(length, builder.constant(steps)), steps);
      totals = builder.forLoop(
          done, end, steps, totals, [&](Value position, ValueRange current) {
            Values updated(current);
            for (int64_t step = 0; step < steps; ++step)
              updated = takeStep(left, right, rowStart, panelStart,
                                 builder.add(position, step), updated);
            return updated;
          });
      done = end;
    }
    for (auto [number, total] : llvm::enumerate(totals)) {
      Value offset = builder.mul(builder.add(tileRow, number), panelWidth);
      builder.store(
          combine(widener, builder.load(total.getType(), tile, offset), total),
          tile, offset);
    }
  }

  void bindConstants(Widener &widener, Operation *op) {
    for (Value operand : op->getOperands())
      if (operand.getDefiningOp<arith::ConstantOp>())
        widener.bind(operand, getOutside(operand));
  }

  Value combine(Widener &widener, Value left, Value right) {
    for (Operation &op : match.reduce.getCombine().front())
      bindConstants(widener, &op);
    return widener.runVarying(match.reduce.getCombine(), {left, right})[0];
  }

  void finishTile(Value tile, Value tileRow, Value firstRow, Value height,
                  Value panel) {
    Value zero = builder.constant(0), first = builder.mul(panel, panelWidth);
    Value used = builder.min(builder.sub(columnCount, first),
                             builder.constant(panelWidth));
    repeat(zero, height, 1, [&](Value row) {
      IRMapping mapping;
      mapping.map(match.rows.getIndex(), builder.add(firstRow, row));
      for (Operation &op : match.rows.getBody().front().without_terminator())
        if (&op != match.columns)
          builder.clone(op, mapping);
      builder.parallel(zero, used, [&](Value column) {
        mapping.map(match.columns.getIndex(), builder.add(first, column));
        mapping.map(
            match.reduce.getResult(0),
            builder.load(
                identity.getType(), tile,
                builder.add(builder.mul(builder.add(tileRow, row), panelWidth),
                            column)));
        for (Operation &op :
             match.columns.getBody().front().without_terminator())
          if (&op != match.reduce)
            builder.clone(op, mapping);
      });
    });
  }

  /// Computes the totals of `count` panels, which `tile` holds one below
  /// another. They share each block of the rows while it is in cache.
  void computeTile(ValueRange left, ValueRange right, Value slot, Value count,
                   Value tile, Value height) {
    Value zero = builder.constant(0);
    repeat(zero, builder.mul(count, height), 1, [&](Value row) {
      builder.store(Widener(builder, lanes, panelWidth).splat(identity), tile,
                    builder.mul(row, panelWidth));
    });
    // Blocks of equal depth, so that none is too short to pay for its totals.
    Value blocks = builder.ceilDiv(depth, builder.constant(depthBlock)),
          step =
              builder.ceilDiv(depth, builder.max(blocks, builder.constant(1)));
    repeat(zero, blocks, 1, [&](Value block) {
      Value lower = builder.min(builder.mul(block, step), depth),
            upper = builder.min(builder.add(lower, step), depth);
      repeat(zero, count, 1, [&](Value panel) {
        repeat(zero, height, kernelRows, [&](Value row) {
          runKernel(left, right, builder.add(slot, panel), lower, upper, tile,
                    builder.add(builder.mul(panel, height), row), row);
        });
      });
    });
  }

  Contraction &match;
  LoopBuilder builder;
  LaneAnalysis lanes;
  Value rowCount, columnCount, depth, identity, panelCount, stride, isLarge;
};

} // namespace

void packContractions(Region &body, const VectorUnit &unit, LoopNotes &notes) {
  // Packing one erases the maps around it, but those hold no other.
  SmallVector<ParallelOp> candidates;
  body.walk([&](ParallelOp map) {
    if (!map.getBody().getOps<ReduceOp>().empty())
      candidates.push_back(map);
  });
  for (ParallelOp columns : candidates) {
    std::optional<Contraction> match = findContraction(columns);
    if (!match)
      continue;
    ParallelOp rows = match->rows;
    ContractionBuilder contraction(*match, unit);
    notes.addFused(rows);
    notes.add(rows, "packed contraction with " + Twine(contraction.kernelRows) +
                        " by " + Twine(contraction.panelWidth) +
                        " totals in registers; threads when the work is large");
    contraction.run();
  }
}

} // namespace remora::nest
