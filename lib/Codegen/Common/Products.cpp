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

bool hasProducts(Region &body) {
  return body.walk([](arith::MulFOp) { return WalkResult::interrupt(); })
      .wasInterrupted();
}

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

/// Whether each element of `array` is a product that is made for it alone.
static bool holdsOnlyProducts(Value array) {
  auto build = array.getDefiningOp<BuildOp>();
  if (!build)
    return findUnsharedProduct(array);
  if (build.getNumResults() != 1 || !array.hasOneUse())
    return false;
  Value cell = build.getCells()[0];
  return isDefinedIn(cell, build) && holdsOnlyProducts(cell);
}

bool moveProductsToSums(Region &body) {
  bool changed = false;
  for (BuildOp build : collect<BuildOp>(body)) {
    if (build.getNumResults() != 1 || !holdsOnlyProducts(build.getResult(0)) ||
        !isView(build))
      continue;
    auto read = dyn_cast<ReadOp>(*build->user_begin());
    if (!read || !read->hasOneUse() || !isSummed(*read->use_begin()))
      continue;
    inlineRead(read, build);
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
static std::optional<unsigned> findFusedSide(Operation *sum) {
  for (unsigned side : {1, 0}) {
    Value other = sum->getOperand(1 - side);
    bool subtracts =
        isa<arith::SubFOp>(sum) || other.getDefiningOp<arith::NegFOp>();
    // Equal products must cancel.
    if (findUnsharedProduct(sum->getOperand(side)) &&
        !(subtracts && mayBeProduct(other)))
      return side;
  }
  return std::nullopt;
}

bool fuseProductsWithSums(Region &body) {
  bool changed = false;
  body.walk([&](Operation *op) {
    if (!isa<arith::AddFOp, arith::SubFOp>(op))
      return;
    if (std::optional<unsigned> side = findFusedSide(op)) {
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
