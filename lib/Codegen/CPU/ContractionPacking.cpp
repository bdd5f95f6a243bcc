//===- ContractionPacking.cpp - A contraction's operands ------------------===//

#include "ContractionBuilder.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

void ContractionBuilder::storeOperands(unsigned kind, Value index,
                                       Value position, ValueRange buffers,
                                       Value offset, IRMapping mapping) {
  mapping.map(kind ? match.columns.getIndex() : match.rows.getIndex(), index);
  mapping.map(match.reduce.getItem().getArgument(0), position);
  for (auto [operand, buffer] : llvm::zip(match.operands[kind], buffers))
    builder.store(builder.recompute(operand, match.rows, mapping), buffer,
                  offset);
}

/// What the item divides its position by, if a row is read along several
/// axes.
Value ContractionBuilder::findRunLength() {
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
Value ContractionBuilder::findRunGuard(Value divisor) {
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
void ContractionBuilder::packRuns(ValueRange packed, Value source, Value start,
                                  Value divisor) {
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
        storeOperands(0, source, position, packed, builder.add(start, position),
                      known);
      });
      return Values();
    };
    if (!guard)
      return (void)copy(true);
    known.map(match.rows.getIndex(), source);
    builder.ifElse(
        builder.recompute(guard, match.rows, known), [&] { return copy(true); },
        [&] { return copy(false); });
  });
}

/// Fills rows `lower` to `upper` of a block that starts at `firstRow`. Those
/// past its `height` repeat the last.
void ContractionBuilder::packRows(ValueRange packed, Value firstRow,
                                  Value height, Value lower, Value upper) {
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
      for (auto [operand, buffer] : llvm::zip(match.operands[1], packed))
        builder.store(
            builder.placeholder(VectorType::get(panelWidth, operand.getType())),
            buffer, getStart(position));
    });
  });
  // With the columns outside, their index arithmetic is done once a panel.
  builder.parallel(zero, used, [&](Value column) {
    repeat(lower, upper, 1, [&](Value position) {
      storeOperands(1, builder.add(first, column), position, packed,
                    builder.add(getStart(position), column));
    });
  });
}

} // namespace remora::nest
