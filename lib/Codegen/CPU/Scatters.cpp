//===- Scatters.cpp - Scatters that threads share -------------------------===//
//
// If the items far outnumber the destinations, each chunk of them is scattered
// into an array of its own, which starts as the operator's identity.
//
//===----------------------------------------------------------------------===//

#include "Passes.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/CostModel.h"
#include "remora/Codegen/Common/Steps.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_SHARESCATTERSPASS
#include "remora/Codegen/CPU/Passes.h.inc"

/// The op with an identity that combines each old atom with the new one in its
/// place, if that is all that the operator does.
static Operation *findAtomOperator(Region &combine) {
  Operation *found = nullptr;
  auto isAtomOf = [](Value atom, Value cell, ArrayRef<OpFoldResult> place) {
    auto read = atom.getDefiningOp<ReadOp>();
    return place.empty() ? atom == cell
                         : read && read.getArray() == cell &&
                               isEqualConstantIntOrValueArray(
                                   getAsOpFoldResult(read.getIndices()), place);
  };
  using Place = SmallVector<OpFoldResult>;
  std::function<bool(Value, Place)> isCombined = [&](Value cell, Place place) {
    auto within = [&](OpFoldResult index) {
      Place inner = place;
      inner.push_back(index);
      return inner;
    };
    if (auto build = cell.getDefiningOp<BuildOp>())
      return isCombined(
          build.getCells()[cast<OpResult>(cell).getResultNumber()],
          within(build.getIndex()));
    if (auto stack = cell.getDefiningOp<StackOp>())
      return llvm::all_of(llvm::enumerate(stack.getCells()), [&](auto part) {
        return isCombined(part.value(), within(Builder(stack).getI64IntegerAttr(
                                            part.index())));
      });
    Operation *op = cell.getDefiningOp();
    if (!op || !findIdentity(op) ||
        (found && found->getName() != op->getName()))
      return false;
    found = op;
    return llvm::any_of(llvm::seq(2), [&](int side) {
      return isAtomOf(op->getOperand(side), combine.getArgument(0), place) &&
             isAtomOf(op->getOperand(1 - side), combine.getArgument(1), place);
    });
  };
  return isCombined(getYielded(combine)[0], {}) ? found : nullptr;
}

/// The op that merges the chunks' destinations.
static Verdict<Operation *> matchSharing(ScatterOp scatter) {
  if (scatter->getParentOfType<BuildOp>())
    return Refusal{"the map around it has the threads"};
  if (!startsAtZero(scatter) || getConstantLength(scatter).value_or(INT64_MAX) <
                                    2 * cost::leastScatterChunk)
    return Refusal{"it has few items"};
  Operation *combiner = scatter.getNumResults() == 1
                            ? findAtomOperator(scatter.getCombine())
                            : nullptr;
  if (!combiner)
    return Refusal{"its operator is not one op with an identity"};
  return combiner;
}

/// Returns the scatter of one chunk.
static ScatterOp share(ScatterOp scatter, Operation *combiner) {
  LoopBuilder builder(scatter);
  Values extents = concatenate(scatter.getLength(), scatter.getCellExtents());
  Value destination = scatter.getDestinations()[0], count = scatter.getUpper(),
        zero = builder.constant(0);
  Value chunks = builder.min(
      builder.min(builder.div(count, builder.constant(cost::leastScatterChunk)),
                  builder.constant(cost::mostScatterChunks)),
      builder.div(
          builder.div(count, builder.constant(cost::scatterItemsPerCell)),
          builder.max(extents[0], builder.constant(1))));
  ScatterOp own;
  auto scatterChunks = [&] {
    Value length = builder.div(count, chunks),
          identity = arith::ConstantOp::create(builder, findIdentity(combiner));
    Value partials = builder.build(chunks, {extents}, [&](ValueRange chunk) {
      Values blank = builder.build(
          extents, {}, [&](ValueRange) { return Values{identity}; });
      Value first = builder.mul(chunk[0], length);
      // With one range for all chunks, their work can be measured beforehand.
      own = ScatterOp::create(builder, scatter.getResultTypes(), zero, length,
                              blank, scatter.getLength(),
                              scatter.getCellExtents());
      builder.fill(own.getItem(), first.getType(), [&](ValueRange index) {
        return builder.apply(scatter.getItem(), builder.add(first, index[0]));
      });
      IRMapping mapping;
      scatter.getCombine().cloneInto(&own.getCombine(), mapping);
      return Values(own.getResults());
    })[0];
    Value merged = builder.build(extents, {}, [&](ValueRange indices) {
      return builder.forLoop(
          zero, chunks, 1, builder.read(destination, indices, extents),
          [&](Value chunk, ValueRange total) {
            Value part = builder.read(partials, concatenate(chunk, indices),
                                      concatenate(chunks, extents));
            Operation *step = builder.clone(*combiner);
            step->setOperands({total[0], part});
            return Values(step->getResults());
          });
    })[0];
    return Values{builder.mul(chunks, length), merged};
  };
  // The op itself takes the items that are left over, or all if they are few.
  Values done =
      builder.ifElse(builder.less(builder.constant(1), chunks), scatterChunks,
                     [&] { return Values{zero, destination}; });
  scatter.getLowerMutable().set(done[0]);
  scatter.getDestinationsMutable().assign(done[1]);
  return own;
}

static Verdict<> checkStaging(ScatterOp scatter) {
  int64_t instructions = 0;
  scatter.getItem().walk(
      [&](Operation *op) { instructions += cost::countInstructions(*op); });
  if (!scatter.getCellExtents().empty() || containsLoop(scatter.getItem()) ||
      llvm::any_of(getYielded(scatter.getItem()).getTypes(), isHandle) ||
      holds<CallOpInterface>(*scatter))
    return Refusal{"its items are not plain atoms"};
  if (instructions < cost::leastStagedInstructions ||
      cost::estimateTrips(scatter) < cost::unknownTrips)
    return Refusal{"its items are cheap or few"};
  // A block of checks would overtake the operator's.
  if (!llvm::all_of(scatter.getCombine().getOps(),
                    [](Operation &op) { return isMemoryEffectFree(&op); }))
    return Refusal{"its operator may fail"};
  return granted;
}

/// Only the updates need be made one by one.
static void stageItems(ScatterOp scatter) {
  LoopBuilder builder(scatter);
  Region &item = scatter.getItem();
  auto isStaged = [&](Value part) {
    return isDefinedIn(part, scatter) &&
           !part.getDefiningOp<arith::ConstantOp>();
  };
  auto scatterBlock = [&](Value first, Value count, ValueRange destinations) {
    Values staged = builder.build(count, {}, [&](ValueRange offset) {
      Values parts = builder.apply(item, builder.add(first, offset[0])), kept;
      for (auto [part, own] : llvm::zip(parts, getYielded(item)))
        if (isStaged(own))
          kept.push_back(part);
      return kept;
    });
    auto block = ScatterOp::create(builder, scatter.getResultTypes(),
                                   builder.constant(0), count, destinations,
                                   scatter.getLength(), ValueRange());
    builder.fill(block.getItem(), count.getType(), [&](ValueRange offset) {
      IRMapping mapping;
      const Value *next = staged.begin();
      return llvm::map_to_vector(getYielded(item), [&](Value part) {
        return isStaged(part) ? builder.read(*next++, offset, count)
                              : builder.recompute(part, scatter, mapping);
      });
    });
    block.getCombine().takeBody(scatter.getCombine());
    return Values(block.getResults());
  };
  if (llvm::none_of(getYielded(item), isStaged))
    return;
  scatter.replaceAllUsesWith(
      builder.forBlocks(scatter.getLower(), scatter.getUpper(),
                        builder.constant(cost::stagedItems),
                        scatter.getDestinations(), scatterBlock));
  scatter.erase();
}

namespace {
struct ShareScatters : impl::ShareScattersPassBase<ShareScatters> {
  using Base::Base;

  void runOnOperation() override {
    StepLog log(explain);
    getOperation().walk([&](ScatterOp scatter) {
      SmallVector<ScatterOp> parts;
      // In a cell, the frame may have the lanes.
      if (!scatter->getParentOfType<BuildOp>())
        parts.push_back(scatter);
      Verdict<Operation *> combiner = matchSharing(scatter);
      if (log.admits("scatters", scatter, combiner)) {
        log.note(scatter.getLoc(), "scatter on threads when the items far "
                                   "outnumber the destinations");
        parts.push_back(share(scatter, *combiner));
      } else {
        log.note(scatter.getLoc(), "scatter on one thread, because " +
                                       combiner.getRefusal().reason);
      }
      for (ScatterOp part : parts)
        if (log.admits("staged", part, checkStaging(part)))
          stageItems(part);
    });
  }
};
} // namespace

} // namespace remora::nest
