//===- TailCalls.cpp - Functions that call themselves last, as loops ------===//
//
// The body becomes the test of an `scf.while`. Each way through it ends by
// giving whether to go on, and a row of *slots*: the next arguments, or else
// the results. A result shares the slot of the parameter that it comes from, so
// an array that is updated stays in one chain. A named `let` arrives as a loop
// with a flag and a slot for its result, and gets the same sharing.
//
//===----------------------------------------------------------------------===//

#include "Fusion.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

/// The arguments of `body` that `value` may be, but for updates.
static SmallVector<unsigned> findOrigins(Value value, Block &body) {
  SmallVector<unsigned> origins;
  SetVector<Value> sources;
  sources.insert(value);
  for (size_t next = 0; next < sources.size(); ++next) {
    if (auto insert = sources[next].getDefiningOp<InsertOp>())
      sources.insert(insert.getArray());
    else if (auto scatter = sources[next].getDefiningOp<ScatterOp>())
      sources.insert(scatter.getDestinations()[cast<OpResult>(sources[next])
                                                   .getResultNumber()]);
    else if (auto parameter = dyn_cast<BlockArgument>(sources[next]);
             parameter && parameter.getOwner() == &body)
      origins.push_back(parameter.getArgNumber());
    else
      forEachSource(sources[next],
                    [&](OpOperand &use) { sources.insert(use.get()); });
  }
  return origins;
}

/// Whether the way to the end of `block` hands `argument` to another owner,
/// which holding on to it would make copy it.
static bool isGivenAway(Value argument, Block &block) {
  auto isOnTheWay = [&](Operation *user) {
    Operation *branch = nullptr;
    for (Block *outer = &block;; outer = branch->getBlock()) {
      if (Operation *statement = outer->findAncestorOpInBlock(*user))
        return statement != branch && statement != block.getTerminator();
      branch = outer->getParentOp();
    }
  };
  return getRank(argument.getType()) &&
         llvm::any_of(argument.getUses(), [&](OpOperand &use) {
           return !onlyReads(use) && isOnTheWay(use.getOwner());
         });
}

namespace {

class TailLoop {
public:
  explicit TailLoop(func::FuncOp function)
      : function(function), builder(function) {}

  /// Finds the ways through the body, and whether one ends in a tail call.
  bool match() {
    return findEnds(function.front(), getYielded(function.getBody()));
  }

  void rewrite() {
    Block &body = function.front();
    SmallVector<Type> parameters(function.getArgumentTypes());
    chooseSlots();
    Region old;
    old.takeBody(function.getBody());
    builder.setInsertionPointToStart(function.addEntryBlock());
    for (Type type : slotTypes)
      unused.push_back(builder.placeholder(type));
    auto loop = scf::WhileOp::create(builder, slotTypes,
                                     ValueRange(function.getArguments()));
    loop.getBefore().takeBody(old);
    builder.fill(loop.getAfter(), slotTypes, [&](ValueRange slots) {
      return Values(slots.take_front(parameters.size()));
    });
    func::ReturnOp::create(
        builder, llvm::map_to_vector(resultSlots, [&](unsigned slot) -> Value {
          return loop.getResult(slot);
        }));

    arguments = Values(body.getArguments());
    Values outcome = rewriteEnd(body);
    builder.setInsertionPointToEnd(&body);
    scf::ConditionOp::create(builder, outcome[0],
                             ValueRange(outcome).drop_front());
  }

private:
  /// How a block ends: with a tail call, with a branch that holds one, or with
  /// the function's results.
  struct End {
    Operation *tail = nullptr;
    Values results;
  };

  bool findEnds(Block &block, ValueRange results) {
    Operation *tail = block.getTerminator()->getPrevNode();
    bool recurs = false;
    if (auto call = dyn_cast_if_present<func::CallOp>(tail))
      recurs = call.getCallee() == function.getName() &&
               llvm::equal(call.getResults(), results);
    auto branch = dyn_cast_if_present<scf::IfOp>(tail);
    if (branch && branch.elseBlock())
      for (Region &region : branch->getRegions())
        recurs |= findEnds(
            region.front(), llvm::map_to_vector(results, [&](Value result) {
              return result.getDefiningOp() == tail
                         ? getYielded(
                               region)[cast<OpResult>(result).getResultNumber()]
                         : result;
            }));
    ends[&block] = {recurs ? tail : nullptr, Values(results)};
    return recurs;
  }

  void chooseSlots() {
    slotTypes.assign(function.getArgumentTypes().begin(),
                     function.getArgumentTypes().end());
    for (Value result : getYielded(function.getBody())) {
      SmallVector<unsigned> free = findOrigins(result, function.front());
      llvm::erase_if(free, [&](unsigned slot) {
        return llvm::is_contained(resultSlots, slot);
      });
      resultSlots.push_back(free.empty() ? slotTypes.size() : free.front());
      if (free.empty())
        slotTypes.push_back(result.getType());
    }
  }

  /// Erases the terminator of `block`. Gives whether to go on, and the slots.
  Values rewriteEnd(Block &block) {
    auto [tail, results] = ends.lookup(&block);
    Values slots = unused;
    if (!tail) {
      for (auto [slot, argument] : llvm::zip(slots, arguments))
        if (!isGivenAway(argument, block) &&
            (!getRank(slot.getType()) ||
             !llvm::is_contained(results, argument)))
          slot = argument;
      for (auto [slot, result] : llvm::zip(resultSlots, results))
        slots[slot] = result;
    }
    block.getTerminator()->erase();
    if (auto branch = dyn_cast_if_present<scf::IfOp>(tail))
      return rewriteBranch(branch);
    if (tail) {
      llvm::copy(tail->getOperands(), slots.begin());
      tail->erase();
    }
    builder.setInsertionPointToEnd(&block);
    return concatenate(builder.constant(builder.getI1Type(), tail != nullptr),
                       slots);
  }

  Values rewriteBranch(scf::IfOp branch) {
    SmallVector<Type> types = {builder.getI1Type()};
    types.append(slotTypes);
    builder.setInsertionPoint(branch);
    auto copy = scf::IfOp::create(builder, types, branch.getCondition(),
                                  /*addThenBlock=*/false,
                                  /*addElseBlock=*/false);
    copy.getThenRegion().takeBody(branch.getThenRegion());
    copy.getElseRegion().takeBody(branch.getElseRegion());
    for (Region &to : copy->getRegions()) {
      Values outcome = rewriteEnd(to.front());
      builder.setInsertionPointToEnd(&to.front());
      scf::YieldOp::create(builder, outcome);
    }
    branch.erase();
    return copy.getResults();
  }

  func::FuncOp function;
  LoopBuilder builder;
  DenseMap<Block *, End> ends;
  SmallVector<Type> slotTypes;
  SmallVector<unsigned> resultSlots;
  /// The loop's arguments, and a value for each slot that holds nothing.
  Values arguments, unused;
};

} // namespace

bool makeTailCallsLoops(func::FuncOp function) {
  // A small result is taken apart and put together again on its way out.
  RewritePatternSet patterns(function.getContext());
  ReadOp::getCanonicalizationPatterns(patterns, function.getContext());
  (void)applyPatternsGreedily(
      function, std::move(patterns),
      GreedyRewriteConfig().setRegionSimplificationLevel(
          GreedySimplifyRegionLevel::Disabled));
  TailLoop loop(function);
  if (!loop.match())
    return false;
  loop.rewrite();
  return true;
}

namespace {
/// A way through the body of a loop, and the operands that end up in each slot.
/// One is null if other ways share it.
struct Way {
  Block *end;
  bool goesOn;
  SmallVector<OpOperand *> slots;
};
} // namespace

/// Finds the ways through `block`, if each gives slot `flag` a constant.
static bool findWays(Block &block, ArrayRef<OpOperand *> slots, unsigned flag,
                     SmallVectorImpl<Way> &ways) {
  if (!slots[flag])
    return false;
  Value goesOn = slots[flag]->get();
  if (std::optional<int64_t> constant = getConstantIntValue(goesOn)) {
    ways.push_back({&block, *constant != 0, llvm::to_vector(slots)});
    return true;
  }
  auto branch = goesOn.getDefiningOp<scf::IfOp>();
  return branch && branch->getBlock() == &block &&
         llvm::all_of(branch->getRegions(), [&](Region &region) {
           auto enter = [&](OpOperand *slot) -> OpOperand * {
             if (!slot || slot->get().getDefiningOp() != branch ||
                 !slot->get().hasOneUse())
               return nullptr;
             return &region.front().back().getOpOperand(
                 cast<OpResult>(slot->get()).getResultNumber());
           };
           return findWays(region.front(), llvm::map_to_vector(slots, enter),
                           flag, ways);
         });
}

/// The ways through a loop whose first step always runs, and whose test is only
/// a flag that the last step gave.
static Verdict<SmallVector<Way>> matchExits(scf::WhileOp loop) {
  scf::ConditionOp test = loop.getConditionOp();
  auto flag = dyn_cast<BlockArgument>(test.getCondition());
  if (!flag || flag.getOwner() != loop.getBeforeBody() ||
      !getConstantIntValue(loop.getInits()[flag.getArgNumber()]).value_or(0) ||
      loop.getNumResults() != loop.getNumOperands())
    return Refusal{"its test is not a flag that starts set"};
  SmallVector<Way> ways;
  if (!findWays(*loop.getAfterBody(),
                llvm::to_vector(llvm::make_pointer_range(
                    loop.getYieldOp()->getOpOperands())),
                flag.getArgNumber(), ways))
    return Refusal{"its steps compute the flag"};
  return ways;
}

static void shareSlots(scf::WhileOp loop, ArrayRef<Way> ways) {
  Block &body = *loop.getAfterBody();
  auto exits =
      llvm::make_filter_range(ways, [](const Way &way) { return !way.goesOn; });
  auto isOwn = [&](unsigned slot) {
    Value tested = loop.getBeforeArguments()[slot];
    return tested.hasOneUse() &&
           loop.getConditionOp().getArgs()[slot] == tested &&
           llvm::all_of(ways, [&](const Way &way) { return way.slots[slot]; });
  };
  // What an exit leaves in a free slot is never looked at.
  SetVector<unsigned> free;
  for (OpResult result : loop->getOpResults())
    if (result.use_empty() && isOwn(result.getResultNumber()))
      free.insert(result.getResultNumber());
  for (OpResult result : loop->getOpResults()) {
    unsigned slot = result.getResultNumber();
    Value argument = body.getArgument(slot);
    if (result.use_empty() || !getRank(result.getType()) || !isOwn(slot) ||
        !llvm::all_of(argument.getUses(), [&](OpOperand &use) {
          return llvm::any_of(ways, [&](const Way &way) {
            return way.goesOn && way.slots[slot] == &use;
          });
        }))
      continue;
    for (unsigned origin :
         findOrigins(getYielded(loop.getAfter())[slot], body)) {
      if (!free.remove(origin))
        continue;
      for (const Way &way : exits)
        way.slots[origin]->set(way.slots[slot]->get());
      for (const Way &way : ways)
        way.slots[slot]->set(argument);
      result.replaceAllUsesWith(loop.getResult(origin));
      break;
    }
  }
  for (const Way &way : exits)
    for (unsigned slot : free)
      if (Value argument = body.getArgument(slot);
          !isGivenAway(argument, *way.end) &&
          (!getRank(argument.getType()) ||
           !llvm::is_contained(way.end->back().getOperands(), argument)))
        way.slots[slot]->set(argument);
}

void shareSlotsAtExits(Region &body, StepLog &log) {
  body.walk([&](scf::WhileOp loop) {
    if (llvm::none_of(loop.getResultTypes(), getRank))
      return;
    if (auto ways = matchExits(loop); log.admits("exits", loop, ways))
      shareSlots(loop, *ways);
  });
}

} // namespace remora::nest
