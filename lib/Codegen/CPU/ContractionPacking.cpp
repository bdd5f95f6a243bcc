//===- ContractionPacking.cpp - A contraction's operands ------------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

/// Whether the first load of `side` that varies both with an index of the frame
/// and with the step takes neighbours in memory as `argument` grows.
bool ContractionBuilder::readsAlong(Region &side, unsigned argument) {
  IndexAnalysis analysis;
  for (LoadOp load : side.getOps<LoadOp>()) {
    Polynomial offset = analysis.get(load.getOffset());
    auto getSlope = [&](Value index) {
      return offset.divide(analysis.get(index)).first;
    };
    auto moves = [&](Value index) { return getSlope(index) != 0; };
    if (moves(side.getArguments().back()) &&
        llvm::any_of(side.getArguments().drop_back(), moves))
      return getSlope(side.getArgument(argument)) == 1;
  }
  return false;
}

/// Lanes that no total is taken from still hold numbers that are quick to use.
void ContractionBuilder::storeZeros(ValueRange buffers, ValueRange operands,
                                    int64_t count, Value offset) {
  for (auto [operand, buffer] : llvm::zip(operands, buffers))
    builder.store(
        builder.placeholder(VectorType::get(count, operand.getType())), buffer,
        offset);
}

/// `mapping` has the indices of `side`.
void ContractionBuilder::storeOperands(Region &side, Value step,
                                       ValueRange buffers, Value offset,
                                       IRMapping mapping) {
  mapping.map(side.getArguments().back(), step);
  for (auto [operand, buffer] : llvm::zip(getYielded(side), buffers))
    builder.store(builder.recompute(operand, op, mapping), buffer, offset);
}

static Value getStep(ContractOp op) {
  return op.getLeft().getArguments().back();
}

/// What the left side divides the step by, if it reads along several axes.
Value ContractionBuilder::findRunLength() {
  for (Operation *user : getStep(op).getUsers())
    if (auto quotient = dyn_cast<arith::DivUIOp>(user);
        quotient && user->getParentOp() == op &&
        (!isDefinedIn(quotient.getRhs(), op) ||
         getConstantIntValue(quotient.getRhs())))
      return quotient.getRhs();
  return nullptr;
}

/// The condition under which a row's operand is read, as padding has one, if
/// it is the same throughout each run.
Value ContractionBuilder::findRunGuard(Value divisor) {
  auto choice = getYielded(op.getLeft())[0].getDefiningOp<scf::IfOp>();
  if (!choice)
    return nullptr;
  for (Operation *user : getStep(op).getUsers())
    if (!(isa<arith::DivUIOp>(user) && user->getOperand(1) == divisor) &&
        llvm::any_of(user->getResults(), [&](Value result) {
          return findDependents(result).contains(choice.getCondition());
        }))
      return nullptr;
  return choice.getCondition();
}

/// Packs a row in runs along its last axis, each of which needs no division.
void ContractionBuilder::packRuns(IRMapping known, Value start, Range steps,
                                  Value divisor) {
  // The divisor may be the program's own, and so any unsigned number.
  Value zero = builder.constant(0), guard = findRunGuard(divisor),
        longest = builder.createOrFold<arith::MinUIOp>(
            builder.recompute(divisor, op, known),
            builder.constant(int64_t(1) << 62)),
        length = builder.max(longest, builder.constant(1));
  Value end = builder.add(steps.first, steps.count);
  repeat(builder.div(steps.first, length), builder.ceilDiv(end, length), 1,
         [&](Value run) {
           auto replace = [&](auto kind, Value index) {
             for (Operation *user : getStep(op).getUsers())
               if (isa<decltype(kind)>(user) && user->getOperand(1) == divisor)
                 known.map(user->getResult(0), index);
           };
           replace(arith::DivUIOp(), run);
           Value first = builder.mul(run, length),
                 skipped = builder.max(builder.sub(steps.first, first), zero),
                 count = builder.min(length, builder.sub(end, first));
           auto copy = [&](bool isRead) {
             if (guard)
               known.map(guard, builder.constant(builder.getI1Type(), isRead));
             builder.parallel(skipped, count, [&](Value rest) {
               replace(arith::RemUIOp(), rest);
               Value step = builder.add(first, rest);
               storeOperands(op.getLeft(), step, left, builder.add(start, step),
                             known);
             });
             return Values();
           };
           if (!guard)
             return (void)copy(true);
           builder.ifElse(
               builder.recompute(guard, op, known), [&] { return copy(true); },
               [&] { return copy(false); });
         });
}

/// Packs each row by itself. Those that fill out the last kernel repeat a row.
void ContractionBuilder::packRows(Range rows, Range steps) {
  Value divisor = findRunLength();
  repeat(builder.constant(0), builder.roundUp(rows.count, kernelRows), 1,
         [&](Value row) {
           IRMapping source;
           mapPosition(
               op.getLeft(),
               builder.add(rows.first,
                           builder.min(row, builder.add(rows.count, -1))),
               nullptr, source);
           Value start = builder.sub(builder.mul(row, stride), steps.first);
           if (divisor)
             return packRuns(source, start, steps, divisor);
           builder.parallel(steps.first, builder.add(steps.first, steps.count),
                            [&](Value step) {
                              storeOperands(op.getLeft(), step, left,
                                            builder.add(start, step), source);
                            });
         });
}

/// Packs the rows of each kernel side by side.
void ContractionBuilder::packRowsAcross(Range rows, Range steps) {
  Value zero = builder.constant(0), size = builder.constant(kernelRows);
  auto packKernel = [&](Value kernel, Value lower, Value upper) {
    Value first = builder.mul(kernel, kernelRows),
          count = builder.min(builder.sub(rows.count, first), size);
    auto getStart = [&](Value position) {
      return builder.mul(builder.add(builder.mul(kernel, stride), position),
                         rowsPerStep);
    };
    builder.ifThen(builder.less(count, size), [&] {
      repeat(lower, upper, 1, [&](Value position) {
        storeZeros(left, leftOperands, rowsPerStep, getStart(position));
      });
    });
    builder.parallel(zero, count, [&](Value row) {
      IRMapping source;
      mapPosition(op.getLeft(),
                  builder.add(builder.add(rows.first, first), row), nullptr,
                  source);
      repeat(lower, upper, 1, [&](Value position) {
        storeOperands(op.getLeft(), builder.add(steps.first, position), left,
                      builder.add(getStart(position), row), source);
      });
    });
  };
  repeat(zero, steps.count, tiles.packedDepth, [&](Value lower) {
    Value upper =
        builder.min(builder.add(lower, tiles.packedDepth), steps.count);
    repeat(zero, builder.ceilDiv(rows.count, size), 1,
           [&](Value kernel) { packKernel(kernel, lower, upper); });
  });
}

void ContractionBuilder::clearLastPanel(Range panels) {
  Value end = builder.mul(builder.add(panels.first, panels.count), panelWidth),
        first = builder.mul(builder.add(panels.count, -1), stride);
  builder.ifThen(builder.less(columnCount, end), [&] {
    repeat(first, builder.add(first, stride), 1, [&](Value position) {
      storeZeros(right, rightOperands, panelWidth,
                 builder.mul(position, panelWidth));
    });
  });
}

void ContractionBuilder::packPanels(Range panels, Range steps) {
  Value zero = builder.constant(0);
  auto packPanel = [&](Value slot, Value lower, Value upper) {
    Value first = builder.mul(builder.add(panels.first, slot), panelWidth),
          used = builder.min(builder.sub(columnCount, first),
                             builder.constant(panelWidth));
    // With the columns outside, their index arithmetic is done once a panel.
    builder.parallel(zero, used, [&](Value column) {
      IRMapping source;
      mapPosition(op.getRight(), nullptr, builder.add(first, column), source);
      repeat(lower, upper, 1, [&](Value position) {
        Value start = builder.mul(
            builder.add(builder.mul(slot, stride), position), panelWidth);
        storeOperands(op.getRight(), builder.add(steps.first, position), right,
                      builder.add(start, column), source);
      });
    });
  };
  // Memory is read in order: a panel from end to end if the steps are
  // neighbours, and else a few steps of every panel.
  int64_t size = readsAlong(op.getRight(), op.getFrame().size())
                     ? tiles.depthBlock
                     : tiles.packedDepth;
  repeat(zero, steps.count, size, [&](Value lower) {
    Value upper = builder.min(builder.add(lower, size), steps.count);
    repeat(zero, panels.count, 1,
           [&](Value slot) { packPanel(slot, lower, upper); });
  });
}

} // namespace remora::nest
