//===- Recurrences.cpp - Steps that need what earlier ones stored ---------===//
//
// In a substitution, a factorisation or a dynamic program, step j reduces over
// all that the steps before it stored, so each reduction waits for the last.
// But most of its items were final several steps ago. Those are reduced for a
// block of steps at once, by a map, and each step then adds the few that are
// left.
//
//===----------------------------------------------------------------------===//

#include "SequentialLoops.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

/// The insert whose atom `read` takes in the next step.
static Verdict<InsertOp> findStore(ReadOp read, scf::ForOp loop) {
  auto array = cast<BlockArgument>(read.getArray());
  auto insert =
      loop.getTiedLoopYieldedValue(array)->get().getDefiningOp<InsertOp>();
  if (!insert || getRank(insert.getCell().getType()) ||
      !read.getType().isIntOrFloat())
    return Refusal{"its step does not end by storing an atom"};
  StepAnalysis analysis(loop);
  for (auto [taken, stored, extent] :
       llvm::zip(read.getIndices(), insert.getIndices(), read.getExtents())) {
    Polynomial next = analysis.indices.get(taken);
    if (isDefinedIn(extent, loop) ||
        !isComputableBefore(taken, loop, loop.getInductionVar()) ||
        llvm::any_of(next.getUnknowns(),
                     [&](unsigned unknown) {
                       Value value = analysis.indices.getValue(unknown);
                       return value != loop.getInductionVar() &&
                              isDefinedIn(value, loop);
                     }) ||
        next.substitute(analysis.step, analysis.step + 1) !=
            analysis.indices.get(stored))
      return Refusal{"it takes another atom than the last step stored"};
  }
  return insert;
}

void forwardStores(scf::ForOp loop, const Machine &, StepLog &log) {
  LoopBuilder builder(loop);
  SmallVector<ReadOp> reads;
  Values firsts, stored;
  for (ReadOp read : loop.getBody()->getOps<ReadOp>()) {
    if (!llvm::is_contained(loop.getRegionIterArgs(), read.getArray()))
      continue;
    Verdict<InsertOp> insert = findStore(read, loop);
    if (!log.admits("forward", read, insert))
      continue;
    IRMapping first;
    first.map(loop.getInductionVar(), loop.getLowerBound());
    Values indices = llvm::map_to_vector(read.getIndices(), [&](Value index) {
      return builder.recompute(index, loop, first);
    });
    firsts.push_back(readIfInRange(
        builder,
        loop.getTiedLoopInit(cast<BlockArgument>(read.getArray()))->get(),
        indices, read.getExtents()));
    stored.push_back(insert->getCell());
    reads.push_back(read);
  }
  if (reads.empty())
    return;
  IRRewriter rewriter(loop);
  (void)loop.replaceWithAdditionalYields(
      rewriter, firsts, /*replaceInitOperandUsesInLoop=*/false,
      [&](OpBuilder &, Location, ArrayRef<BlockArgument> carried) {
        for (auto [read, atom] : llvm::zip(reads, carried)) {
          llvm::replace(stored, read.getResult(), Value(atom));
          rewriter.replaceOp(read, atom);
        }
        return stored;
      });
}

namespace {
/// A reduction of which each block of steps starts with some items final.
struct EarlyItems {
  ReduceOp reduce;
  /// Whether those are its last items, and not its first.
  bool areLast;
};
} // namespace

/// The reads of the arrays that `loop` carries that `reduce` needs, if it needs
/// nothing else that an earlier step computes.
static Verdict<SmallVector<ReadOp>> findCarriedReads(ReduceOp reduce,
                                                     scf::ForOp loop) {
  SmallVector<ReadOp> reads;
  SetVector<Operation *> needed;
  needed.insert(reduce);
  bool needsState = false;
  for (size_t next = 0; next < needed.size(); ++next)
    needed[next]->walk([&](Operation *op) {
      for (Value input : op->getOperands()) {
        if (input.getParentBlock() != loop.getBody() ||
            input == loop.getInductionVar())
          continue;
        Operation *maker = input.getDefiningOp();
        if (!maker && getRank(input.getType()) && isa<ReadOp>(op))
          reads.push_back(cast<ReadOp>(op));
        else if (maker && !getRank(input.getType()) &&
                 !maker->getNumRegions() && isMemoryEffectFree(maker))
          needed.insert(maker);
        else
          needsState = true;
      }
    });
  if (needsState)
    return Refusal{"it needs what its own step computes"};
  return reads;
}

static Verdict<EarlyItems> matchEarlyItems(ReduceOp reduce, scf::ForOp loop) {
  if (!startsAtZero(reduce) || !reduce.getCommutative() ||
      !isMemoryEffectFree(reduce) || containsLoop(reduce.getItem()) ||
      !isComputableBefore(reduce.getUpper(), loop, loop.getInductionVar()))
    return Refusal{"it is not a plain reduction"};
  Verdict<SmallVector<ReadOp>> reads = findCarriedReads(reduce, loop);
  if (!reads)
    return reads.getRefusal();
  StepAnalysis analysis(loop);
  IndexAnalysis &indices = analysis.indices;
  Polynomial length = indices.getUnclamped(reduce.getUpper());
  auto [growth, rest] = length.divide(analysis.step);
  if (growth != 1 || llvm::any_of(rest.getUnknowns(), [&](unsigned unknown) {
        return isDefinedIn(indices.getValue(unknown), loop);
      }))
    return Refusal{"it does not gain an item with each step"};

  Polynomial first =
      indices.addUnknown(indices.get(loop.getLowerBound()), analysis.step);
  Polynomial known = first + rest, own = indices.get(reduce.getIndex());
  for (bool areLast : {false, true}) {
    Polynomial item = areLast ? indices.addUnknown(length - known, length - 1)
                              : indices.addUnknown(0, known - 1);
    auto isFinal = [&](ReadOp read) {
      StepAnalysis::Access access = analysis.describe(read);
      for (std::optional<Interval> &axis : access)
        axis->first = axis->last = axis->first.substitute(own, item);
      std::optional<Chain> chain = findChain(
          *loop.getTiedLoopInit(cast<BlockArgument>(read.getArray())));
      return chain && llvm::all_of(chain->inserts, [&](InsertOp insert) {
               return analysis.misses(access, insert,
                                      {first, analysis.step - 1});
             });
    };
    if (llvm::all_of(*reads, isFinal))
      return EarlyItems{reduce, areLast};
  }
  return Refusal{"the last few steps may change any of its items"};
}

namespace {
/// One block of the steps of a loop.
class StepBlock {
public:
  StepBlock(LoopBuilder &builder, scf::ForOp loop, Value first, Value count,
            ValueRange state)
      : builder(builder), loop(loop), first(first), count(count), state(state) {
  }

  /// Whether every step passes `checks`, which guard what the steps read.
  Value passes(ArrayRef<ext::CheckOp> checks) {
    Value yes = builder.constant(builder.getI1Type(), 1);
    if (checks.empty())
      return yes;
    return builder.forLoop(
        builder.constant(0), count, 1, yes, [&](Value offset, ValueRange all) {
          IRMapping mapping = mapStep(offset);
          Value passed = all[0];
          for (ext::CheckOp check : checks)
            passed = builder.both(
                passed, builder.recompute(check.getCondition(), loop, mapping));
          return Values{passed};
        })[0];
  }

  /// Reduces the final items for all the steps, and leaves each the others.
  void startReduction(EarlyItems early, Value mayRead) {
    ReduceOp reduce = early.reduce;
    Value zero = builder.constant(0);
    IRMapping atFirst = mapStep(zero);
    Value known = builder.select(
        mayRead,
        builder.max(builder.recompute(reduce.getUpper(), loop, atFirst), zero),
        zero);
    Values totals = builder.build(count, {}, [&](ValueRange offset) {
      return reduceFinalItems(early, known, mapStep(offset[0]));
    });

    LoopBuilder late(reduce);
    Value length = reduce.getUpper(),
          offset = late.sub(loop.getInductionVar(), first);
    Values partial = llvm::map_to_vector(
        totals, [&](Value total) { return late.read(total, offset, count); });
    // The item that the last step stored comes last, so little waits for it.
    reduce.replaceAllUsesWith(late.forLoop(
        known, length, 1, partial, [&](Value next, ValueRange total) {
          Value index =
              early.areLast ? late.sub(late.add(length, -1), next) : next;
          return late.combine(reduce.getCombine(), total,
                              late.apply(reduce.getItem(), index));
        }));
    reduce.erase();
  }

private:
  IRMapping mapStep(Value offset) {
    IRMapping mapping;
    mapping.map(loop.getBody()->getArguments(),
                concatenate(builder.add(first, offset), state));
    return mapping;
  }

  Values reduceFinalItems(EarlyItems early, Value known, IRMapping mapping) {
    ReduceOp reduce = early.reduce;
    auto copy = [&](Value value) {
      return builder.recompute(value, loop, mapping);
    };
    Value zero = builder.constant(0),
          skipped = early.areLast ? builder.sub(copy(reduce.getUpper()), known)
                                  : zero;
    ReduceOp part = builder.reduce(
        zero, known, llvm::map_to_vector(reduce.getInits(), copy),
        [&](Value index) {
          mapping.map(reduce.getIndex(), builder.add(skipped, index));
          return llvm::map_to_vector(getYielded(reduce.getItem()), copy);
        },
        [&](ValueRange operands) {
          return builder.apply(reduce.getCombine(), operands);
        });
    part.setCommutative(true);
    return part.getResults();
  }

  LoopBuilder &builder;
  scf::ForOp loop;
  Value first, count;
  ValueRange state;
};
} // namespace

void reduceAhead(scf::ForOp loop, const Machine &, StepLog &log) {
  // Small problems do better with their frame in the lanes. And an array is
  // built in its place only while the loop's range shows that to be safe.
  if (loop->getParentOfType<BuildOp>() || holds<BuildOp, ContractOp>(*loop) ||
      cost::estimateTrips(loop) <= 2 * cost::stepsAhead)
    return;
  SmallVector<EarlyItems> found;
  SmallVector<ext::CheckOp> checks;
  size_t guarding = 0;
  for (Operation &op : *loop.getBody()) {
    if (auto check = dyn_cast<ext::CheckOp>(op);
        check && isComputableBefore(check.getCondition(), loop,
                                    loop.getInductionVar())) {
      checks.push_back(check);
    } else if (!isMemoryEffectFree(&op)) {
      break;
    } else if (auto reduce = dyn_cast<ReduceOp>(op)) {
      if (Verdict<EarlyItems> early = matchEarlyItems(reduce, loop);
          log.admits("ahead", reduce, early)) {
        found.push_back(*early);
        guarding = checks.size();
      }
    }
  }
  if (found.empty())
    return;

  runInBlocks(
      loop, cost::stepsAhead,
      [&](LoopBuilder &builder, Value first, Value count, ValueRange state) {
        StepBlock block(builder, loop, first, count, state);
        Value mayRead = block.passes(ArrayRef(checks).take_front(guarding));
        for (EarlyItems early : found) {
          log.note(early.reduce.getLoc(), "started for " +
                                              Twine(cost::stepsAhead) +
                                              " steps at a time");
          block.startReduction(early, mayRead);
        }
      });
}

} // namespace remora::nest
