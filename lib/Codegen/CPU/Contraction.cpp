//===- Contraction.cpp - A contraction's tiles and tasks ------------------===//

#include "ContractionBuilder.h"
#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

static int64_t estimate(Value extent) {
  return std::clamp<int64_t>(
      getConstantIntValue(extent).value_or(cost::unknownTrips), 1, INT32_MAX);
}

ContractionBuilder::ContractionBuilder(LoopBuilder &builder, ContractOp op,
                                       ValueRange batch, const Machine &machine)
    : builder(builder), op(op), batch(batch),
      rowCount(builder.count(op.getExtents(op.getRows()))),
      columnCount(op.getFrame()[op.getColumn()]), depth(op.getDepth()),
      identity(op.getIdentity()) {
  ValueRange operands = op.getTerm().getArguments();
  leftOperands = operands.take_front(getYielded(op.getLeft()).size());
  rightOperands = operands.drop_front(leftOperands.size());
  for (Value operand : rightOperands)
    lanes.set(operand, LaneKind::getVarying());
  lanes.addRegion(op.getTerm());
  lanes.addVarying(op.getCombine());
  tiles = cost::chooseTiles(machine, lanes.widestBits, estimate(columnCount));
  panelWidth = tiles.panelWidth;
  kernelRows = tiles.kernelRows;
}

void ContractionBuilder::run() {
  panelCount = builder.ceilDiv(columnCount, builder.constant(panelWidth));
  // An odd number of cache lines keeps the rows out of one another's sets.
  stride = builder.add(builder.roundUp(depth, 32), 16);
  Value work = builder.count({rowCount, columnCount, depth});
  isLarge = arith::CmpIOp::create(builder, arith::CmpIPredicate::ugt, work,
                                  builder.constant(tiles.threadedTerms));
  bool isWide = getConstantIntValue(rowCount) &&
                estimate(columnCount) > estimate(rowCount);
  tileWidth = panelWidth * (isWide ? 1 : tiles.panels);
  builder.ifThen(builder.both(builder.less(builder.constant(0), rowCount),
                              builder.less(builder.constant(0), columnCount)),
                 [&] { isWide ? runByPanels() : runByRows(); });
}

/// Packs all the rows, and then each task packs its own columns.
void ContractionBuilder::runByPanels() {
  Value zero = builder.constant(0),
        padded = builder.roundUp(rowCount, kernelRows);
  Values left = allocate(op.getLeft(), {padded, stride});
  share(builder.div(padded, builder.constant(kernelRows)), [&](Value group) {
    Value first = builder.mul(group, kernelRows);
    packRows(left, zero, rowCount, first, builder.add(first, kernelRows));
  });
  Value groupSize =
      builder.ceilDiv(panelCount, builder.constant(tiles.mostTasks));
  share(builder.ceilDiv(panelCount, groupSize), [&](Value group) {
    Values right =
        allocate(op.getRight(), {depth, builder.constant(panelWidth)});
    Value tile = allocateTile(padded), first = builder.mul(group, groupSize);
    repeat(first, builder.min(builder.add(first, groupSize), panelCount), 1,
           [&](Value panel) {
             packPanel(right, zero, panel, zero, depth);
             computeTile(left, right, zero, builder.constant(1), tile, padded);
             finishTile(tile, zero, rowCount, panel, builder.constant(1));
           });
    builder.release(concatenate(right, tile));
  });
  builder.release(left);
}

/// Packs all the columns, and then each task packs its own rows.
void ContractionBuilder::runByRows() {
  Values right = allocate(op.getRight(),
                          {panelCount, depth, builder.constant(panelWidth)});
  // A few positions of every panel at a time, so that memory is read in order
  // whichever way the columns lie.
  share(builder.ceilDiv(depth, builder.constant(tiles.packedDepth)),
        [&](Value block) {
          Value lower = builder.mul(block, tiles.packedDepth),
                upper =
                    builder.min(builder.add(lower, tiles.packedDepth), depth);
          repeat(builder.constant(0), panelCount, 1, [&](Value panel) {
            packPanel(right, panel, panel, lower, upper);
          });
        });
  // Tiles of equal height, and as many for each thread. No total depends on
  // which tile it is in.
  Value threads = builder.select(
      isLarge,
      builder.callRuntime("remoraRtThreadCount", {}, builder.getI64Type()),
      builder.constant(1));
  Value rowTiles = builder.ceilDiv(rowCount, builder.constant(tiles.rows));
  rowTiles = builder.select(
      builder.less(rowCount, builder.mul(threads, 2 * kernelRows)), rowTiles,
      builder.mul(builder.ceilDiv(rowTiles, threads), threads));
  auto getFirstRow = [&](Value tile) {
    Value kernels = builder.ceilDiv(rowCount, builder.constant(kernelRows)),
          extra = builder.rem(kernels, rowTiles);
    Value before =
        builder.add(builder.mul(tile, builder.div(kernels, rowTiles)),
                    builder.div(builder.mul(tile, extra), rowTiles));
    return builder.min(builder.mul(before, kernelRows), rowCount);
  };
  Value groups = builder.ceilDiv(threads, rowTiles);
  Value groupSize = builder.ceilDiv(panelCount, groups);
  groups = builder.ceilDiv(panelCount, groupSize);
  share(builder.mul(rowTiles, groups), [&](Value task) {
    Value rowTile = builder.div(task, groups), firstRow = getFirstRow(rowTile),
          firstPanel = builder.mul(builder.rem(task, groups), groupSize);
    Value used = builder.sub(getFirstRow(builder.add(rowTile, 1)), firstRow),
          padded = builder.roundUp(used, kernelRows);
    Values left = allocate(op.getLeft(), {padded, stride});
    Value tile = allocateTile(padded);
    packRows(left, firstRow, used, builder.constant(0), padded);
    Value end = builder.min(builder.add(firstPanel, groupSize), panelCount);
    repeat(firstPanel, end, tiles.panels, [&](Value first) {
      Value count =
          builder.min(builder.sub(end, first), builder.constant(tiles.panels));
      computeTile(left, right, first, count, tile, padded);
      finishTile(tile, firstRow, used, first, count);
    });
    builder.release(concatenate(left, tile));
  });
  builder.release(right);
}

void ContractionBuilder::mapPosition(Region &region, Value row, Value column,
                                     IRMapping &mapping) {
  auto mapAxes = [&](ArrayRef<int32_t> axes, ValueRange indices) {
    for (auto [axis, index] : llvm::zip(axes, indices))
      mapping.map(region.getArgument(axis), index);
  };
  mapAxes(op.getBatch(), batch);
  if (row)
    mapAxes(op.getRows(),
            builder.delinearize(row, op.getExtents(op.getRows())));
  if (column)
    mapping.map(region.getArgument(op.getColumn()), column);
}

/// An array for each operand of one side.
Values ContractionBuilder::allocate(Region &side, ValueRange extents) {
  Value count = builder.count(extents);
  return llvm::map_to_vector(getYielded(side), [&](Value operand) -> Value {
    return builder.allocate(count, operand.getType());
  });
}

Value ContractionBuilder::allocateTile(Value height) {
  return builder.allocate(builder.mul(height, tileWidth), identity.getType());
}

void ContractionBuilder::repeat(Value lower, Value upper, int64_t step,
                                function_ref<void(Value)> body) {
  builder.forLoop(lower, upper, step, {}, [&](Value index, ValueRange) {
    body(index);
    return Values();
  });
}

/// Runs `body` on each number below `count`: as tasks if `isLarge`, else as
/// one.
void ContractionBuilder::share(Value count, function_ref<void(Value)> body) {
  Value one = builder.constant(1),
        perTask = builder.select(isLarge, one, count);
  builder.tasks(builder.select(isLarge, count, one), [&](Value task) {
    repeat(task, builder.add(task, perTask), 1, body);
  });
}

/// The ops that `finish` starts with and that a whole row can share.
static SetVector<Operation *> findRowOps(ContractOp op) {
  Region &finish = op.getFinish();
  DenseSet<Value> varying = findDependents(finish.getArgument(op.getColumn()));
  varying.insert_range(findDependents(finish.getArguments().back()));
  SetVector<Operation *> shared;
  for (Operation &step : finish.front().without_terminator()) {
    if (step.getNumRegions() ||
        !(isMemoryEffectFree(&step) || isa<LoadOp>(step)))
      break;
    if (!varying.contains(step.getResult(0)))
      shared.insert(&step);
  }
  return shared;
}

void ContractionBuilder::finishTile(Value tile, Value firstRow, Value height,
                                    Value panel, Value count) {
  Region &finish = op.getFinish();
  SetVector<Operation *> rowOps = findRowOps(op);
  Value zero = builder.constant(0), first = builder.mul(panel, panelWidth);
  Value used = builder.min(builder.sub(columnCount, first),
                           builder.mul(count, panelWidth));
  repeat(zero, height, 1, [&](Value row) {
    IRMapping mapping;
    mapPosition(finish, builder.add(firstRow, row), nullptr, mapping);
    for (Operation *step : rowOps)
      builder.clone(*step, mapping);
    builder.parallel(zero, used, [&](Value column) {
      mapPosition(finish, nullptr, builder.add(first, column), mapping);
      mapping.map(
          finish.getArguments().back(),
          builder.load(identity.getType(), tile,
                       builder.add(builder.mul(row, tileWidth), column)));
      for (Operation &step : finish.front().without_terminator())
        if (!rowOps.contains(&step))
          builder.clone(step, mapping);
    });
  });
}

/// Builds a map for each axis of the batch that `batch` has no index for yet.
static void packBatch(LoopBuilder &builder, ContractOp op, ValueRange batch,
                      const Machine &machine, StepLog &log) {
  Values extents = op.getExtents(op.getBatch());
  if (batch.size() < extents.size()) {
    builder.parallel(
        builder.constant(0), extents[batch.size()], [&](Value index) {
          packBatch(builder, op, concatenate(batch, index), machine, log);
        });
    return;
  }
  ContractionBuilder contraction(builder, op, batch, machine);
  log.note(op.getLoc(),
           "packed contraction with " +
               Twine(contraction.getTiles().kernelRows) + " by " +
               Twine(contraction.getTiles().panelWidth) +
               " totals in registers; threads when the work is large");
  contraction.run();
}

void packContractions(Region &body, const Machine &machine, StepLog &log) {
  body.walk([&](ContractOp op) {
    noteFused(op, log);
    LoopBuilder builder(op);
    packBatch(builder, op, {}, machine, log);
    op.erase();
  });
}

} // namespace remora::nest
