//===- ContractionMethods.cpp - Which way a contraction runs --------------===//

#include "ContractionBuilder.h"
#include "Loops.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;

namespace remora::nest {

bool isSymmetric(ContractOp op) {
  Block &term = op.getTerm().front();
  if (op.getRows().size() != 1 ||
      op.getFrame()[op.getRows()[0]] != op.getFrame()[op.getColumn()] ||
      term.getNumArguments() != 2 || !llvm::hasNItems(term, 2) ||
      !term.front().hasTrait<OpTrait::IsCommutative>() ||
      getYielded(op.getTerm())[0].getDefiningOp() != &term.front() ||
      !llvm::all_of(term.getArguments(),
                    [](Value operand) { return operand.hasOneUse(); }) ||
      holds<ext::CheckOp, RuntimeOp, CallOpInterface>(op.getFinish()))
    return false;
  Values exchanged(op.getRight().getArguments());
  std::swap(exchanged[op.getRows()[0]], exchanged[op.getColumn()]);
  DenseSet<std::pair<Value, Value>> same;
  for (auto [a, b] : llvm::zip(op.getLeft().getArguments(), exchanged))
    same.insert({a, b});
  std::function<bool(Value, Value)> isSame = [&](Value a, Value b) {
    if (a == b || same.contains({a, b}))
      return true;
    Operation *first = a.getDefiningOp(), *second = b.getDefiningOp();
    return first && second && first->getName() == second->getName() &&
           first->getNumResults() == 1 && !first->getNumRegions() &&
           (isMemoryEffectFree(first) ||
            (isa<LoadOp>(first) && op->isAncestor(first) &&
             op->isAncestor(second))) &&
           a.getType() == b.getType() &&
           first->getAttrDictionary() == second->getAttrDictionary() &&
           llvm::equal(first->getOperands(), second->getOperands(), isSame) &&
           same.insert({a, b}).second;
  };
  return isSame(getYielded(op.getLeft())[0], getYielded(op.getRight())[0]);
}

/// Builds a map for each axis of the batch that `batch` has no index for yet.
static void packBatch(LoopBuilder &builder, ContractOp op, ValueRange batch,
                      const Machine &machine, StepLog &log) {
  Values extents = op.getExtents(op.getBatch());
  if (batch.size() < extents.size()) {
    builder.parallel(
        builder.constant(0), extents[batch.size()], [&](Value index) {
          packBatch(builder, op, concatenate(batch, index), machine, log);
        });
    return;
  }
  ContractionBuilder contraction(builder, op, batch, machine);
  log.note(op.getLoc(), "packed contraction with " +
                            Twine(contraction.getTiles().kernelRows) + " by " +
                            Twine(contraction.getTiles().panelWidth) +
                            " totals in registers" +
                            (isSymmetric(op) ? ", for one half only" : "") +
                            "; threads when the work is large");
  contraction.run();
}

/// Builds maps for the axes after `indices`, around a loop over the steps.
static void runPlainly(LoopBuilder &builder, ContractOp op,
                       ValueRange indices) {
  Value zero = builder.constant(0);
  if (indices.size() < op.getFrame().size()) {
    builder.parallel(zero, op.getFrame()[indices.size()], [&](Value index) {
      runPlainly(builder, op, concatenate(indices, index));
    });
    return;
  }
  Values total = builder.forLoop(
      zero, op.getDepth(), 1, op.getIdentity(),
      [&](Value step, ValueRange sum) {
        Values position = concatenate(indices, step),
               operands = builder.apply(op.getLeft(), position);
        operands.append(builder.apply(op.getRight(), position));
        return builder.combine(op.getCombine(), sum,
                               builder.apply(op.getTerm(), operands));
      });
  builder.apply(op.getFinish(), concatenate(indices, total));
}

static Value isTooSmallToPack(LoopBuilder &builder, ContractOp op) {
  using Tiles = cost::ContractionTiles;
  auto isBelow = [&](Value count, int64_t limit) {
    return builder.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::ult, count,
                                               builder.constant(limit));
  };
  Value rows = builder.count(op.getExtents(op.getRows())),
        columns = op.getFrame()[op.getColumn()];
  return builder.both(
      builder.either(
          isBelow(builder.min(rows, columns), Tiles::narrowestPacked),
          isBelow(builder.count({rows, columns, op.getDepth()}),
                  Tiles::mostPlainTerms + 1)),
      isBelow(op.getDepth(), Tiles::deepestPlain + 1));
}

void packContractions(Region &body, const Machine &machine, StepLog &log) {
  body.walk([&](ContractOp op) {
    noteFused(op, log);
    LoopBuilder builder(op);
    auto plain = [&] {
      runPlainly(builder, op, {});
      return Values();
    };
    auto packed = [&] {
      packBatch(builder, op, {}, machine, log);
      return Values();
    };
    Value isSmall = isTooSmallToPack(builder, op);
    if (matchPattern(isSmall, m_Constant()))
      matchPattern(isSmall, m_One()) ? plain() : packed();
    else
      builder.ifElse(isSmall, plain, packed);
    op.erase();
  });
}

} // namespace remora::nest
