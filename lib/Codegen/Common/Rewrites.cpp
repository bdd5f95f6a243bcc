//===- Rewrites.cpp - Ops of the array form in simpler terms --------------===//

#include "remora/Codegen/Common/Rewrites.h"
#include "Fusion.h"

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

} // namespace remora::nest
