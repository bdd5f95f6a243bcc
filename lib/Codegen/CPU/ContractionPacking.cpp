//===- ContractionPacking.cpp - A contraction's operands ------------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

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
void ContractionBuilder::packRuns(ValueRange packed, IRMapping known,
                                  Value start, Value divisor) {
  // The divisor may be the program's own, and so any unsigned number.
  Value zero = builder.constant(0), guard = findRunGuard(divisor),
        longest = builder.createOrFold<arith::MinUIOp>(
            builder.recompute(divisor, op, known),
            builder.constant(int64_t(1) << 62)),
        length = builder.max(longest, builder.constant(1));
  repeat(zero, builder.ceilDiv(depth, length), 1, [&](Value run) {
    auto replace = [&](auto kind, Value index) {
      for (Operation *user : getStep(op).getUsers())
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
        Value step = builder.add(first, rest);
        storeOperands(op.getLeft(), step, packed, builder.add(start, step),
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

/// Fills rows `lower` to `upper` of a block that starts at `firstRow`. Those
/// past its `height` repeat the last.
void ContractionBuilder::packRows(ValueRange packed, Value firstRow,
                                  Value height, Value lower, Value upper) {
  auto mapRow = [&](Value row) {
    IRMapping mapping;
    mapPosition(
        op.getLeft(),
        builder.add(firstRow, builder.min(row, builder.add(height, -1))),
        nullptr, mapping);
    return mapping;
  };
  if (Value divisor = findRunLength())
    return repeat(lower, upper, 1, [&](Value row) {
      IRMapping source = mapRow(row);
      packRuns(packed, source, builder.mul(row, stride), divisor);
    });
  // A block at a time, since the rows may be the columns of their array.
  repeat(builder.constant(0), depth, tiles.depthBlock, [&](Value first) {
    Value end = builder.min(builder.add(first, tiles.depthBlock), depth);
    repeat(lower, upper, 1, [&](Value row) {
      IRMapping source = mapRow(row);
      builder.parallel(first, end, [&](Value step) {
        storeOperands(op.getLeft(), step, packed,
                      builder.add(builder.mul(row, stride), step), source);
      });
    });
  });
}

/// Packs the positions from `lower` to `upper` of one panel.
void ContractionBuilder::packPanel(ValueRange packed, Value slot, Value panel,
                                   Value lower, Value upper) {
  Value zero = builder.constant(0), first = builder.mul(panel, panelWidth);
  Value used = builder.min(builder.sub(columnCount, first),
                           builder.constant(panelWidth));
  auto getStart = [&](Value position) {
    return builder.mul(builder.add(builder.mul(slot, depth), position),
                       panelWidth);
  };
  builder.ifThen(builder.less(used, builder.constant(panelWidth)), [&] {
    repeat(lower, upper, 1, [&](Value position) {
      for (auto [operand, buffer] : llvm::zip(rightOperands, packed))
        builder.store(
            builder.placeholder(VectorType::get(panelWidth, operand.getType())),
            buffer, getStart(position));
    });
  });
  // With the columns outside, their index arithmetic is done once a panel.
  builder.parallel(zero, used, [&](Value column) {
    IRMapping source;
    mapPosition(op.getRight(), nullptr, builder.add(first, column), source);
    repeat(lower, upper, 1, [&](Value position) {
      storeOperands(op.getRight(), position, packed,
                    builder.add(getStart(position), column), source);
    });
  });
}

} // namespace remora::nest
