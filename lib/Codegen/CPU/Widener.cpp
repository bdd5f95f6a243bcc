//===- Widener.cpp - Arithmetic in lanes ----------------------------------===//

#include "Widener.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"

using namespace mlir;

namespace remora::nest {

Widener::Copy Widener::lookUp(Value value) const {
  auto found = copies.find(value);
  return found == copies.end() ? Copy{value, {}, {}} : found->second;
}

void Widener::bind(Value value, Value copy) {
  copies[value] = lanes.varies(value) ? Copy{{}, copy, {}} : Copy{copy, {}, {}};
}

Value Widener::getVector(Value value) {
  Copy copy = lookUp(value);
  return copy.vector ? copy.vector : splat(copy.first);
}

Value Widener::splat(Value scalar) {
  return builder.createOrFold<vector::BroadcastOp>(widen(scalar.getType()),
                                                   scalar);
}

Values Widener::splatEach(ValueRange scalars) {
  return llvm::map_to_vector(scalars,
                             [&](Value scalar) { return splat(scalar); });
}

Value Widener::makeLaneNumbers(Type type) {
  SmallVector<APInt> numbers;
  for (int64_t lane = 0; lane < width; ++lane)
    numbers.emplace_back(type.getIntOrFloatBitWidth(), lane);
  return arith::ConstantOp::create(
      builder, DenseElementsAttr::get(widen(type), numbers));
}

Value Widener::maskFirst(Value count) {
  // Narrow numbers keep the comparison within one register.
  Type narrowType = builder.getIntegerType(width > 16 ? 8 : 32);
  Value bound = arith::TruncIOp::create(
      builder, narrowType, builder.min(count, builder.constant(width)));
  return arith::CmpIOp::create(builder, arith::CmpIPredicate::ult,
                               makeLaneNumbers(narrowType), splat(bound));
}

Values Widener::selectEach(Value condition, ValueRange a, ValueRange b) {
  Values chosen;
  for (auto [first, second] : llvm::zip(a, b))
    chosen.push_back(condition ? builder.select(condition, first, second)
                               : first);
  return chosen;
}

Value Widener::isAnySet(Value flags) {
  return vector::ReductionOp::create(builder, vector::CombiningKind::OR, flags);
}

Value Widener::narrow(Value flags) {
  // Unlike `and`, this ignores whatever a lane that is not running computed.
  return mask ? arith::SelectOp::create(builder, mask, flags,
                                        builder.constant(flags.getType(), 0))
              : flags;
}

Values Widener::runBody(Region &body, Value start) {
  copies[body.getArgument(0)] = {
      start,
      arith::AddIOp::create(builder, splat(start),
                            makeLaneNumbers(start.getType())),
      {}};
  return runVarying(body, {});
}

Values Widener::runVarying(Region &region, ValueRange arguments) {
  bindAll(region.getArguments(), arguments);
  for (Operation &op : region.front().without_terminator())
    copyOp(op);
  return llvm::map_to_vector(getYielded(region),
                             [&](Value value) { return getVector(value); });
}

void Widener::copyOp(Operation &op) {
  builder.setLoc(op.getLoc());
  if (auto branch = dyn_cast<scf::IfOp>(op))
    return copyIf(branch);
  if (auto loop = dyn_cast<scf::WhileOp>(op))
    return copyWhile(loop);
  if (auto loop = dyn_cast<CountedLoop>(op))
    return copyCounted(loop);
  if (usesLaneMemory(op))
    return copyLaneMemoryOp(op);
  if (!lanes.anyVaries(op.getOperands())) {
    IRMapping operands;
    for (Value operand : op.getOperands())
      operands.map(operand, get(operand));
    return bindAll(op.getResults(), builder.clone(op, operands)->getResults());
  }
  llvm::TypeSwitch<Operation *>(&op)
      .Case([&](LoadOp load) { copyLoad(load); })
      .Case([&](StoreOp store) { copyStore(store); })
      .Case([&](ext::CheckOp check) { copyCheck(check); })
      .Default([&](Operation *) { copyScalarOp(op); });
}

Value Widener::cloneOn(Operation &op, ValueRange operands) {
  Operation *copy = builder.clone(op);
  copy->setOperands(operands);
  return copy->getResult(0);
}

/// Whether the stride of the result of `op` holds, given that its operands' do.
Value Widener::makeGuard(Operation &op) {
  auto getEnd = [&](Value value, bool isLast) {
    Value first = lookUp(value).first;
    int64_t change = isLast ? *lanes.get(value).stride * (width - 1) : 0;
    return change ? Value(arith::AddIOp::create(builder, first,
                                                builder.constant(change)))
                  : first;
  };
  auto atEnd = [&](bool isLast) {
    return cloneOn(op, {getEnd(op.getOperand(0), isLast),
                        getEnd(op.getOperand(1), isLast)});
  };
  if (!isa<arith::CmpIOp, arith::RemUIOp, arith::DivUIOp, arith::MinSIOp,
           arith::MaxSIOp>(op))
    return nullptr;

  // Lanes that lie between the ends behave as the ends do, unless the numbers
  // wrap around, which they cannot do if they are all small and natural.
  Value guard;
  for (Value operand : op.getOperands())
    if (int64_t stride = *lanes.get(operand).stride)
      guard = builder.both(
          guard, arith::CmpIOp::create(builder, arith::CmpIPredicate::ult,
                                       getEnd(operand, stride < 0),
                                       builder.constant(int64_t(1) << 62)));
  if (isa<arith::CmpIOp>(op))
    return builder.both(guard, builder.equal(atEnd(false), atEnd(true)));
  if (isa<arith::MinSIOp, arith::MaxSIOp>(op)) {
    Value moving = op.getOperand(lanes.varies(op.getOperand(1)));
    for (bool isLast : {false, true})
      guard = builder.both(
          guard, builder.equal(atEnd(isLast), getEnd(moving, isLast)));
    return guard;
  }
  Value divisor = get(op.getOperand(1));
  Value last = builder.add(
      builder.rem(getEnd(op.getOperand(0), false), divisor), width - 1);
  return builder.both(guard, builder.less(last, divisor));
}

void Widener::copyScalarOp(Operation &op) {
  Values operands;
  for (Value operand : op.getOperands())
    operands.push_back(getVector(operand));
  if (isa<arith::SelectOp>(op) && !lanes.varies(op.getOperand(0)))
    operands[0] = get(op.getOperand(0));
  // A lane that is not running must not trap.
  if (mask &&
      isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp, arith::RemUIOp,
          arith::FloorDivSIOp, arith::CeilDivSIOp, arith::CeilDivUIOp>(op)) {
    bool isSigned =
        !isa<arith::DivUIOp, arith::RemUIOp, arith::CeilDivUIOp>(op);
    if (lanes.varies(op.getOperand(1)))
      operands[1] = builder.select(mask, operands[1],
                                   builder.constant(operands[1].getType(), 1));
    else if (isSigned)
      operands[0] = builder.select(mask, operands[0],
                                   builder.constant(operands[0].getType(), 0));
  }
  Operation *wide = cloneOn(op, operands).getDefiningOp();
  for (auto [result, vector] : llvm::zip(op.getResults(), wide->getResults())) {
    vector.setType(widen(result.getType()));
    copies[result] = {{}, vector, {}};
  }
  if (!lanes.get(op.getResult(0)).stride)
    return;

  Value guard = makeGuard(op);
  Values firsts;
  for (Value operand : op.getOperands()) {
    firsts.push_back(lookUp(operand).first);
    guard = builder.both(guard, lookUp(operand).guard);
  }
  Value first = cloneOn(op, firsts);
  // The first lane may not be running, and then its arithmetic may overflow.
  if (auto flags =
          first.getDefiningOp<arith::ArithIntegerOverflowFlagsInterface>();
      flags && mask)
    flags->setAttr(flags.getIntegerOverflowAttrName(),
                   arith::IntegerOverflowFlagsAttr::get(
                       op.getContext(), arith::IntegerOverflowFlags::none));
  copies[op.getResult(0)] = {
      first, lanes.varies(op.getResult(0)) ? wide->getResult(0) : Value(),
      guard};
}

void Widener::copyCheck(ext::CheckOp check) {
  Value outer = mask,
        failing = narrow(builder.negate(getVector(check.getCondition())));
  builder.ifThen(isAnySet(failing), [&] {
    mask = failing;
    forEachLane({}, [&](Value lane, ValueRange) {
      auto values = llvm::map_to_vector(check.getValues(), [&](Value value) {
        return computeLane(value, lane);
      });
      ext::CheckOp::create(builder, builder.constant(builder.getI1Type(), 0),
                           values, check.getMessageAttr());
      return Values();
    });
    mask = outer;
  });
}

} // namespace remora::nest
