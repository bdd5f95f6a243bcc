//===- Loops.cpp - Reductions, scans and their kin ------------------------===//

#include "Items.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

/// Gives `op` the operator `body`, and returns its results.
template <typename Op>
static Values takeOperator(Op op, Region &body) {
  op.getCombine().takeBody(body);
  Operation *yield = op.getCombine().front().getTerminator();
  OpBuilder builder(yield);
  ext::YieldOp::create(builder, yield->getLoc(), yield->getOperands());
  yield->erase();
  return op.getResults();
}

static Values convertElementwise(LocBuilder &builder, TensorReduceOp op) {
  bool isLifted = getRank(op.getSeeds()[0]) != 0;
  Values inits = op.getSeeds();
  for (Value &init : inits)
    if (!isLifted)
      init = tensor::FromElementsOp::create(
          builder, RankedTensorType::get({}, init.getType()), init);
  auto reduce = linalg::ReduceOp::create(
      builder, op.getInputs(), inits, ArrayRef<int64_t>{0},
      [&](OpBuilder &nested, Location loc, ValueRange arguments) {
        LocBuilder inside(loc, nested);
        ValueRange item = arguments.take_front(inits.size());
        ValueRange accumulators = arguments.drop_front(inits.size());
        linalg::YieldOp::create(
            inside, inlineBody(inside, op.getBody(), join(accumulators, item)));
      });
  Values results = reduce.getResults();
  for (Value &result : results)
    if (!isLifted)
      result = tensor::ExtractOp::create(builder, result, ValueRange());
  return results;
}

Values conversion::convert(LocBuilder &builder, TensorReduceOp op) {
  if (op.isElementwise())
    return convertElementwise(builder, op);
  return takeOperator(ext::ReduceOp::create(builder, op.getResultTypes(),
                                            op.getInputs(), op.getSeeds()),
                      op.getBody());
}

Values conversion::convert(LocBuilder &builder, TensorScanOp op) {
  if (op.getAssociative())
    return takeOperator(ext::ScanOp::create(builder, op.getResultTypes(),
                                            op.getInputs(), op.getSeeds(),
                                            op.getInits()),
                        op.getBody());
  Items items(builder, op.getInputs()), outputs(builder, op.getInits());
  size_t count = op.getNumResults();
  scf::ForOp loop = createItemLoop(
      builder, op.getInits()[0], join(op.getSeeds(), op.getInits()),
      [&](Value position, ValueRange state) {
        Values next = inlineBody(builder, op.getBody(),
                                 join(state.take_front(count),
                                      items.read(op.getInputs(), position)));
        return join(next,
                    outputs.write(next, state.drop_front(count), position));
      });
  return loop.getResults().drop_front(count);
}

Values conversion::convert(LocBuilder &builder, TensorScatterOp op) {
  return takeOperator(ext::ScatterOp::create(builder, op.getResultTypes(),
                                             op.getPositions(), op.getInputs(),
                                             op.getDestinations()),
                      op.getBody());
}

Values conversion::convert(LocBuilder &builder, TensorFilterOp op) {
  return ext::FilterOp::create(builder, op.getCount().getType(),
                               op.getKept().getTypes(), op.getMask(),
                               op.getInputs())
      .getResults();
}
