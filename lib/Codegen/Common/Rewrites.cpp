//===- Rewrites.cpp - Ops of the array form in simpler terms --------------===//

#include "remora/Codegen/Common/Rewrites.h"
#include "Fusion.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

using namespace mlir;

namespace remora::nest {

scf::ForOp lowerScatter(ScatterOp scatter) {
  LoopBuilder builder(scatter);
  auto getExtents = [&](unsigned number) {
    return concatenate(scatter.getLength(), scatter.getExtentsOfCell(number));
  };
  auto step = [&](Value index, ValueRange arrays) {
    Values item = builder.apply(scatter.getItem(), index), old, updated;
    Value position = item.front();
    for (unsigned number = 0; number < arrays.size(); ++number)
      old.push_back(builder.build(
          scatter.getExtentsOfCell(number), {}, [&](ValueRange inner) {
            return Values{builder.read(arrays[number],
                                       concatenate(position, inner),
                                       getExtents(number))};
          })[0]);
    for (auto [number, cell] : llvm::enumerate(builder.combine(
             scatter.getCombine(), old, ValueRange(item).drop_front())))
      updated.push_back(builder.insert(cell, arrays[number], Span{position, {}},
                                       getExtents(number)));
    return updated;
  };
  Values results = builder.forLoop(scatter.getLower(), scatter.getUpper(), 1,
                                   scatter.getDestinations(), step);
  // The operator now sees where its operands come from.
  StepLog log(/*explains=*/false);
  auto loop = results[0].getDefiningOp<scf::ForOp>();
  if (!scatter.getCellExtents().empty())
    inlineViews(loop.getRegion(), log);
  scatter.replaceAllUsesWith(results);
  scatter.erase();
  return loop;
}

void separateFinish(ContractOp contract) {
  LoopBuilder builder(contract);
  ValueRange frame = contract.getFrame();
  Type total = contract.getIdentity().getType();
  auto totals = ContractOp::create(builder, getArrayType(total, frame.size()),
                                   frame, contract.getDepth(),
                                   contract.getIdentity(), ValueRange(),
                                   contract.getRows(), contract.getColumn());
  totals.getLeft().takeBody(contract.getLeft());
  totals.getRight().takeBody(contract.getRight());
  totals.getTerm().takeBody(contract.getTerm());
  totals.getCombine().takeBody(contract.getCombine());
  builder.fill(totals.getFinish(), contract.getFinish().getArgumentTypes(),
               [](ValueRange arguments) { return Values{arguments.back()}; });

  SmallVector<Values> cellExtents;
  for (unsigned result = 0; result < contract.getNumResults(); ++result)
    cellExtents.push_back(contract.getExtentsOfCell(result));
  contract.replaceAllUsesWith(
      builder.build(frame, cellExtents, [&](ValueRange indices) {
        Value total = builder.read(totals.getResult(0), indices, frame);
        return builder.apply(contract.getFinish(), concatenate(indices, total));
      }));
  contract.erase();
}

ReduceOp countKept(LoopBuilder &builder, Region &body, Value extent) {
  Value zero = builder.constant(0);
  ReduceOp count = builder.reduce(
      zero, extent, zero,
      [&](Value index) {
        return Values{arith::ExtUIOp::create(builder, zero.getType(),
                                             builder.apply(body, index)[0])};
      },
      [&](ValueRange counts) {
        return Values{builder.add(counts[0], counts[1])};
      });
  count.setCommutative(true);
  return count;
}

/// Records which sums cannot wrap, while the range of `loop` still shows it.
static void markExactArithmetic(scf::ForOp loop) {
  IndexAnalysis analysis;
  loop.walk([&](Operation *op) {
    if (!isa<arith::AddIOp, arith::SubIOp>(op) ||
        !op->getResult(0).getType().isInteger(64))
      return;
    Polynomial a = analysis.get(op->getOperand(0)),
               b = analysis.get(op->getOperand(1));
    if (analysis.get(op->getResult(0)) !=
        (isa<arith::AddIOp>(op) ? a + b : a - b))
      return;
    if (auto sum = dyn_cast<arith::AddIOp>(op))
      sum.setOverflowFlags(arith::IntegerOverflowFlags::nsw);
    else
      cast<arith::SubIOp>(op).setOverflowFlags(
          arith::IntegerOverflowFlags::nsw);
  });
}

void runInBlocks(
    scf::ForOp loop, int64_t size,
    function_ref<void(LoopBuilder &, Value, Value, ValueRange)> prepare) {
  markExactArithmetic(loop);
  LoopBuilder builder(loop);
  auto runBlock = [&](Value first, Value count, ValueRange state) {
    prepare(builder, first, count, state);
    // The old bound stays in sight, for what it shows of the indices.
    loop.setUpperBound(
        builder.min(builder.add(first, count), loop.getUpperBound()));
    loop.setLowerBound(first);
    loop.getInitArgsMutable().assign(state);
    loop->moveBefore(builder.getBlock(), builder.getInsertionPoint());
    return Values(loop.getResults());
  };
  Values results =
      builder.forBlocks(loop.getLowerBound(), loop.getUpperBound(),
                        builder.constant(size), loop.getInitArgs(), runBlock);
  for (auto [own, result] : llvm::zip(loop.getResults(), results))
    own.replaceAllUsesExcept(result, loop->getNextNode());
}

} // namespace remora::nest
