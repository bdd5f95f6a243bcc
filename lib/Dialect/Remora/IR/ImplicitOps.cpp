//===- ImplicitOps.cpp - Verifiers of sizes, parts and updates ------------===//

#include "remora/Dialect/Remora/IR/ImplicitOps.h"
#include "RuleChecker.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace remora;

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/ImplicitOps.cpp.inc"

LogicalResult LetSizeOp::verify() {
  RuleChecker check{*this, "T-LetSize"};
  SmallVector<Variable> binders = getBinders(getBinds());
  if (binders.size() != 1 || binders[0].getSort() > Sort::Shape)
    return check("expected one index variable, such as $n");
  return check.expectRegions(0);
}

LogicalResult HideOp::verify() {
  auto parameter = dyn_cast<BlockArgument>(getParameter());
  if (parameter && isa<FnOp>(parameter.getOwner()->getParentOp()))
    return success();
  return RuleChecker{*this, "T-Hide"}("expected an argument of a remora.fn");
}

LogicalResult CoerceOp::verify() {
  return RuleChecker{*this, "T-Coerce"}.expectRegions(1);
}

template <typename PartOp>
static LogicalResult verifyPart(PartOp op) {
  RuleChecker check{op, "T-Part"};
  ArrayRef<int64_t> steps = op.getSteps();
  if (steps.empty() || llvm::any_of(steps, [](int64_t step) {
        return step < AtOp::positionFromEnd || step > AtOp::maxStep;
      }))
    return check("expected steps from -1 to " + Twine(AtOp::maxStep));
  size_t slices = llvm::count_if(steps, [](int64_t step) { return step > 0; });
  if (op.getPositions().size() != steps.size() - slices)
    return check("each step that is not positive needs one position");
  if (op.getBounds().size() != 2 * slices ||
      !llvm::all_of(op.getBounds(), llvm::IsaPred<DimAttr>))
    return check("each positive step needs two dimensions as its bounds");
  return success();
}

LogicalResult AtOp::verify() { return verifyPart(*this); }
LogicalResult SetOp::verify() { return verifyPart(*this); }

LogicalResult WithOp::verify() {
  DenseSet<Attribute> distinct(getNames().begin(), getNames().end());
  if (getNames().size() == getValues().size() &&
      distinct.size() == getValues().size())
    return success();
  return RuleChecker{*this, "T-With"}("each value needs a name of its own");
}
