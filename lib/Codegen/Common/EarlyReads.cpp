//===- EarlyReads.cpp - Reading an old array before it is updated ---------===//
//
// An update must copy its array if the old one is read later. Fusion puts reads
// wherever their readers are, so this step takes them back. For each late read:
//
// | remedy   | what happens before the update                              |
// | redirect | nothing: the read misses the part, so the result serves     |
// | move     | the whole statement that holds the read runs                |
// | snapshot | the elements that the read can take are copied              |
// | undo     | the part is copied; the read takes that, or else the result |
//
//===----------------------------------------------------------------------===//

#include "EarlyReads.h"
#include "Fusion.h"

using namespace mlir;

namespace remora::nest {

namespace {

enum class Remedy { Redirect, Move, Snapshot, Undo, None };

} // namespace

/// Whether `op` hands an array from outside it on to an update.
static bool feedsUpdate(Operation *op, const UpdateFlow &flow) {
  return holdsOp(*op, [&](Operation *inner) {
    return llvm::any_of(inner->getOpOperands(), [&](OpOperand &use) {
      return flow.contains(&use) && !isDefinedIn(use.get(), op);
    });
  });
}

/// The ops, last first, that must move before the statement if the holder of
/// the use does; none if they cannot.
static SmallVector<Operation *> findMoved(const LateUse &late,
                                          const UpdateFlow &flow) {
  Operation *holder = late.getHolder();
  if (holder == late.statement || holder->hasTrait<OpTrait::IsTerminator>())
    return {};
  SetVector<Operation *> moved;
  auto isNeeded = [&](Operation *op) {
    return llvm::any_of(op->getUsers(), [&](Operation *user) {
      return moved.contains(op->getBlock()->findAncestorOpInBlock(*user));
    });
  };
  for (Operation *op = holder; op != late.statement; op = op->getPrevNode()) {
    bool mayGuard = !isMemoryEffectFree(op) &&
                    llvm::none_of(op->getResults(), [](Value result) {
                      return getRank(result.getType()) && !result.use_empty();
                    });
    bool moves = op == holder || mayGuard || isNeeded(op);
    if (isOrdered(op) || (moves && feedsUpdate(op, flow)))
      return {};
    if (moves)
      moved.insert(op);
  }
  if (isNeeded(late.statement) || isOrdered(late.statement))
    return {};
  return SmallVector<Operation *>(moved.getArrayRef());
}

static void undoFor(ReadOp read, InsertOp insert) {
  LoopBuilder early(insert), late(read);
  Part part = insert.getPart();
  Values sizes = getSizes(part);
  Value old = early.tabulate(sizes, [&](ValueRange inner) {
    return early.read(insert.getArray(), early.locate(part, inner),
                      insert.getExtents());
  });
  read.replaceAllUsesWith(late.chooseByPart(
      part, read.getIndices(),
      [&](ValueRange inner) { return late.read(old, inner, sizes); },
      [&] { return late.read(insert, read.getIndices(), read.getExtents()); }));
  read.erase();
}

static Remedy chooseRemedy(const LateUse &late, const UpdateFlow &flow) {
  auto read = dyn_cast<ReadOp>(late.use->getOwner());
  std::optional<Snapshot> snapshot;
  if (read && !snapshot.emplace(read, late.statement).isPossible())
    snapshot.reset();
  if (snapshot && snapshot->isAtom())
    return Remedy::Snapshot;
  auto insert = dyn_cast<InsertOp>(late.statement);
  if (read && insert && isDisjoint(read, insert))
    return Remedy::Redirect;
  if (!findMoved(late, flow).empty())
    return Remedy::Move;
  if (read && insert && (!snapshot || snapshot->hasWholeAxis()))
    return Remedy::Undo;
  return snapshot ? Remedy::Snapshot : Remedy::None;
}

SmallVector<LateUse> findLateUses(OpOperand &update, Operation *&repeater) {
  SmallVector<LateUse> uses;
  for (Operation *op = update.getOwner();; op = op->getParentOp()) {
    for (OpOperand &use : update.get().getUses()) {
      Operation *holder =
          op->getBlock()->findAncestorOpInBlock(*use.getOwner());
      if (holder && &use != &update &&
          (holder == update.getOwner() || op->isBeforeInBlock(holder)))
        uses.push_back({&use, op});
    }
    if (op->getBlock() == update.get().getParentBlock())
      return uses;
    if (!isa<scf::IfOp>(op->getParentOp())) {
      repeater = op->getParentOp();
      return uses;
    }
  }
}

static Verdict<> checkRemedies(ArrayRef<LateUse> uses, const UpdateFlow &flow) {
  IndexAnalysis analysis;
  Polynomial copied = 0, whole = 0;
  for (const LateUse &late : uses) {
    Remedy remedy =
        flow.contains(late.use) ? Remedy::None : chooseRemedy(late, flow);
    if (remedy == Remedy::None)
      return Refusal{"the old array is needed afterwards"};
    if (remedy != Remedy::Snapshot)
      continue;
    auto read = cast<ReadOp>(late.use->getOwner());
    if (Snapshot snapshot(read, late.statement); !snapshot.isAtom())
      copied = copied + snapshot.countElements(analysis);
    whole = 1;
    for (Value extent : read.getExtents())
      whole = whole * analysis.getUnclamped(extent);
  }
  // A small array that is copied has to be allocated, which its snapshots need
  // not be.
  if (isMostOf(copied, whole) &&
      whole.getConstant().value_or(INT64_MAX) > cost::mostElementsAsScalars)
    return Refusal{"most of the old array is read afterwards"};
  return granted;
}

static void applyRemedies(MutableArrayRef<LateUse> uses,
                          const UpdateFlow &flow) {
  // The other remedies add ops, which a move would have to take along.
  auto isLate = [](const LateUse &late) {
    return !late.getHolder()->isBeforeInBlock(late.statement);
  };
  for (const LateUse &late : uses) {
    if (!isLate(late) || chooseRemedy(late, flow) != Remedy::Move)
      continue;
    SmallVector<Operation *> moved = findMoved(late, flow);
    for (Operation *op : llvm::reverse(moved))
      op->moveBefore(late.statement);
  }
  for (const LateUse &late : uses) {
    auto read = dyn_cast<ReadOp>(late.use->getOwner());
    Remedy remedy =
        read && isLate(late) ? chooseRemedy(late, flow) : Remedy::None;
    if (remedy == Remedy::Redirect)
      late.use->set(late.statement->getResult(0));
    else if (remedy == Remedy::Snapshot)
      Snapshot(read, late.statement).make();
    else if (remedy == Remedy::Undo)
      undoFor(read, cast<InsertOp>(late.statement));
  }
}

SmallVector<OpOperand *> listInOrder(Region &body, const UpdateFlow &flow) {
  SmallVector<OpOperand *> uses;
  if (!flow.empty())
    body.walk<WalkOrder::PreOrder>([&](Operation *op) {
      for (OpOperand &use : op->getOpOperands())
        if (getRank(use.get().getType()) && flow.contains(&use))
          uses.push_back(&use);
    });
  return uses;
}

/// Has `scatter` make all its items first, if they read a destination.
static bool makeItemsFirst(ScatterOp scatter) {
  Region &item = scatter.getItem();
  bool readsDestination = false;
  for (Value destination : scatter.getDestinations())
    for (Operation *user : destination.getUsers())
      readsDestination |= item.isAncestor(user->getParentRegion());
  IndexAnalysis analysis;
  if (!readsDestination || !startsAtZero(scatter) ||
      isMostOf(analysis.get(scatter.getUpper()),
               analysis.get(scatter.getLength())))
    return false;

  LoopBuilder builder(scatter);
  Value count = scatter.getUpper();
  SmallVector<Values> cells = {{}};
  for (unsigned result = 0; result < scatter.getNumResults(); ++result)
    cells.push_back(scatter.getExtentsOfCell(result));
  Values arrays = builder.build(count, cells, [&](ValueRange index) {
    return builder.apply(item, index);
  });
  item.getBlocks().clear();
  builder.fill(item, count.getType(), [&](ValueRange index) {
    Values parts;
    for (auto [array, cell] : llvm::zip(arrays, cells))
      parts.push_back(builder.tabulate(cell, [&](ValueRange inner) {
        return builder.read(array, concatenate(index, inner),
                            concatenate(count, cell));
      }));
    return parts;
  });
  return true;
}

bool readBeforeUpdates(Region &body, StepLog &log) {
  bool changed = false;
  for (ScatterOp scatter : collect<ScatterOp>(body))
    changed |= makeItemsFirst(scatter);
  UpdateFlow flow = findUpdateFlow(body);
  for (OpOperand *update : listInOrder(body, flow)) {
    Operation *repeater = nullptr;
    SmallVector<LateUse> uses = findLateUses(*update, repeater);
    if (repeater || uses.empty() ||
        !log.admits("reads", update->getOwner(), checkRemedies(uses, flow)))
      continue;
    applyRemedies(uses, flow);
    changed = true;
  }
  return changed;
}

} // namespace remora::nest
