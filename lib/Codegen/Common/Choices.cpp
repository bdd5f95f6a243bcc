//===- Choices.cpp - Updates that a condition may discard -----------------===//
//
// In `(select c (set a i x) a)`, and where an update is named before the `if`
// that uses it, the old array outlives the update. It does not once the update
// is made in the branch that wants it.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

/// Whether `op` is an update, or gives arrays and holds one.
static bool makesUpdate(Operation *op) {
  return op && llvm::any_of(op->getResultTypes(), getRank) &&
         !isa<BuildOp>(op) && holdsOp(*op, [](Operation *inner) {
           return isa<InsertOp, ScatterOp>(inner) ||
                  (isa<func::CallOp>(inner) &&
                   llvm::any_of(llvm::seq(inner->getNumOperands()),
                                [&](unsigned number) {
                                  return updatesParameter(inner, number);
                                }));
         });
}

static bool choosesUpdate(Value array) {
  auto choice = array.getDefiningOp<arith::SelectOp>();
  return choice ? choosesUpdate(choice.getTrueValue()) ||
                      choosesUpdate(choice.getFalseValue())
                : makesUpdate(array.getDefiningOp());
}

/// The array whose elements `value` takes, as selects between whole arrays.
/// Makes them only if there is a `builder`.
static Value liftChoice(Value value, const Element &element, BuildOp build,
                        LoopBuilder *builder, bool &hasUpdate) {
  auto choice = value.getDefiningOp<arith::SelectOp>();
  if (!choice) {
    Value array = findArrayReadWhole(value, element, build);
    hasUpdate |= array && choosesUpdate(array);
    return array;
  }
  if (!isDefinedIn(value, build) || !value.hasOneUse() ||
      !isComputableBefore(choice.getCondition(), build))
    return nullptr;
  Value first = liftChoice(choice.getTrueValue(), element, build, builder,
                           hasUpdate),
        second = liftChoice(choice.getFalseValue(), element, build, builder,
                            hasUpdate);
  if (!first || !second || !builder)
    return first ? second : nullptr;
  IRMapping mapping;
  return builder->select(
      builder->recompute(choice.getCondition(), build, mapping), first, second);
}

bool chooseWholeArrays(Region &body, StepLog &) {
  bool changed = false;
  for (BuildOp build : collect<BuildOp>(body)) {
    // The arrays of a record are chosen together.
    Values lifted;
    bool hasUpdate = false;
    auto lift = [&](Value result, LoopBuilder *builder) {
      Element element =
          findElement(build, cast<OpResult>(result).getResultNumber());
      return element.value.getDefiningOp<arith::SelectOp>()
                 ? liftChoice(element.value, element, build, builder, hasUpdate)
                 : nullptr;
    };
    for (Value result : build.getResults())
      if (!result.use_empty() && lift(result, nullptr))
        lifted.push_back(result);
    if (!hasUpdate)
      continue;
    LoopBuilder builder(build);
    for (Value result : lifted)
      result.replaceAllUsesWith(lift(result, &builder));
    changed = true;
  }
  return changed;
}

/// Whether the only effects of `op` are checks that can be made without it.
static bool canBeSkipped(Operation *op) {
  auto scatter = dyn_cast<ScatterOp>(op);
  return isMemoryEffectFree(op) ||
         (scatter && startsAtZero(scatter) && !isOrdered(op) &&
          llvm::all_of(scatter.getCombine().getOps(), [](Operation &step) {
            return isMemoryEffectFree(&step);
          }));
}

/// The ops before `choice`, last first, that only the uses which `isInside`
/// need, as far back as the earliest update among them.
static SmallVector<Operation *>
findSinkable(Operation *choice, function_ref<bool(OpOperand &)> isInside) {
  SetVector<Operation *> found;
  size_t wanted = 0;
  Block *block = choice->getBlock();
  for (Operation *op = choice->getPrevNode(); op; op = op->getPrevNode()) {
    if (op->use_empty() || op->hasTrait<OpTrait::ConstantLike>() ||
        !llvm::all_of(
            op->getUses(),
            [&](OpOperand &use) {
              Operation *user = block->findAncestorOpInBlock(*use.getOwner());
              // A scatter's checks stay behind, with all that they need.
              return isInside(use) ||
                     (found.contains(user) && (isMemoryEffectFree(user) ||
                                               (user == use.getOwner() &&
                                                getRank(use.get().getType()))));
            }) ||
        !canBeSkipped(op))
      continue;
    found.insert(op);
    if (makesUpdate(op) ||
        (isa<arith::SelectOp>(op) && choosesUpdate(op->getResult(0))))
      wanted = found.size();
  }
  return SmallVector<Operation *>(found.getArrayRef().take_front(wanted));
}

static void sinkInto(Block *branch, ArrayRef<Operation *> ops) {
  for (Operation *op : ops) {
    if (auto scatter = dyn_cast<ScatterOp>(op); !isMemoryEffectFree(op)) {
      LoopBuilder builder(scatter);
      builder.build(scatter.getUpper(), {}, [&](ValueRange index) {
        builder.apply(scatter.getItem(), index);
        return Values();
      });
    }
    op->moveBefore(&branch->front());
  }
}

/// A select between arrays as a branch, if an update could move into it.
static scf::IfOp expandChoice(arith::SelectOp choice) {
  if (llvm::all_of(choice->getOpOperands().drop_front(), [&](OpOperand &side) {
        return findSinkable(choice,
                            [&](OpOperand &use) { return &use == &side; })
            .empty();
      }))
    return nullptr;
  Value chosen = LoopBuilder(choice).ifElse(
      choice.getCondition(), [&] { return Values{choice.getTrueValue()}; },
      [&] { return Values{choice.getFalseValue()}; })[0];
  choice.replaceAllUsesWith(chosen);
  choice.erase();
  return chosen.getDefiningOp<scf::IfOp>();
}

bool sinkUpdates(Region &body, StepLog &) {
  SmallVector<Operation *> choices;
  DenseSet<Block *> updating;
  body.walk([&](Operation *op) {
    if (makesUpdate(op))
      updating.insert(op->getBlock());
    if (updating.contains(op->getBlock()) &&
        isa<scf::IfOp, arith::SelectOp>(op) &&
        llvm::any_of(op->getResultTypes(), getRank))
      choices.push_back(op);
  });
  bool changed = false;
  for (Operation *op : llvm::reverse(choices)) {
    auto choice = dyn_cast<arith::SelectOp>(op);
    scf::IfOp branch = choice ? expandChoice(choice) : cast<scf::IfOp>(op);
    if (!branch)
      continue;
    for (Region &region : branch->getRegions()) {
      SmallVector<Operation *> ops = findSinkable(branch, [&](OpOperand &use) {
        return region.isAncestor(use.getOwner()->getParentRegion());
      });
      sinkInto(&region.front(), ops);
      changed |= !ops.empty();
    }
  }
  return changed;
}

} // namespace remora::nest
