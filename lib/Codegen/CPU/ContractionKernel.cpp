//===- ContractionKernel.cpp - A block of totals in registers -------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

using namespace mlir;

namespace remora::nest {

/// Combines into `current` the items at one position along the depth.
Values ContractionBuilder::takeStep(int64_t width, Value row, Value panelStart,
                                    Value position, ValueRange current) {
  Widener widener(builder, lanes, width);
  Value offset = builder.add(panelStart, builder.mul(position, panelWidth));
  for (auto [operand, buffer] : llvm::zip(rightOperands, right))
    widener.bind(operand,
                 builder.load(VectorType::get(width, operand.getType()), buffer,
                              offset));
  Value first =
      rowsPerStep
          ? builder.mul(
                builder.add(
                    builder.mul(builder.div(row, builder.constant(kernelRows)),
                                stride),
                    position),
                rowsPerStep)
          : builder.add(builder.mul(row, stride), position);
  Values updated;
  for (auto [number, total] : llvm::enumerate(current)) {
    offset = builder.add(first, rowsPerStep ? builder.constant(number)
                                            : builder.mul(stride, number));
    for (auto [operand, buffer] : llvm::zip(leftOperands, left))
      widener.bind(operand, builder.load(operand.getType(), buffer, offset));
    updated.push_back(
        combine(widener, total, widener.runVarying(op.getTerm(), {})[0]));
  }
  return updated;
}

/// Combines into the totals at `offset` those of `length` steps, for
/// `kernelRows` rows and `width` columns.
void ContractionBuilder::runKernel(int64_t width, Value row, Value panelStart,
                                   Value length, Value offset) {
  Widener widener(builder, lanes, width);
  Value done = builder.constant(0);
  // The first groups of rows each fetch a part of the next panel, a line in
  // each round of the unrolled loop.
  int64_t lineAtoms =
      Machine::cacheLineBytes / getElementSize(rightOperands[0].getType());
  Value rounds = builder.div(length, builder.constant(tiles.unrolledSteps));
  Value ahead = builder.add(
      builder.add(panelStart, builder.mul(stride, panelWidth)),
      builder.mul(
          builder.min(builder.div(row, builder.constant(kernelRows)),
                      builder.constant(
                          llvm::divideCeil(tiles.unrolledSteps * panelWidth,
                                           lineAtoms) -
                          1)),
          builder.mul(rounds, lineAtoms)));
  for (int64_t number = 0; number < kernelRows; ++number)
    for (int64_t column = 0; column < width;
         column += Machine::cacheLineBytes / getElementSize(identity.getType()))
      prefetch(totals, identity.getType(),
               builder.add(offset, number * tileWidth + column));
  Values sums(kernelRows, widener.splat(identity));
  SmallVector<int64_t> stepCounts = {1};
  if (width == panelWidth &&
      llvm::count_if(op.getTerm().getOps(), cost::countInstructions) <=
          tiles.mostUnrolledOps)
    stepCounts = {tiles.unrolledSteps, 1};
  for (int64_t steps : stepCounts) {
    Value end =
        builder.mul(builder.div(length, builder.constant(steps)), steps);
    sums = builder.forLoop(
        done, end, steps, sums, [&](Value position, ValueRange current) {
          for (auto [operand, buffer] : llvm::zip(rightOperands, right))
            if (steps > 1)
              prefetch(
                  buffer, operand.getType(),
                  builder.add(ahead, builder.mul(position, lineAtoms / steps)));
          Values updated(current);
          for (int64_t step = 0; step < steps; ++step)
            updated = takeStep(width, row, panelStart,
                               builder.add(position, step), updated);
          return updated;
        });
    done = end;
  }
  for (auto [number, sum] : llvm::enumerate(sums)) {
    Value place = builder.add(offset, number * tileWidth);
    builder.store(
        combine(widener, builder.load(sum.getType(), totals, place), sum),
        totals, place);
  }
}

void ContractionBuilder::prefetch(Value buffer, Type element, Value offset) {
  LLVM::Prefetch::create(
      builder,
      LLVM::GEPOp::create(builder, buffer.getType(), element, buffer, offset),
      /*rw=*/0, /*hint=*/2, /*cache=*/1);
}

Value ContractionBuilder::combine(Widener &widener, Value left, Value right) {
  return widener.runVarying(op.getCombine(), {left, right})[0];
}

/// Takes `length` steps for `tile`, whose panels are packed from `firstSlot`.
void ContractionBuilder::computeTile(const Tile &tile, Value firstSlot,
                                     Value length) {
  Value zero = builder.constant(0);
  repeat(zero, tile.panels.count, 1, [&](Value panel) {
    Value column =
              builder.mul(builder.add(tile.panels.first, panel), panelWidth),
          used = builder.sub(columnCount, column), height = tile.rows.count;
    if (isHalved)
      height = builder.min(height, builder.sub(builder.add(column, panelWidth),
                                               tile.rows.first));
    Value packed = builder.mul(
              builder.mul(builder.add(firstSlot, panel), stride), panelWidth),
          first = builder.add(tile.offset, builder.mul(panel, panelWidth));
    auto runRows = [&](int64_t width, Value skipped) {
      repeat(zero, height, kernelRows, [&](Value row) {
        runKernel(width, row, builder.add(packed, skipped), length,
                  builder.add(builder.add(first, skipped),
                              builder.mul(row, tileWidth)));
      });
      return Values();
    };
    if (panelWidth == tiles.lanes)
      return (void)runRows(panelWidth, zero);
    // A last panel that is mostly empty is taken a register at a time.
    builder.ifElse(
        builder.less(builder.constant(panelWidth / 2), used),
        [&] { return runRows(panelWidth, zero); },
        [&] {
          repeat(zero, used, tiles.lanes,
                 [&](Value skipped) { runRows(tiles.lanes, skipped); });
          return Values();
        });
  });
}

} // namespace remora::nest
