//===- ExplainCopies.cpp - Notes on updates that copy ---------------------===//

#include "EarlyReads.h"
#include "Fusion.h"

using namespace mlir;

namespace remora::nest {

static std::string describePlace(Operation *op) {
  auto position = op->getLoc()->findInstanceOf<FileLineColLoc>();
  return position ? ("at " + Twine(position.getLine()) + ":" +
                     Twine(position.getColumn()))
                        .str()
                  : "elsewhere";
}

/// A box, a record or a choice that holds the array in `update`, and is used
/// after it.
static Operation *findKeeper(OpOperand &update) {
  for (Operation *user : update.get().getUsers()) {
    Operation *keeper = isa<scf::YieldOp>(user) ? user->getParentOp() : user;
    Operation *statement =
        keeper->getBlock()->findAncestorOpInBlock(*update.getOwner());
    if (!isa<ext::PackOp, arith::SelectOp, scf::IfOp>(keeper) || !statement ||
        !keeper->isBeforeInBlock(statement))
      continue;
    Operation *last = findLastUser(
        keeper->getResult(keeper == user
                              ? 0
                              : llvm::find(user->getOperands(), update.get()) -
                                    user->operand_begin()),
        keeper->getBlock());
    if (last && statement->isBeforeInBlock(last))
      return keeper;
  }
  return nullptr;
}

void explainCopies(Region &body, StepLog &log) {
  UpdateFlow flow = findUpdateFlow(body);
  for (OpOperand *use : listInOrder(body, flow)) {
    if (!isRepeated(use->getOwner()) || use->get().getDefiningOp<EmptyOp>())
      continue;
    Operation *repeater = nullptr;
    SmallVector<LateUse> uses = findLateUses(*use, repeater);
    auto note = [&](const Twine &why) {
      log.note(flow[use]->getLoc(), "update copies its array, because " + why);
    };
    if (!uses.empty())
      note("the old one is needed " + describePlace(uses[0].use->getOwner()));
    else if (repeater)
      note("each step of the loop " + describePlace(repeater) +
           " starts from the same one");
    else if (Operation *keeper = findKeeper(*use))
      note("the old one is kept " + describePlace(keeper));
  }
}

} // namespace remora::nest
