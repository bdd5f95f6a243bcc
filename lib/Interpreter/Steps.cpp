//===- Steps.cpp - What the ops of a block need each time -----------------===//

#include "Steps.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

static bool isBaseScalar(Type type) {
  auto array = dyn_cast<ArrayType>(type);
  return array && array.isScalar() && asBaseAtom(array.getAtom());
}

static const Primitive *findPrimitiveOnScalars(Operation *op) {
  auto call = dyn_cast<ApplyOp>(op);
  auto callee =
      call ? call.getFunction().getDefiningOp<PrimitiveOp>() : nullptr;
  return callee && callee.getPrimitive().isScalar() &&
                 llvm::all_of(call.getArguments().getTypes(), isBaseScalar)
             ? &callee.getPrimitive()
             : nullptr;
}

static bool hasNoFrame(ApplyOp op) {
  ArrayType functions = getArrayType(op.getFunction());
  return functions.isScalar() &&
         llvm::equal(op.getArguments().getTypes(),
                     cast<FnType>(functions.getAtom()).getParameters());
}

static Operation *findFunctionEndedBy(Operation *op) {
  while (op->getNextNode() == &op->getBlock()->back() &&
         isa<YieldOp>(op->getNextNode()) &&
         getYielded(*op->getParentRegion()).getDefiningOp() == op) {
    op = op->getParentOp();
    auto unbox = dyn_cast<UnboxOp>(op);
    if (!isa<IfOp>(op) && !(unbox && getArrayType(unbox.getBoxes()).isScalar()))
      return op;
  }
  return nullptr;
}

static Step makeStep(Operation *op) {
  Step step{op};
  step.onScalars = findPrimitiveOnScalars(op);
  auto call = dyn_cast<ApplyOp>(op);
  if (step.onScalars) {
    for (auto [position, argument] : llvm::enumerate(call.getArguments()))
      if (!argument.getDefiningOp<ConstantOp>())
        step.variables.push_back(position);
    return step;
  }
  if (call && hasNoFrame(call)) {
    step.isCall = true;
    step.lastIn = findFunctionEndedBy(op);
  }
  // Only as an argument of a function, or in the state of a named let, is an
  // array passed on without a look.
  auto record = dyn_cast<RecordOp>(op);
  bool passesOn = call || (record && record.isLoopState());
  for (auto [position, operand] : llvm::enumerate(op->getOperands())) {
    if (isa<ArrayType>(operand.getType()) && (position == 0 || !passesOn))
      step.inspected.push_back(operand);
    if (operand.hasOneUse() && !isBaseScalar(operand.getType()) &&
        !operand.getDefiningOp<RefOp>())
      step.dying.push_back(operand);
  }
  return step;
}

bool interpreter::isLeftOut(Operation *op) {
  return isa_and_present<PrimitiveOp, ConstantOp>(op) && !op->use_empty() &&
         llvm::all_of(op->getUsers(), findPrimitiveOnScalars);
}

std::vector<Step> interpreter::listSteps(Block &block) {
  std::vector<Step> steps;
  for (Operation &op : block.without_terminator())
    if (!isLeftOut(&op))
      steps.push_back(makeStep(&op));
  return steps;
}
