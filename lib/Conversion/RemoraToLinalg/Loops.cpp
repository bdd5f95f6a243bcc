//===- Loops.cpp - Reductions, scans and their kin ------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

namespace {
/// The items of several tensors, which are the parts of one array.
class Items {
public:
  Items(LocBuilder &builder, ValueRange tensors) : builder(builder) {
    for (Value tensor : tensors)
      parts.emplace_back(builder, tensor, 1);
  }

  Values read(ValueRange tensors, Value position) const {
    Values item;
    for (auto [cells, tensor] : llvm::zip(parts, tensors))
      item.push_back(cells.read(builder, tensor, position));
    return item;
  }

  /// Reads the item that a marked loop is at, and marks the reads.
  Values readMarked(ValueRange tensors, Value position) const {
    Values item = read(tensors, position);
    for (auto [number, part] : llvm::enumerate(item))
      part.getDefiningOp()->setAttr("remora.item",
                                    builder.getI64IntegerAttr(number));
    return item;
  }

  Values write(ValueRange item, ValueRange tensors, Value position) const {
    Values written;
    for (auto [cells, part, tensor] : llvm::zip(parts, item, tensors))
      written.push_back(cells.write(builder, part, tensor, position));
    return written;
  }

private:
  LocBuilder &builder;
  SmallVector<Cells> parts;
};
} // namespace

static Values join(ValueRange left, ValueRange right) {
  Values both = left;
  llvm::append_range(both, right);
  return both;
}

/// A loop over the items of `tensor`, marked as `kind` unless that is empty.
static Values createItemLoop(LocBuilder &builder, StringRef kind, Value tensor,
                             ValueRange initial,
                             function_ref<Values(Value, ValueRange)> body) {
  Value length = getLength(builder, tensor);
  Value zero = createIndex(builder, 0), one = createIndex(builder, 1);
  auto loop = scf::ForOp::create(builder, zero, length, one, initial);
  if (!kind.empty())
    loop->setAttr("remora.loop", builder.getStringAttr(kind));
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(loop.getBody());
  scf::YieldOp::create(builder,
                       body(loop.getInductionVar(), loop.getRegionIterArgs()));
  return loop.getResults();
}

/// Reads an element of a vector, with a mark that says what it is for.
static Value readAs(LocBuilder &builder, StringRef mark, Value vector,
                    Value position) {
  auto read = tensor::ExtractOp::create(builder, vector, position);
  read->setAttr(mark, builder.getUnitAttr());
  return read;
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
  Items items(builder, op.getInputs());
  return createItemLoop(
      builder, "reduce", op.getInputs()[0], op.getSeeds(),
      [&](Value position, ValueRange accumulators) {
        Values item = items.readMarked(op.getInputs(), position);
        return inlineBody(builder, op.getBody(), join(accumulators, item));
      });
}

Values conversion::convert(LocBuilder &builder, TensorScanOp op) {
  Items items(builder, op.getInputs()), outputs(builder, op.getInits());
  size_t count = op.getNumResults();
  auto combine = [&](Value position, ValueRange accumulators) -> Values {
    if (!op.getAssociative())
      return inlineBody(
          builder, op.getBody(),
          join(accumulators, items.read(op.getInputs(), position)));
    Values item = items.readMarked(op.getInputs(), position);
    Value isFirst = arith::CmpIOp::create(builder, arith::CmpIPredicate::eq,
                                          position, createIndex(builder, 0));
    auto choice =
        scf::IfOp::create(builder, accumulators.getTypes(), isFirst,
                          /*addThenBlock=*/true, /*addElseBlock=*/true);
    OpBuilder::InsertionGuard guard(builder);
    builder.setInsertionPointToEnd(choice.thenBlock());
    scf::YieldOp::create(builder, item);
    builder.setInsertionPointToEnd(choice.elseBlock());
    scf::YieldOp::create(
        builder, inlineBody(builder, op.getBody(), join(accumulators, item)));
    return choice.getResults();
  };
  Values carried = createItemLoop(
      builder, op.getAssociative() ? "scan" : "", op.getInits()[0],
      join(op.getSeeds(), op.getInits()),
      [&](Value position, ValueRange state) {
        Values next = combine(position, state.take_front(count));
        return join(next,
                    outputs.write(next, state.drop_front(count), position));
      });
  return ValueRange(carried).drop_front(count);
}

Values conversion::convert(LocBuilder &builder, TensorScatterOp op) {
  Items items(builder, op.getInputs()), targets(builder, op.getDestinations());
  Value length = builder.createOrFold<arith::IndexCastOp>(
      builder.getI64Type(), getLength(builder, op.getDestinations()[0]));
  return createItemLoop(
      builder, "scatter", op.getPositions(), op.getDestinations(),
      [&](Value step, ValueRange destinations) {
        Value wanted =
            readAs(builder, "remora.position", op.getPositions(), step);
        Values item = items.readMarked(op.getInputs(), step);
        createCheck(builder, op.getLoc(),
                    arith::CmpIOp::create(builder, arith::CmpIPredicate::ult,
                                          wanted, length),
                    outOfRangeMessage, {wanted, length});
        Value position =
            arith::IndexCastOp::create(builder, builder.getIndexType(), wanted);
        Values old = targets.read(destinations, position);
        return targets.write(inlineBody(builder, op.getBody(), join(old, item)),
                             destinations, position);
      });
}

Values conversion::convert(LocBuilder &builder, TensorFilterOp op) {
  Value length = getLength(builder, op.getMask());
  Values initial = {createIndex(builder, 0)};
  for (Type type : op.getKept().getTypes())
    initial.push_back(tensor::EmptyOp::create(builder, type, length));
  Items items(builder, op.getInputs());
  Values results = createItemLoop(
      builder, "filter", op.getMask(), initial,
      [&](Value position, ValueRange state) {
        Value isKept = readAs(builder, "remora.mask", op.getMask(), position);
        Values written = items.write(items.readMarked(op.getInputs(), position),
                                     state.drop_front(), state[0]);
        Value step = arith::IndexCastUIOp::create(
            builder, builder.getIndexType(), isKept);
        Value count = arith::AddIOp::create(builder, state[0], step);
        return join(count, written);
      });
  OpFoldResult start = builder.getIndexAttr(0),
               stride = builder.getIndexAttr(1);
  for (Value &kept : llvm::drop_begin(results))
    kept = tensor::ExtractSliceOp::create(builder, kept, ArrayRef(start),
                                          ArrayRef<OpFoldResult>{results[0]},
                                          ArrayRef(stride));
  return results;
}
