//===- Chains.cpp - Versions of an array that can share memory ------------===//

#include "remora/Codegen/Common/Updates.h"

using namespace mlir;

namespace remora::nest {

bool onlyReads(OpOperand &use) {
  Operation *user = use.getOwner();
  return isa<ReadOp, StackOp>(user) ||
         (isa<YieldOp>(user) &&
          isa<BuildOp, ContractOp>(user->getParentOp())) ||
         (isa<InsertOp>(user) && use.getOperandNumber() == 0);
}

Operation *findLastUser(Value value, Block *block) {
  Operation *last = nullptr;
  for (Operation *user : value.getUsers())
    if (Operation *statement = block->findAncestorOpInBlock(*user);
        statement && (!last || last->isBeforeInBlock(statement)))
      last = statement;
  return last;
}

/// The use of `value` in `statement`, if there is just one.
static OpOperand *findOnlyUse(Value value, Operation *statement) {
  OpOperand *found = nullptr;
  for (OpOperand &use : value.getUses())
    if (statement->isAncestor(use.getOwner()) && std::exchange(found, &use))
      return nullptr;
  return found;
}

bool isLastUse(OpOperand &use, Block *block) {
  Operation *last = findLastUser(use.get(), block);
  return last == use.getOwner() && findOnlyUse(use.get(), last);
}

/// The last statement of `block` that uses `array`, if the others only read it.
static Operation *findConsumer(Value array, Block *block) {
  Operation *last = findLastUser(array, block);
  for (OpOperand &use : array.getUses())
    if (Operation *statement = block->findAncestorOpInBlock(*use.getOwner());
        statement && statement != last && !onlyReads(use))
      return nullptr;
  return last;
}

namespace {
/// Adds to a chain. Each function gives up with null, or with nothing.
struct ChainFinder {
  /// The operand of the terminator of `region` that `array` ends up as.
  std::optional<unsigned> throughRegion(Value array, Region &region) {
    while (Operation *consumer =
               array ? findConsumer(array, &region.front()) : nullptr) {
      if (!consumer->hasTrait<OpTrait::IsTerminator>())
        array = throughStatement(array, consumer);
      else if (OpOperand *use = findOnlyUse(array, consumer))
        return use->getOperandNumber();
      else
        break;
    }
    return std::nullopt;
  }

  Value throughStatement(Value array, Operation *statement) {
    auto branch = dyn_cast<scf::IfOp>(statement);
    if (!branch) {
      OpOperand *use = findOnlyUse(array, statement);
      return use && use->getOwner() == statement ? throughOperand(*use)
                                                 : nullptr;
    }
    std::optional<unsigned> number =
        throughRegion(array, branch.getThenRegion());
    return number && number == throughRegion(array, branch.getElseRegion())
               ? add(branch.getResult(*number))
               : nullptr;
  }

  Value throughOperand(OpOperand &use) {
    Operation *op = use.getOwner();
    if (auto insert = dyn_cast<InsertOp>(op); insert && !onlyReads(use)) {
      chain.inserts.push_back(insert);
      return add(insert);
    }
    if (auto loop = dyn_cast<scf::ForOp>(op)) {
      OpResult result = loop.getTiedLoopResult(&use);
      return throughRegion(add(loop.getTiedLoopRegionIterArg(&use)),
                           loop.getRegion()) == result.getResultNumber()
                 ? add(result)
                 : nullptr;
    }
    auto loop = dyn_cast<scf::WhileOp>(op);
    unsigned number = use.getOperandNumber();
    std::optional<unsigned> tested =
        loop ? throughRegion(add(loop.getBeforeArguments()[number]),
                             loop.getBefore())
             : std::nullopt;
    return tested && throughRegion(add(loop.getAfterArguments()[*tested - 1]),
                                   loop.getAfter()) == number
               ? add(loop.getResult(*tested - 1))
               : nullptr;
  }

  Value add(Value version) { return chain.versions.emplace_back(version); }

  std::optional<Chain> finish(Value start, Value result) {
    chain.start = start;
    chain.result = result;
    return result ? std::optional(std::move(chain)) : std::nullopt;
  }

  Chain chain;
};
} // namespace

std::optional<Chain> findChain(OpOperand &use) {
  ChainFinder finder;
  return finder.finish(use.get(), finder.throughOperand(use));
}

std::optional<Chain> findChain(Value array, Operation *statement) {
  ChainFinder finder;
  return finder.finish(array, finder.throughStatement(array, statement));
}

std::optional<Chain> findChainTo(Value result) {
  Operation *statement = result.getDefiningOp();
  if (!isa_and_present<InsertOp, scf::ForOp, scf::WhileOp, scf::IfOp>(
          statement))
    return std::nullopt;
  SetVector<Value> starts(llvm::from_range, statement->getOperands());
  if (isa<scf::IfOp>(statement))
    forEachInput(statement, [&](Value input) { starts.insert(input); });
  for (Value start : starts)
    if (auto chain =
            start.getType() == result.getType() && getRank(start.getType())
                ? findChain(start, statement)
                : std::nullopt;
        chain && chain->result == result)
      return chain;
  return std::nullopt;
}

std::optional<Chain> findNextChain(Value array) {
  Operation *consumer = findConsumer(array, array.getParentBlock());
  return consumer ? findChain(array, consumer) : std::nullopt;
}

Values findExtents(Value array) {
  auto result = dyn_cast<OpResult>(array);
  if (!result)
    return {};
  Operation *op = result.getOwner();
  LoopBuilder builder(op);
  return llvm::TypeSwitch<Operation *, Values>(op)
      .Case([&](BuildOp build) {
        return concatenate(build.getExtent(),
                           build.getExtentsOfCell(result.getResultNumber()));
      })
      .Case([&](StackOp stack) {
        return concatenate(builder.constant(stack.getCells().size()),
                           stack.getCellExtents());
      })
      .Case([&](TableOp table) {
        return llvm::map_to_vector(
            table.getElements().getShapedType().getShape(),
            [&](int64_t extent) { return builder.constant(extent); });
      })
      .Case<InsertOp, EmptyOp, InputOp>(
          [](auto maker) { return Values(maker.getExtents()); })
      .Default([&](Operation *) {
        std::optional<Chain> chain = findChainTo(array);
        return chain ? findExtents(chain->start) : Values();
      });
}

} // namespace remora::nest
