//===- Contraction.cpp - A contraction's tasks and blocks -----------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

ContractionBuilder::ContractionBuilder(LoopBuilder &builder, ContractOp op,
                                       ValueRange batch, const Machine &machine)
    : builder(builder), op(op), batch(batch), isHalved(isSymmetric(op)),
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
  tiles = cost::chooseTiles(
      machine, lanes.widestBits,
      std::clamp<int64_t>(
          getConstantIntValue(columnCount).value_or(cost::unknownTrips), 1,
          INT32_MAX));
  panelWidth = tiles.panelWidth;
  kernelRows = tiles.kernelRows;
  tileWidth = panelWidth * tiles.panels;
  if (op.getRows().size() == 1 && readsAlong(op.getLeft(), op.getRows()[0]) &&
      !readsAlong(op.getLeft(), op.getFrame().size()))
    rowsPerStep = int64_t(llvm::bit_ceil(uint64_t(kernelRows)));
}

void ContractionBuilder::planTasks() {
  auto constant = [&](int64_t number) { return builder.constant(number); };
  auto isAtMost = [&](Value count, int64_t most) {
    return arith::CmpIOp::create(builder, arith::CmpIPredicate::ule, count,
                                 constant(most));
  };
  Value one = constant(1);
  panelCount = builder.ceilDiv(columnCount, constant(panelWidth));
  splits = one;
  for (auto [mostTotals, leastDepth, parts] : tiles.splits)
    splits = builder.select(
        builder.both(isAtMost(builder.count(
                                  {rowCount, panelCount, constant(panelWidth)}),
                              mostTotals),
                     builder.less(constant(leastDepth - 1), depth)),
        constant(parts), splits);
  // A few rows use each packed panel only briefly, so it must not go far.
  Value shallow =
      builder.div(constant(tiles.packedForFewRows),
                  builder.min(columnCount, constant(tiles.taskColumns)));
  depthBlock = builder.select(
      isAtMost(rowCount, tiles.fewRows),
      builder.min(builder.max(shallow, constant(tiles.leastDepthBlock)),
                  constant(tiles.depthBlock)),
      constant(tiles.depthBlock));

  Value threads = builder.select(
      isAtMost(builder.count({rowCount, columnCount, depth}),
               tiles.threadedTerms),
      one,
      builder.ceilDiv(builder.mul(builder.callRuntime("remoraRtThreadCount", {},
                                                      builder.getI64Type()),
                                  isHalved ? tiles.symmetricTasksPerThread : 1),
                      splits));
  // Square tasks pack least. The longer side is cut to make their number even.
  auto toFloat = [&](Value count) {
    return arith::SIToFPOp::create(builder, builder.getF64Type(), count);
  };
  Value isTall = builder.negate(builder.less(rowCount, columnCount));
  Value across = arith::FPToSIOp::create(
      builder, builder.getI64Type(),
      math::SqrtOp::create(builder,
                           arith::DivFOp::create(
                               builder,
                               arith::MulFOp::create(
                                   builder, toFloat(threads),
                                   toFloat(builder.min(rowCount, columnCount))),
                               toFloat(builder.max(rowCount, columnCount)))));
  Value byRows = builder.ceilDiv(rowCount, constant(tiles.taskRows)),
        byColumns = builder.ceilDiv(columnCount, constant(tiles.taskColumns));
  across = builder.max(across, builder.select(isTall, byColumns, byRows));
  Value least = builder.mul(across, builder.select(isTall, byRows, byColumns));
  Value along = builder.ceilDiv(
      builder.mul(builder.ceilDiv(least, threads), threads), across);
  taskRows = builder.roundUp(
      builder.ceilDiv(rowCount, builder.select(isTall, along, across)),
      kernelRows);
  taskPanels =
      builder.ceilDiv(panelCount, builder.select(isTall, across, along));
  rowTasks = builder.ceilDiv(rowCount, taskRows);
  columnTasks = builder.ceilDiv(panelCount, taskPanels);
}

void ContractionBuilder::run() {
  Value zero = builder.constant(0), one = builder.constant(1);
  auto runStages = [&] {
    planTasks();
    Value isSplit = builder.less(one, splits);
    partials = builder.allocate(
        builder.count({builder.select(isSplit, splits, zero), rowCount,
                       panelCount, builder.constant(panelWidth)}),
        identity.getType());
    // Split totals are merged in a second stage, which takes no steps.
    repeat(zero, builder.select(isSplit, builder.constant(2), one), 1,
           [&](Value stage) {
             Value isMerging = builder.less(zero, stage);
             builder.tasks(builder.mul(builder.mul(rowTasks, columnTasks),
                                       builder.select(isMerging, one, splits)),
                           [&](Value task) { runTask(task, isMerging); });
           });
    builder.release(partials);
  };
  builder.ifThen(builder.both(builder.less(zero, rowCount),
                              builder.less(zero, columnCount)),
                 runStages);
}

ContractionBuilder::Range
ContractionBuilder::getPiece(Range whole, Value offset, Value size) {
  return {builder.add(whole.first, offset),
          builder.max(builder.min(builder.sub(whole.count, offset), size),
                      builder.constant(0))};
}

void ContractionBuilder::runTask(Value task, Value isMerging) {
  Value zero = builder.constant(0);
  Values place = builder.delinearize(task, {splits, rowTasks, columnTasks});
  auto take = [&](Value all, Value number, Value size) {
    return getPiece({zero, all}, builder.mul(number, size), size);
  };
  Range steps = take(builder.select(isMerging, zero, depth), place[0],
                     builder.ceilDiv(depth, splits)),
        rows = take(rowCount, place[1], taskRows),
        panels = take(panelCount, place[2], taskPanels);
  if (isHalved) {
    Value end =
              builder.mul(builder.add(panels.first, panels.count), panelWidth),
          diagonal = builder.div(rows.first, builder.constant(panelWidth));
    rows = getPiece(rows, zero, builder.sub(end, rows.first));
    panels =
        getPiece(panels, builder.max(builder.sub(diagonal, panels.first), zero),
                 panels.count);
  }
  builder.ifThen(builder.less(zero, rows.count),
                 [&] { runBlocks(rows, panels, steps, place[0], isMerging); });
}

void ContractionBuilder::runBlocks(Range rows, Range panels, Range steps,
                                   Value split, Value isMerging) {
  Value zero = builder.constant(0), one = builder.constant(1);
  // Blocks of equal depth, so that none is too short to pay for its totals.
  Value blocks = builder.max(builder.ceilDiv(steps.count, depthBlock), one),
        length = builder.ceilDiv(steps.count, blocks);
  // An odd number of cache lines keeps the rows out of one another's sets.
  stride = builder.add(builder.roundUp(length, 32), 16);
  Value mostRows = builder.constant(tiles.rows),
        mostPanels = builder.constant(tiles.panels),
        height = builder.roundUp(builder.min(rows.count, mostRows), kernelRows);
  left = allocate(
      op.getLeft(),
      {rowsPerStep
           ? builder.mul(builder.div(height, builder.constant(kernelRows)),
                         rowsPerStep)
           : height,
       stride});
  right = allocate(op.getRight(),
                   {panels.count, stride, builder.constant(panelWidth)});
  // With one block, each tile is finished before the next is begun.
  Value tileSize = builder.mul(height, tileWidth),
        tilePitch = builder.select(builder.less(one, blocks), tileSize, zero),
        groups = builder.ceilDiv(panels.count, mostPanels),
        tileCount = builder.mul(builder.ceilDiv(rows.count, mostRows), groups);
  totals = builder.allocate(
      builder.add(builder.mul(builder.add(tileCount, -1), tilePitch), tileSize),
      identity.getType());
  Value merged = builder.select(isMerging, splits, zero),
        isWhole = builder.either(isMerging, builder.equal(splits, one));
  auto runTile = [&](const Tile &tile, Value block, Value slot, Value count) {
    // As a task, the kernel is a function that like contractions can share.
    builder.tasks(one, [&](Value) {
      builder.ifThen(builder.equal(block, zero), [&] {
        clearTile(tile);
        mergePartials(tile, merged);
      });
      computeTile(tile, slot, count);
    });
    builder.ifThen(builder.equal(builder.add(block, 1), blocks), [&] {
      builder.ifElse(
          isWhole,
          [&] {
            finishTile(tile, false);
            if (isHalved)
              finishTile(tile, true);
            return Values();
          },
          [&] {
            savePartials(tile, split);
            return Values();
          });
    });
  };

  clearLastPanel(panels);
  repeat(zero, blocks, 1, [&](Value block) {
    Range own = getPiece(steps, builder.mul(block, length), length);
    packPanels(panels, own);
    repeat(zero, rows.count, tiles.rows, [&](Value row) {
      Range band = getPiece(rows, row, mostRows);
      rowsPerStep ? packRowsAcross(band, own) : packRows(band, own);
      repeat(zero, groups, 1, [&](Value group) {
        Value slot = builder.mul(group, mostPanels),
              number = builder.add(
                  builder.mul(builder.div(row, mostRows), groups), group);
        runTile({band, getPiece(panels, slot, mostPanels),
                 builder.mul(number, tilePitch)},
                block, slot, own.count);
      });
    });
  });
  builder.release(concatenate(concatenate(left, right), totals));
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

void ContractionBuilder::repeat(Value lower, Value upper, int64_t step,
                                function_ref<void(Value)> body) {
  builder.forLoop(lower, upper, step, {}, [&](Value index, ValueRange) {
    body(index);
    return Values();
  });
}

} // namespace remora::nest
