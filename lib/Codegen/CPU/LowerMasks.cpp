//===- LowerMasks.cpp - Choices among many lanes, a register at a time ----===//
//
// Where a mask is an ordinary vector, LLVM packs one that is longer than a
// register into bytes, and unpacks it again for each use.
//
//===----------------------------------------------------------------------===//

#include "Passes.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

static bool isLogic(Operation *op) {
  return isa_and_present<arith::AndIOp, arith::OrIOp, arith::XOrIOp>(op);
}

/// The width of the atoms whose comparisons give `mask`, or 0 if it has another
/// origin, or too many.
static int64_t findComparedBits(Value mask, unsigned depth = 0) {
  constexpr unsigned deepest = 4;
  Operation *op = mask.getDefiningOp();
  if (isa_and_present<arith::CmpFOp, arith::CmpIOp>(op))
    return getElementTypeOrSelf(op->getOperand(0)).getIntOrFloatBitWidth();
  if (isa_and_present<arith::ConstantOp>(op))
    return 1;
  if (!isLogic(op) || depth == deepest)
    return 0;
  int64_t left = findComparedBits(op->getOperand(0), depth + 1),
          right = findComparedBits(op->getOperand(1), depth + 1);
  return left && right ? std::max(left, right) : 0;
}

/// The lanes `picks` of `value`. A mask is computed afresh for just those.
static Value takeLanes(LoopBuilder &builder, Value value,
                       ArrayRef<int64_t> picks, bool isMask) {
  Operation *op = value.getDefiningOp();
  if (!isMask || isa<arith::ConstantOp>(op))
    return builder.createOrFold<vector::ShuffleOp>(value, value, picks);
  Values operands;
  for (Value operand : op->getOperands())
    operands.push_back(takeLanes(builder, operand, picks, isLogic(op)));
  Operation *piece = builder.clone(*op);
  piece->setOperands(operands);
  piece->getResult(0).setType(
      VectorType::get(picks.size(), builder.getI1Type()));
  return piece->getResult(0);
}

void splitWideChoices(ModuleOp module, int64_t registerBits) {
  module.walk([&](arith::SelectOp choice) {
    auto type = dyn_cast<VectorType>(choice.getCondition().getType());
    int64_t bits = type ? findComparedBits(choice.getCondition()) : 0;
    if (bits < 8 || type.getNumElements() * bits <= registerBits ||
        (!isLogic(choice.getCondition().getDefiningOp()) &&
         getElementTypeOrSelf(choice).getIntOrFloatBitWidth() == bits))
      return;
    LoopBuilder builder(choice);
    std::function<Value(int64_t, int64_t)> choose =
        [&](int64_t first, int64_t count) -> Value {
      if (count * bits > registerBits) {
        Value low = choose(first, count / 2);
        return vector::ShuffleOp::create(builder, low,
                                         choose(first + count / 2, count / 2),
                                         llvm::to_vector(llvm::seq(count)));
      }
      auto picks = llvm::to_vector(llvm::seq(first, first + count));
      Values operands;
      for (Value operand : choice->getOperands())
        operands.push_back(
            takeLanes(builder, operand, picks, operands.empty()));
      return arith::SelectOp::create(builder, operands[0], operands[1],
                                     operands[2]);
    };
    choice.replaceAllUsesWith(choose(0, type.getNumElements()));
    choice.erase();
  });
}

} // namespace remora::nest
