//===- Contraction.cpp - A contraction's tiles and tasks ------------------===//

#include "ContractionBuilder.h"
#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

ContractionBuilder::ContractionBuilder(Contraction &match,
                                       const VectorUnit &unit)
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

void ContractionBuilder::run() {
  panelCount = builder.ceilDiv(columnCount, builder.constant(panelWidth));
  // An odd number of cache lines keeps the rows out of one another's sets.
  stride = builder.add(builder.roundUp(depth, 32), 16);
  Value work = builder.count({rowCount, columnCount, depth});
  isLarge = arith::CmpIOp::create(builder, arith::CmpIPredicate::ugt, work,
                                  builder.constant(threadedWork));
  bool isWide = getConstantIntValue(rowCount) &&
                estimateTrips(match.columns) > estimateTrips(match.rows);
  tileWidth = panelWidth * (isWide ? 1 : panelsPerTile);
  builder.ifThen(builder.both(builder.less(builder.constant(0), rowCount),
                              builder.less(builder.constant(0), columnCount)),
                 [&] { isWide ? runByPanels() : runByRows(); });
  match.rows.erase();
}

/// Packs all the rows, and then each task packs its own columns.
void ContractionBuilder::runByPanels() {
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
             packPanel(right, zero, panel, zero, depth);
             computeTile(left, right, zero, builder.constant(1), tile, padded);
             finishTile(tile, zero, rowCount, panel, builder.constant(1));
           });
    release(concatenate(right, tile));
  });
  release(left);
}

/// Packs all the columns, and then each task packs its own rows.
void ContractionBuilder::runByRows() {
  Values right = allocate(1, {panelCount, depth, builder.constant(panelWidth)});
  // A few positions of every panel at a time, so that memory is read in order
  // whichever way the columns lie.
  share(builder.ceilDiv(depth, builder.constant(packedDepth)),
        [&](Value block) {
          Value lower = builder.mul(block, packedDepth),
                upper = builder.min(builder.add(lower, packedDepth), depth);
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
  Value rowTiles = builder.ceilDiv(rowCount, builder.constant(tileRows));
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
    Values left = allocate(0, {padded, stride});
    Value tile = allocateTile(padded);
    packRows(left, firstRow, used, builder.constant(0), padded);
    Value end = builder.min(builder.add(firstPanel, groupSize), panelCount);
    repeat(firstPanel, end, panelsPerTile, [&](Value first) {
      Value count =
          builder.min(builder.sub(end, first), builder.constant(panelsPerTile));
      computeTile(left, right, first, count, tile, padded);
      finishTile(tile, firstRow, used, first, count);
    });
    release(concatenate(left, tile));
  });
  release(right);
}

Value ContractionBuilder::getOutside(Value value) {
  return isDefinedIn(value, match.rows)
             ? builder.clone(*value.getDefiningOp())->getResult(0)
             : value;
}

/// An array for each operand of one kind.
Values ContractionBuilder::allocate(unsigned kind, ValueRange extents) {
  Value count = builder.count(extents);
  return llvm::map_to_vector(match.operands[kind], [&](Value operand) -> Value {
    return ScratchOp::create(builder, builder.getType<LLVM::LLVMPointerType>(),
                             count, operand.getType());
  });
}

Value ContractionBuilder::allocateTile(Value height) {
  return ScratchOp::create(builder, builder.getType<LLVM::LLVMPointerType>(),
                           builder.mul(height, tileWidth), identity.getType());
}

void ContractionBuilder::release(ValueRange buffers) {
  for (Value buffer : buffers)
    FreeOp::create(builder, buffer);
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

void ContractionBuilder::finishTile(Value tile, Value firstRow, Value height,
                                    Value panel, Value count) {
  Value zero = builder.constant(0), first = builder.mul(panel, panelWidth);
  Value used = builder.min(builder.sub(columnCount, first),
                           builder.mul(count, panelWidth));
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
          builder.load(identity.getType(), tile,
                       builder.add(builder.mul(row, tileWidth), column)));
      for (Operation &op : match.columns.getBody().front().without_terminator())
        if (&op != match.reduce)
          builder.clone(op, mapping);
    });
  });
}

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
