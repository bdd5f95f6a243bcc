//===- Bands.cpp - Products and what follows them, by bands of rows -------===//
//
// Attention multiplies two thin matrices into a square one, and reduces each
// row of that. A band of rows at a time, the square is never stored.
//
//===----------------------------------------------------------------------===//

#include "ContractionBuilder.h"
#include "SequentialLoops.h"

using namespace mlir;

namespace remora::nest {

/// The number of cells of a map or a contraction whose first axis can be cut.
static Value findRowCount(Operation *op) {
  if (auto contract = dyn_cast<ContractOp>(op))
    return contract.getColumn() && !isSymmetric(contract)
               ? contract.getFrame()[0]
               : nullptr;
  auto build = dyn_cast<BuildOp>(op);
  return build ? build.getExtent() : nullptr;
}

static bool isRowIndex(Value index, Operation *statement) {
  auto argument = dyn_cast<BlockArgument>(index);
  return argument && argument.getArgNumber() == 0 &&
         argument.getOwner()->getParentOp() == statement;
}

static Values getCellExtents(Operation *op, unsigned result) {
  if (auto contract = dyn_cast<ContractOp>(op))
    return concatenate(contract.getFrame().drop_front(),
                       contract.getExtentsOfCell(result));
  return cast<BuildOp>(op).getExtentsOfCell(result);
}

/// `last`, and before it the statements whose rows only its own rows need.
static Verdict<SmallVector<Operation *>> findStages(Operation *last) {
  SmallVector<Operation *> stages = {last};
  auto takesOwnRow = [&](Operation *user) {
    Operation *stage = last->getBlock()->findAncestorOpInBlock(*user);
    auto read = dyn_cast<ReadOp>(user);
    return read && llvm::is_contained(stages, stage) &&
           isRowIndex(read.getIndices()[0], stage);
  };
  // An update in between would have to keep what the earlier stages read.
  for (Operation *op = last->getPrevNode();
       op && !holds<InsertOp, ScatterOp, CallOpInterface>(*op);
       op = op->getPrevNode())
    if (findRowCount(op) == findRowCount(last) && isMemoryEffectFree(op) &&
        !op->use_empty() && llvm::all_of(op->getUsers(), takesOwnRow))
      stages.insert(stages.begin(), op);
  if (llvm::none_of(ArrayRef(stages).drop_back(), llvm::IsaPred<ContractOp>))
    return Refusal{"it reads no product that it alone needs, row by row"};
  if (isa<InsertOp>(last->getNextNode()) || !isMemoryEffectFree(last) ||
      llvm::any_of(last->getResultTypes(), [](Type type) {
        return isHandle(getElementTypeOrSelf(type));
      }))
    return Refusal{"it is an update, may fail or makes boxes"};
  if (cost::findCap(findRowCount(last)).value_or(INT64_MAX) <=
      cost::ContractionTiles::taskRows)
    return Refusal{"it has few rows"};
  return stages;
}

/// Has `stage` make `count` rows from `first`, out of those of the others.
static void narrowStage(Operation *stage, ArrayRef<Operation *> stages,
                        Value first, Value count) {
  stage->setOperand(0, count);
  for (Region &region : stage->getRegions()) {
    if (auto contract = dyn_cast<ContractOp>(stage);
        contract &&
        (&region == &contract.getTerm() || &region == &contract.getCombine()))
      continue;
    Value row = region.getArgument(0);
    SmallVector<OpOperand *> shifted;
    for (OpOperand &use : row.getUses()) {
      auto read = dyn_cast<ReadOp>(use.getOwner());
      if (!read || use.getOperandNumber() != 1 ||
          !llvm::is_contained(stages, read.getArray().getDefiningOp()))
        shifted.push_back(&use);
    }
    if (shifted.empty())
      continue;
    Value position = LoopBuilder(&region.front().front()).add(first, row);
    for (OpOperand *use : shifted)
      use->set(position);
  }
  if (stage != stages.back())
    for (Operation *user : stage->getUsers())
      cast<ReadOp>(user).getExtentsMutable()[0].set(count);
}

static void runInBands(ArrayRef<Operation *> stages) {
  Operation *last = stages.back();
  LoopBuilder builder(last);
  Value zero = builder.constant(0), one = builder.constant(1),
        rowCount = findRowCount(last), rowAtoms = one;
  for (Operation *stage : stages.drop_back())
    for (unsigned result = 0; result < stage->getNumResults(); ++result)
      rowAtoms =
          builder.max(rowAtoms, builder.count(getCellExtents(stage, result)));
  // A product packs its other side again for each band, unless that is a batch.
  bool isBatch = llvm::all_of(stages, [](Operation *stage) {
    auto contract = dyn_cast<ContractOp>(stage);
    return !contract || !llvm::is_contained(contract.getRows(), 0);
  });
  Value tallest =
      builder.max(builder.div(builder.constant(cost::bandAtoms), rowAtoms),
                  builder.constant(isBatch ? cost::enoughTasks
                                           : cost::ContractionTiles::taskRows));
  Value height = builder.max(
      builder.ceilDiv(rowCount,
                      builder.max(builder.ceilDiv(rowCount, tallest), one)),
      one);

  Values blanks;
  SmallVector<Values> extents;
  SmallVector<SmallVector<OpOperand *>> uses;
  for (OpResult result : last->getResults()) {
    extents.push_back(
        concatenate(rowCount, getCellExtents(last, result.getResultNumber())));
    blanks.push_back(
        EmptyOp::create(builder, result.getType(), extents.back()));
    uses.emplace_back(llvm::make_pointer_range(result.getUses()));
  }
  Values results = builder.forBlocks(
      zero, rowCount, height, blanks,
      [&](Value first, Value count, ValueRange arrays) {
        for (Operation *stage : stages) {
          narrowStage(stage, stages, first, count);
          stage->moveBefore(builder.getBlock(), builder.getInsertionPoint());
        }
        Values next;
        for (auto [band, array, whole] :
             llvm::zip(last->getResults(), arrays, extents))
          next.push_back(
              builder.insert(band, array, Span{first, count}, whole));
        return next;
      });
  for (auto [result, own] : llvm::zip(results, uses))
    for (OpOperand *use : own)
      use->set(result);
}

void cutIntoBands(Region &body, StepLog &log) {
  SmallVector<Block *> blocks;
  body.walk([&](Block *block) {
    if (!block->getOps<ContractOp>().empty())
      blocks.push_back(block);
  });
  for (Block *block : blocks) {
    SmallVector<Operation *> statements(llvm::make_pointer_range(*block));
    for (Operation *last : llvm::reverse(statements)) {
      if (last->getBlock() != block || !findRowCount(last) ||
          !last->getNumResults())
        continue;
      if (auto stages = findStages(last); log.admits("bands", last, stages)) {
        log.note(last->getLoc(),
                 "by bands of rows, with the products it reads");
        runInBands(*stages);
      }
    }
  }
}

} // namespace remora::nest
