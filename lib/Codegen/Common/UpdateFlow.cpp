//===- UpdateFlow.cpp - The ways by which arrays reach updates ------------===//

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

static constexpr StringLiteral updatesMark = "nest.updates",
                               orderedMark = "nest.ordered",
                               repeatedMark = "nest.repeated";

static bool isListed(Operation *op, StringRef mark, unsigned number) {
  auto numbers = op->getAttrOfType<DenseI32ArrayAttr>(mark);
  return numbers && llvm::is_contained(numbers.asArrayRef(), int32_t(number));
}

bool updatesParameter(Operation *op, unsigned number) {
  return isListed(op, updatesMark, number);
}

bool isOrdered(Operation *op) {
  return holdsOp(*op, [](Operation *inner) {
    return isa<ext::TraceOp, ext::EmitOp, ext::ReadNumbersOp, ext::ReadItemsOp,
               ext::ReadFileOp, OutputOp>(inner) ||
           (isa<func::CallOp>(inner) && inner->hasAttr(orderedMark));
  });
}

bool isRepeated(Operation *op) {
  while ((op = op->getParentOp()))
    if (isLoop(op) || op->hasAttr(recursiveMark) || op->hasAttr(repeatedMark))
      return true;
  return false;
}

/// Adds to `flow` the uses that hand a value on to those that it has.
static void addSources(UpdateFlow &flow) {
  for (size_t next = 0; next < flow.size(); ++next) {
    auto [use, end] = *(flow.begin() + next);
    auto add = [&](OpOperand &source) { flow.insert({&source, end}); };
    Operation *maker = use->get().getDefiningOp();
    if (isa_and_present<ext::UnpackOp>(maker))
      add(maker->getOpOperand(0));
    else if (!isa_and_present<func::CallOp>(maker))
      forEachSource(use->get(), add);
    else
      for (OpOperand &argument : maker->getOpOperands())
        if (argument.get().getType() == use->get().getType() &&
            isListed(maker, returnsMark, argument.getOperandNumber()))
          add(argument);
  }
}

UpdateFlow findUpdateFlow(Region &body) {
  UpdateFlow flow;
  body.walk([&](Operation *op) {
    if (auto insert = dyn_cast<InsertOp>(op))
      flow[&insert.getArrayMutable()] = op;
    else if (auto scatter = dyn_cast<ScatterOp>(op))
      for (OpOperand &use : scatter.getDestinationsMutable())
        flow[&use] = op;
    else if (isa<func::CallOp>(op))
      for (OpOperand &use : op->getOpOperands())
        if (updatesParameter(op, use.getOperandNumber()))
          flow[&use] = op;
  });
  addSources(flow);
  return flow;
}

/// The marks that `function` should have, given those of the calls in it.
static NamedAttrList findMarks(func::FuncOp function) {
  Builder builder(function);
  NamedAttrList marks;
  auto markParameters = [&](StringRef mark, const UpdateFlow &flow) {
    SmallVector<int32_t> numbers;
    for (BlockArgument parameter : function.getArguments())
      if (llvm::any_of(parameter.getUses(),
                       [&](OpOperand &use) { return flow.contains(&use); }))
        numbers.push_back(parameter.getArgNumber());
    if (!numbers.empty())
      marks.set(mark, builder.getDenseI32ArrayAttr(numbers));
  };
  markParameters(updatesMark, findUpdateFlow(function.getBody()));
  UpdateFlow returned;
  for (OpOperand &result : function.front().back().getOpOperands())
    if (getRank(result.get().getType()))
      returned[&result] = result.getOwner();
  addSources(returned);
  markParameters(returnsMark, returned);
  if (isOrdered(function))
    marks.set(orderedMark, builder.getUnitAttr());
  return marks;
}

void removeCallMarks(Operation *op) {
  for (StringRef mark : {updatesMark, returnsMark, orderedMark, repeatedMark})
    op->removeAttr(mark);
}

void markCalls(ModuleOp module) {
  DenseMap<Attribute, SmallVector<func::CallOp>> calls;
  SetVector<func::FuncOp> pending;
  module.walk([&](func::CallOp call) {
    calls[call.getCalleeAttr().getAttr()].push_back(call);
  });
  for (auto function : module.getOps<func::FuncOp>()) {
    if (function.isDeclaration())
      continue;
    pending.insert(function);
    removeCallMarks(function);
    llvm::for_each(calls[function.getNameAttr()], removeCallMarks);
  }
  while (!pending.empty()) {
    func::FuncOp function = pending.pop_back_val();
    if (function.isPublic())
      continue;
    for (NamedAttribute mark : findMarks(function)) {
      if (function->getAttr(mark.getName()) == mark.getValue())
        continue;
      function->setAttr(mark.getName(), mark.getValue());
      for (func::CallOp call : calls[function.getNameAttr()]) {
        call->setAttr(mark.getName(), mark.getValue());
        pending.insert(call->getParentOfType<func::FuncOp>());
      }
    }
  }
  for (bool changed = true; std::exchange(changed, false);)
    for (auto function : module.getOps<func::FuncOp>())
      if (!function->hasAttr(repeatedMark) && !function.isDeclaration() &&
          llvm::any_of(calls.lookup(function.getNameAttr()), isRepeated)) {
        function->setAttr(repeatedMark, UnitAttr::get(module.getContext()));
        changed = true;
      }
}

} // namespace remora::nest
