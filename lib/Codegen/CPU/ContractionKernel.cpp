//===- ContractionKernel.cpp - A block of totals in registers -------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

using namespace mlir;

namespace remora::nest {

/// Combines into `current` the items at one position along the depth.
Values ContractionBuilder::takeStep(ValueRange left, ValueRange right,
                                    Value rowStart, Value panelStart,
                                    Value position, ValueRange current) {
  Widener widener(builder, lanes, panelWidth);
  Value offset = builder.add(panelStart, builder.mul(position, panelWidth));
  for (auto [operand, buffer] : llvm::zip(rightOperands, right))
    widener.bind(operand,
                 builder.load(VectorType::get(panelWidth, operand.getType()),
                              buffer, offset));
  Values updated;
  for (auto [number, total] : llvm::enumerate(current)) {
    offset = builder.add(builder.add(rowStart, builder.mul(stride, number)),
                         position);
    for (auto [operand, buffer] : llvm::zip(leftOperands, left))
      widener.bind(operand, builder.load(operand.getType(), buffer, offset));
    updated.push_back(
        combine(widener, total, widener.runVarying(op.getTerm(), {})[0]));
  }
  return updated;
}

/// Combines into `tile` the totals over one block of depth, for `kernelRows`
/// rows.
void ContractionBuilder::runKernel(ValueRange left, ValueRange right,
                                   Value slot, Value lower, Value upper,
                                   Value tile, Value column, Value row) {
  Widener widener(builder, lanes, panelWidth);
  Value rowStart = builder.add(builder.mul(row, stride), lower),
        panelStart = builder.mul(builder.add(builder.mul(slot, depth), lower),
                                 panelWidth),
        length = builder.sub(upper, lower), done = builder.constant(0);
  // The first few groups of rows each fetch a quarter of the next panel.
  Value ahead = builder.add(
      builder.add(panelStart, builder.mul(depth, panelWidth)),
      builder.mul(builder.min(builder.div(row, builder.constant(kernelRows)),
                              builder.constant(3)),
                  builder.mul(length, panelWidth / 4)));
  Values totals(kernelRows, widener.splat(identity));
  SmallVector<int64_t> stepCounts = {1};
  if (llvm::count_if(op.getTerm().getOps(), cost::countInstructions) <=
      tiles.mostUnrolledOps)
    stepCounts = {tiles.unrolledSteps, 1};
  for (int64_t steps : stepCounts) {
    Value end =
        builder.mul(builder.div(length, builder.constant(steps)), steps);
    totals = builder.forLoop(
        done, end, steps, totals, [&](Value position, ValueRange current) {
          if (steps > 1)
            prefetch(
                right,
                builder.add(ahead, builder.mul(position, panelWidth / steps)));
          Values updated(current);
          for (int64_t step = 0; step < steps; ++step)
            updated = takeStep(left, right, rowStart, panelStart,
                               builder.add(position, step), updated);
          return updated;
        });
    done = end;
  }
  for (auto [number, total] : llvm::enumerate(totals)) {
    Value offset =
        builder.add(builder.mul(builder.add(row, number), tileWidth), column);
    builder.store(
        combine(widener, builder.load(total.getType(), tile, offset), total),
        tile, offset);
  }
}

void ContractionBuilder::prefetch(ValueRange buffers, Value offset) {
  for (auto [operand, buffer] : llvm::zip(rightOperands, buffers))
    LLVM::Prefetch::create(builder,
                           LLVM::GEPOp::create(builder, buffer.getType(),
                                               operand.getType(), buffer,
                                               offset),
                           /*rw=*/0, /*hint=*/2, /*cache=*/1);
}

Value ContractionBuilder::combine(Widener &widener, Value left, Value right) {
  return widener.runVarying(op.getCombine(), {left, right})[0];
}

/// Computes the totals of `count` panels, which share each block of the rows
/// while it is in cache.
void ContractionBuilder::computeTile(ValueRange left, ValueRange right,
                                     Value slot, Value count, Value tile,
                                     Value height) {
  Value zero = builder.constant(0);
  repeat(zero, height, 1, [&](Value row) {
    repeat(zero, builder.mul(count, panelWidth), panelWidth, [&](Value column) {
      builder.store(Widener(builder, lanes, panelWidth).splat(identity), tile,
                    builder.add(builder.mul(row, tileWidth), column));
    });
  });
  // Blocks of equal depth, so that none is too short to pay for its totals.
  Value blocks = builder.ceilDiv(depth, builder.constant(tiles.depthBlock)),
        step = builder.ceilDiv(depth, builder.max(blocks, builder.constant(1)));
  repeat(zero, blocks, 1, [&](Value block) {
    Value lower = builder.min(builder.mul(block, step), depth),
          upper = builder.min(builder.add(lower, step), depth);
    repeat(zero, count, 1, [&](Value panel) {
      repeat(zero, height, kernelRows, [&](Value row) {
        runKernel(left, right, builder.add(slot, panel), lower, upper, tile,
                  builder.mul(panel, panelWidth), row);
      });
    });
  });
}

} // namespace remora::nest
