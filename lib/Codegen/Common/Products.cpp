//===- Products.cpp - Which products fuse with sums -----------------------===//
//
// Fusion copies code. If LLVM chose where to fuse, a product could be rounded
// in one copy and not in another, and `y - y` would not be 0. So the choice is
// made here, once, before any float arithmetic is copied.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Math/IR/Math.h"

using namespace mlir;

namespace remora::nest {

/// The product that `value` is, if it has no other use than the one in hand.
static arith::MulFOp findUnsharedProduct(Value value) {
  return value.hasOneUse() ? value.getDefiningOp<arith::MulFOp>() : nullptr;
}

/// Whether `value` may be a product, or an array of them.
static bool mayBeProduct(Value value, unsigned depth = 0) {
  constexpr unsigned deepest = 8;
  auto result = dyn_cast<OpResult>(value);
  if (!result || depth > deepest)
    return false;
  auto follow = [&](Value source) { return mayBeProduct(source, depth + 1); };
  unsigned number = result.getResultNumber();
  return llvm::TypeSwitch<Operation *, bool>(result.getOwner())
      .Case([](arith::MulFOp) { return true; })
      .Case([&](ReadOp read) { return follow(read.getArray()); })
      .Case([&](BuildOp build) { return follow(build.getCells()[number]); })
      .Case([&](StackOp stack) { return follow(stack.getCells().front()); })
      .Case(
          [&](arith::NegFOp negation) { return follow(negation.getOperand()); })
      .Case([&](arith::SelectOp choice) {
        return follow(choice.getTrueValue()) || follow(choice.getFalseValue());
      })
      .Case([&](scf::IfOp choice) {
        return follow(choice.thenYield().getOperand(number)) ||
               follow(choice.elseYield().getOperand(number));
      })
      .Default(false);
}

/// The addition that combines part `number` of the items, if one does.
static arith::AddFOp findSum(ReduceOp reduce, unsigned number) {
  Region &combine = reduce.getCombine();
  auto sum = getYielded(combine)[number].getDefiningOp<arith::AddFOp>();
  Value item = combine.getArgument(reduce.getNumResults() + number);
  return sum && item.hasOneUse() && *item.user_begin() == sum ? sum : nullptr;
}

/// Whether `use` is an operand of a sum or a difference, or an item of a sum.
static bool isSummed(OpOperand &use) {
  Operation *user = use.getOwner();
  auto reduce = dyn_cast<ReduceOp>(user->getParentOp());
  if (reduce && user == reduce.getItem().front().getTerminator())
    return findSum(reduce, use.getOperandNumber());
  return isa<arith::AddFOp, arith::SubFOp>(user);
}

/// The product that each element of `array` is, if the builds that make it have
/// no other result.
static arith::MulFOp findElementProduct(Value array) {
  auto build = array.getDefiningOp<BuildOp>();
  if (!build)
    return array.getDefiningOp<arith::MulFOp>();
  if (build.getNumResults() != 1)
    return nullptr;
  Value cell = build.getCells()[0];
  return isDefinedIn(cell, build) && cell.hasOneUse() ? findElementProduct(cell)
                                                      : nullptr;
}

/// The one read of an array of products, if it is for a sum.
static Verdict<ReadOp> findSummedRead(BuildOp build) {
  auto read =
      build->hasOneUse() ? dyn_cast<ReadOp>(*build->user_begin()) : nullptr;
  if (!read || !read->hasOneUse())
    return Refusal{"the product has other uses"};
  if (!isSummed(*read->use_begin()))
    return Refusal{"the product is not summed"};
  if (Verdict<> view = checkView(build); !view)
    return view.getRefusal();
  return read;
}

bool moveProductsToSums(Region &body, StepLog &log) {
  bool changed = false;
  for (BuildOp build : collect<BuildOp>(body)) {
    if (build.getNumResults() != 1 || !findElementProduct(build.getResult(0)))
      continue;
    Verdict<ReadOp> read = findSummedRead(build);
    if (!log.admits("products", build, read))
      continue;
    inlineRead(*read, build);
    build.erase();
    changed = true;
  }
  return changed;
}

/// Replaces `sum` by a fused op that multiplies for its operand `side`.
static Value fuse(Operation *sum, unsigned side) {
  LoopBuilder builder(sum);
  auto product = sum->getOperand(side).getDefiningOp<arith::MulFOp>();
  Value factor = product.getLhs(), addend = sum->getOperand(1 - side);
  if (isa<arith::SubFOp>(sum)) {
    Value &subtracted = side == 1 ? factor : addend;
    subtracted = builder.createOrFold<arith::NegFOp>(subtracted);
  }
  Value fused = math::FmaOp::create(builder, factor, product.getRhs(), addend);
  sum->getResult(0).replaceAllUsesWith(fused);
  sum->erase();
  return fused;
}

/// The operand of a sum or a difference that should fuse with it.
static Verdict<unsigned> findFusedSide(Operation *sum) {
  Refusal refusal = {"the product has other uses"};
  for (unsigned side : {1, 0}) {
    if (!findUnsharedProduct(sum->getOperand(side)))
      continue;
    Value other = sum->getOperand(1 - side);
    bool subtracts =
        isa<arith::SubFOp>(sum) || other.getDefiningOp<arith::NegFOp>();
    if (!subtracts || !mayBeProduct(other))
      return side;
    refusal = {"equal products must cancel"};
  }
  return refusal;
}

bool fuseProductsWithSums(Region &body, StepLog &log) {
  bool changed = false;
  body.walk([&](Operation *op) {
    if (!isa<arith::AddFOp, arith::SubFOp>(op) ||
        llvm::none_of(op->getOperands(), [](Value operand) {
          return operand.getDefiningOp<arith::MulFOp>();
        }))
      return;
    if (Verdict<unsigned> side = findFusedSide(op);
        log.admits("products", op, side)) {
      fuse(op, *side);
      changed = true;
    }
  });
  // A reduction is computed in one place, and its grouping is still open.
  body.walk([](ReduceOp reduce) {
    for (auto [number, item] : llvm::enumerate(getYielded(reduce.getItem()))) {
      arith::MulFOp product = findUnsharedProduct(item);
      if (arith::AddFOp sum = product ? findSum(reduce, number) : nullptr) {
        product.setFastmath(arith::FastMathFlags::contract);
        sum.setFastmath(arith::FastMathFlags::contract);
      }
    }
  });
  return changed;
}

Value settleSum(Value value) {
  auto sum = value.getDefiningOp<arith::AddFOp>();
  if (!sum || sum.getFastmath() != arith::FastMathFlags::contract)
    return value;
  sum.setFastmath(arith::FastMathFlags::none);
  for (unsigned side : {1, 0})
    if (auto product = sum->getOperand(side).getDefiningOp<arith::MulFOp>();
        product && product.getFastmath() == arith::FastMathFlags::contract)
      return fuse(sum, side);
  return value;
}

} // namespace remora::nest
