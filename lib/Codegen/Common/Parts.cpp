//===- Parts.cpp - Updates of parts that are arrays themselves ------------===//

#include "Fusion.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

/// Whether `array` is made as a copy of the part that `insert` replaces.
static bool copiesPart(Value array, InsertOp insert) {
  auto build = array.getDefiningOp<BuildOp>();
  if (!build)
    return false;
  Element element = findElement(build, cast<OpResult>(array).getResultNumber());
  auto read = element.value.getDefiningOp<ReadOp>();
  if (!read || read.getArray() != insert.getArray())
    return false;
  IndexAnalysis analysis;
  const Value *inner = element.indices.begin();
  return llvm::all_of(
      llvm::zip(insert.getPart(), read.getIndices()), [&](auto axis) {
        auto [span, index] = axis;
        return analysis.get(index) ==
               (span.start ? analysis.get(span.start) : 0) +
                   (span.size ? analysis.get(*inner++) * span.step : 0);
      });
}

namespace {
/// The statements that update a copy of a part, before it is put back.
struct NestedUpdate {
  Value copy;
  Operation *first = nullptr;
  Values versions;
};
} // namespace

static Verdict<NestedUpdate> matchNested(InsertOp outer) {
  NestedUpdate nested{outer.getCell(), nullptr, {}};
  while (!copiesPart(nested.copy, outer)) {
    Operation *statement = nested.copy.getDefiningOp();
    if (!statement || statement->getBlock() != outer->getBlock())
      return Refusal{"its value is no update of the part"};
    std::optional<Chain> chain = findChainTo(nested.copy),
                         next = chain ? findNextChain(chain->start) : chain;
    if (!chain || (!chain->start.getDefiningOp<BuildOp>() &&
                   (!next || next->result != chain->result)))
      return Refusal{"its value is no update of the part"};
    nested.copy = chain->start;
    nested.versions.append(chain->versions);
    // Its reads of the array would then come too late.
    if (isLoop(statement) &&
        llvm::any_of(outer.getArray().getUsers(), [&](Operation *user) {
          return statement->isAncestor(user);
        }))
      return Refusal{"a loop over the part reads the old array"};
    nested.first = statement;
  }
  if (!nested.first)
    return nested;
  for (Value version : nested.versions)
    for (OpOperand &use : version.getUses())
      if (!isa<ReadOp>(use.getOwner()) && &use != &outer.getCellMutable() &&
          (onlyReads(use) || version == outer.getCell()))
        return Refusal{"the updated part has another use"};
  for (OpOperand &use : nested.copy.getUses())
    if (nested.first->isAncestor(use.getOwner()) && onlyReads(use))
      return Refusal{"the copy of the part has another use"};
  return nested;
}

/// Where the part `inner` of the part `outer` is in the whole array.
static Part compose(LoopBuilder &builder, Part outer, ArrayRef<Span> inner) {
  for (Span &span : outer) {
    if (!span.size)
      continue;
    if (const Span &own = inner.consume_front(); own.start)
      span = {builder.locate(span, own.start)[0], own.size,
              own.size ? span.step * own.step : 1};
  }
  return outer;
}

/// Has the pure ops that give `value` run before `statement`, if they can.
static bool makeAvailable(Value value, Operation *statement) {
  Operation *op = value.getDefiningOp();
  if (!op || op->getBlock() != statement->getBlock() ||
      op->isBeforeInBlock(statement))
    return true;
  if (!isPure(op) || op->getNumRegions() ||
      !llvm::all_of(op->getOperands(), [&](Value operand) {
        return makeAvailable(operand, statement);
      }))
    return false;
  op->moveBefore(statement);
  return true;
}

static void flatten(InsertOp outer, const NestedUpdate &nested) {
  Part part = outer.getPart();
  Value array = outer.getArray();
  Values extents(outer.getExtents());
  SmallVector<Operation *> users;
  for (Value version : nested.versions) {
    llvm::append_range(users, version.getUsers());
    version.setType(array.getType());
  }
  Value(nested.copy).replaceUsesWithIf(array, [&](OpOperand &use) {
    return nested.first->isAncestor(use.getOwner()) &&
           users.emplace_back(use.getOwner());
  });
  for (Operation *user : users) {
    LoopBuilder builder(user);
    Value whole;
    if (auto read = dyn_cast<ReadOp>(user))
      whole = builder.read(read.getArray(),
                           builder.locate(part, read.getIndices()), extents);
    else if (user == outer)
      whole = outer.getCell();
    else if (auto insert = dyn_cast<InsertOp>(user))
      whole = builder.insert(insert.getCell(), insert->getOperand(1),
                             compose(builder, part, insert.getPart()), extents);
    if (!whole)
      continue;
    user->getResult(0).replaceAllUsesWith(whole);
    user->erase();
  }
}

bool flattenNestedUpdates(Region &body, StepLog &log) {
  // A rewrite replaces other inserts, so each search starts afresh.
  auto flattenOne = [&](InsertOp outer) {
    if (!getRank(outer.getCell().getType()))
      return WalkResult::advance();
    Verdict<NestedUpdate> nested = matchNested(outer);
    if (!log.admits("nested", outer, nested))
      return WalkResult::advance();
    if (!nested->first) {
      outer.replaceAllUsesWith(outer.getArray());
      outer.erase();
    } else if (llvm::all_of(outer->getOperands().drop_front(),
                            [&](Value bound) {
                              return makeAvailable(bound, nested->first);
                            })) {
      flatten(outer, *nested);
    } else {
      return WalkResult::advance();
    }
    return WalkResult::interrupt();
  };
  bool changed = false;
  while (body.walk(flattenOne).wasInterrupted())
    changed = true;
  return changed;
}

/// A stencil's new interior cannot be built in its place. One pass that also
/// copies the border then costs less than building it and copying it back.
static Verdict<> checkBorder(InsertOp insert) {
  auto build = insert.getCell().getDefiningOp<BuildOp>();
  auto takesRowLater = [&](Operation *user) {
    Operation *statement = insert->getBlock()->findAncestorOpInBlock(*user);
    auto read = dyn_cast<ReadOp>(user);
    return user == insert || (read && insert->isBeforeInBlock(statement) &&
                              llvm::any_of(read.getIndices(), [&](Value index) {
                                return !isDefinedIn(index, statement);
                              }));
  };
  if (!build || build.getNumResults() != 1 ||
      build->getBlock() != insert->getBlock() ||
      !llvm::all_of(build->getUsers(), takesRowLater) ||
      !isMemoryEffectFree(build) ||
      holds<ReduceOp, scf::ForOp, scf::WhileOp>(*build))
    return Refusal{"its value is not a plain map"};
  IndexAnalysis analysis;
  Polynomial count = 1, whole = 1;
  for (auto [span, extent] : llvm::zip(insert.getPart(), insert.getExtents())) {
    if (!span.size || span.step != 1 ||
        (analysis.getUnclamped(extent) - analysis.getUnclamped(span.size))
                .getConstant()
                .value_or(INT64_MAX) > cost::widestBorder)
      return Refusal{"it leaves more than a border"};
    count = count * analysis.getUnclamped(span.size);
    whole = whole * analysis.getUnclamped(extent);
  }
  if (!isMostOf(count, whole) ||
      whole.getConstant().value_or(INT64_MAX) < cost::leastSegmentedTrips)
    return Refusal{"it is small"};
  if (auto old = insert.getArray().getDefiningOp<BuildOp>();
      !overlaps(build, insert) && !(old && cost::weighBody(old) == 0))
    return Refusal{"its value can be built in place"};
  return granted;
}

bool rebuildWithBorders(Region &body, StepLog &log) {
  bool changed = false;
  for (InsertOp insert : collect<InsertOp>(body)) {
    if (!getRank(insert.getCell().getType()) ||
        !log.admits("borders", insert, checkBorder(insert)))
      continue;
    LoopBuilder builder(insert);
    Part part = insert.getPart();
    ValueRange extents = insert.getExtents();
    for (Operation *user :
         llvm::make_early_inc_range(insert.getCell().getUsers()))
      if (auto read = dyn_cast<ReadOp>(user)) {
        LoopBuilder late(read);
        read.replaceAllUsesWith(
            late.read(insert, late.locate(part, read.getIndices()), extents));
        read.erase();
      }
    insert.replaceAllUsesWith(
        builder.tabulate(extents, [&](ValueRange indices) {
          return builder.chooseByPart(
              part, indices,
              [&](ValueRange inner) {
                return builder.read(insert.getCell(), inner, getSizes(part));
              },
              [&] {
                return builder.read(insert.getArray(), indices, extents);
              });
        }));
    // Inlined, it would give the interior several readers.
    cast<BuildOp>(insert->getPrevNode()).setKept(true);
    insert.erase();
    changed = true;
  }
  return changed;
}

/// Moves the op that makes the cell of `insert` down to it, past scalar work.
static void bringCell(InsertOp insert) {
  auto build = insert.getCell().getDefiningOp<BuildOp>();
  if (!build || !build->hasOneUse() || build->getBlock() != insert->getBlock())
    return;
  for (Operation *op = build->getNextNode(); op != insert;
       op = op->getNextNode())
    if (llvm::any_of(op->getResultTypes(), getRank) || isOrdered(op))
      return;
  if (!isOrdered(build))
    build->moveBefore(insert);
}

/// Whether the array in `use` is certain to be needed after its user starts.
static bool outlives(OpOperand &use) {
  for (Operation *op = use.getOwner();; op = op->getParentOp()) {
    Block *block = op->getBlock();
    if (op == use.getOwner() ? !isLastUse(use, block)
                             : findLastUser(use.get(), block) != op)
      return true;
    if (block == use.get().getParentBlock())
      return false;
    if (!isa<scf::IfOp>(op->getParentOp()))
      return true;
  }
}

/// In a cell, a copy that is certain is made by a map. The chain then needs no
/// object, and so no allocation for each cell.
static void copyForCell(OpOperand &use) {
  Value array = use.get();
  Operation *user = use.getOwner();
  if (!getRank(array.getType()) || isHandle(getElementTypeOrSelf(array)) ||
      (!user->getParentOfType<BuildOp>() && !user->getParentOfType<ReduceOp>()))
    return;
  std::optional<Chain> chain = findChain(use);
  if (!chain || chain->inserts.empty() ||
      !(outlives(use) || array.getDefiningOp<TableOp>()))
    return;
  Values extents = findExtents(array);
  if (extents.empty())
    return;
  LoopBuilder builder(user);
  if (auto empty = array.getDefiningOp<EmptyOp>())
    return use.set(builder.clone(*empty)->getResult(0));
  use.set(builder.tabulate(extents, [&](ValueRange indices) {
    return builder.read(array, indices, extents);
  }));
}

void placeUpdates(Region &body) {
  body.walk([](Operation *op) {
    if (isa<InsertOp, scf::ForOp, scf::WhileOp>(op))
      llvm::for_each(op->getOpOperands(), copyForCell);
    if (auto insert = dyn_cast<InsertOp>(op))
      bringCell(insert);
  });
}

} // namespace remora::nest
