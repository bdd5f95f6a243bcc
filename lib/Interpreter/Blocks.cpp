//===- Blocks.cpp - Running the ops of a block in turn --------------------===//
//
// Loops spend most of their time on arithmetic that needs no lifting. So such
// an application is recognised once, and takes its primitive and its constants
// without their being bound each time.
//
//===----------------------------------------------------------------------===//

#include "Evaluator.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

/// The scalar primitive that `op` applies to scalars of base atoms, or null.
static const Primitive *findAppliedToScalars(Operation *op) {
  auto apply = dyn_cast<ApplyOp>(op);
  auto function =
      apply ? apply.getFunction().getDefiningOp<PrimitiveOp>() : nullptr;
  auto isNumber = [](Value value) {
    ArrayType type = getArrayType(value);
    return type.getShape().getLetters().empty() && asBaseAtom(type.getAtom());
  };
  return function && function.getPrimitive().isScalar() &&
                 llvm::all_of(apply.getArguments(), isNumber)
             ? &function.getPrimitive()
             : nullptr;
}

FailureOr<std::vector<Evaluator::Step>> Evaluator::findSteps(Block &block) {
  std::vector<Step> found;
  for (Operation &op : block.without_terminator()) {
    if (isa<PrimitiveOp, ConstantOp>(op) && !op.use_empty() &&
        llvm::all_of(op.getUsers(), [&](Operation *user) {
          return user->getBlock() == &block && findAppliedToScalars(user);
        }))
      continue;
    Step &step = found.emplace_back();
    step.op = &op;
    step.primitive = findAppliedToScalars(&op);
    for (Value operand : op.getOperands())
      if (operand.hasOneUse() && !step.primitive)
        step.dying.push_back(operand);
    if (!step.primitive)
      continue;
    for (Value argument : cast<ApplyOp>(op).getArguments()) {
      auto constant = argument.getDefiningOp<ConstantOp>();
      Result value = constant ? evaluate(constant, Scope()) : Array();
      if (failed(value))
        return failure();
      step.arguments.push_back(*value);
      step.variables.push_back(constant ? nullptr : argument);
    }
  }
  return found;
}

LogicalResult Evaluator::applyToScalars(Step &step, Scope &scope) {
  for (auto [argument, variable] : llvm::zip(step.arguments, step.variables))
    if (variable)
      argument = scope[variable];
  if (failed(checkDefined(step.arguments)))
    return failure();
  Result value =
      applyScalarPrimitive(*this, step.primitive->id, step.arguments);
  if (succeeded(value))
    scope.bind(step.op->getResult(0), std::move(*value));
  return LogicalResult(value);
}

LogicalResult Evaluator::execute(Block &block, Scope &scope) {
  if (uintptr_t(__builtin_frame_address(0)) < stackLimit)
    return fail("the recursion is too deep");
  auto planned = steps.find(&block);
  if (planned == steps.end()) {
    FailureOr<std::vector<Step>> found = findSteps(block);
    if (failed(found))
      return failure();
    planned = steps.emplace(&block, std::move(*found)).first;
  }
  for (Step &step : planned->second) {
    active.push_back(step.op);
    if (step.primitive ? failed(applyToScalars(step, scope))
                       : failed(poll()) || failed(execute(step.op, scope)))
      return failure();
    active.pop_back();
    // Frees large temporaries early.
    for (Value operand : step.dying)
      scope.forget(operand);
  }
  return success();
}
