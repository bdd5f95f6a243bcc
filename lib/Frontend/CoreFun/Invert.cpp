//===- Invert.cpp - The inverse of a block --------------------------------===//
//
// Chapter 4's inverse semantics, as a transformation.
//
//===----------------------------------------------------------------------===//

#include "Core.h"

namespace remora::corefun {

static void invertAction(Context &, Move &) {}
static void invertAction(Context &, Compute &) {}

static void invertAction(Context &, Call &call) {
  call.callee.isInverse ^= true;
}

static void invertAction(Context &context, Operate &operate) {
  using enum Operator;
  for (auto [one, other] :
       {std::pair{Add, Subtract}, {RotateLeft, RotateRight}})
    if (operate.op == one || operate.op == other)
      operate.op = operate.op == one ? other : one;
  if (operate.op != Scale)
    return;
  Term factor = *operate.operand->output;
  unsigned width = 8 * runtime::getSize(strip(factor.type)->atom);
  factor.value = llvm::APInt(64, factor.value, /*isSigned=*/true)
                     .zextOrTrunc(width)
                     .multiplicativeInverse()
                     .getSExtValue();
  operate.operand = context.make(Block{.output = context.make(factor)});
}

static void invertAction(Context &context, Branch &branch) {
  for (Arm &arm : branch.arms) {
    std::swap(arm.entry, arm.exit);
    arm.body = invert(context, *arm.body);
  }
  std::swap(branch.consumed, branch.produced);
  branch.isTotal = false;
}

static void invertAction(Context &context, Loop &loop) {
  loop.body = invert(context, *loop.body);
  loop.countsDown ^= true;
}

Block *invert(Context &context, const Block &block) {
  Block inverse{block.output, block.statics, {}, block.input};
  for (Step step : llvm::reverse(block.steps)) {
    // A computed value is matched in both directions: to bind it, or check it.
    if (!std::holds_alternative<Compute>(step.action))
      std::swap(step.from, step.to);
    std::visit([&](auto &action) { invertAction(context, action); },
               step.action);
    inverse.steps.push_back(std::move(step));
  }
  return context.make(std::move(inverse));
}

} // namespace remora::corefun
