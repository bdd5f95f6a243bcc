//===- Scatters.cpp - Scatters that threads share -------------------------===//
//
// If the items far outnumber the destinations, each chunk of them is scattered
// into an array of its own, which starts as the operator's identity.
//
//===----------------------------------------------------------------------===//

#include "Passes.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Codegen/Common/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

#define GEN_PASS_DEF_SHARESCATTERSPASS
#include "remora/Codegen/CPU/Passes.h.inc"

/// The op with an identity that combines every old atom with a new one, if that
/// is all that `insert` stores.
static Operation *findOperator(Value destination, InsertOp insert) {
  DenseSet<Value> fromOld = findDependents(destination);
  Operation *found = nullptr;
  std::function<bool(Value)> isCombined = [&](Value cell) {
    Operation *op = cell.getDefiningOp();
    if (auto build = dyn_cast_if_present<BuildOp>(op))
      return llvm::all_of(build.getCells(), isCombined);
    if (auto stack = dyn_cast_if_present<StackOp>(op))
      return llvm::all_of(stack.getCells(), isCombined);
    if (!op || !cell.getType().isIntOrFloat() || !findIdentity(op) ||
        (found && found->getName() != op->getName()))
      return false;
    found = op;
    return llvm::any_of(llvm::seq(2), [&](int side) {
      auto old = op->getOperand(side).getDefiningOp<ReadOp>();
      return old && old.getArray() == destination &&
             !fromOld.contains(op->getOperand(1 - side));
    });
  };
  return isCombined(insert.getCell()) ? found : nullptr;
}

static void shareScatter(scf::ForOp loop) {
  constexpr int64_t leastItems = 1 << 15, itemsPerCell = 8, mostChunks = 32;
  if (loop.getNumResults() != 1 ||
      getConstantIntValue(loop.getLowerBound()) != 0 ||
      getConstantIntValue(loop.getStep()) != 1 ||
      getConstantIntValue(loop.getUpperBound()).value_or(INT64_MAX) <
          2 * leastItems)
    return;
  InsertOp insert = findUpdateInPlace(loop, loop.getRegionIterArg(0));
  Operation *combiner =
      insert ? findOperator(loop.getRegionIterArg(0), insert) : nullptr;
  if (!combiner || llvm::any_of(insert.getExtents(), [&](Value extent) {
        return isDefinedIn(extent, loop);
      }))
    return;

  LoopBuilder builder(loop);
  Values extents(insert.getExtents());
  Value destination = loop.getInitArgs()[0], count = loop.getUpperBound(),
        zero = builder.constant(0);
  Value chunks = builder.min(
      builder.min(builder.div(count, builder.constant(leastItems)),
                  builder.constant(mostChunks)),
      builder.div(builder.div(count, builder.constant(itemsPerCell)),
                  builder.max(extents[0], builder.constant(1))));
  auto scatterChunks = [&] {
    Value length = builder.div(count, chunks),
          identity = arith::ConstantOp::create(builder, findIdentity(combiner));
    Value partials = builder.build(chunks, {extents}, [&](ValueRange chunk) {
      Values blank = builder.build(
          extents, {}, [&](ValueRange) { return Values{identity}; });
      Value first = builder.mul(chunk[0], length);
      return builder.forLoop(
          zero, length, 1, blank, [&](Value item, ValueRange partial) {
            return builder.apply(loop.getRegion(),
                                 {builder.add(first, item), partial[0]});
          });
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
  // The loop itself takes the items that are left over, or all if they are few.
  Values done =
      builder.ifElse(builder.less(builder.constant(1), chunks), scatterChunks,
                     [&] { return Values{zero, destination}; });
  loop.setLowerBound(done[0]);
  loop.getInitArgsMutable().assign(done[1]);
}

namespace {
struct ShareScatters : impl::ShareScattersPassBase<ShareScatters> {
  void runOnOperation() override {
    getOperation().walk([](scf::ForOp loop) {
      auto kind = loop->getAttrOfType<StringAttr>("remora.loop");
      if (kind && kind == "scatter" && !loop->getParentOfType<BuildOp>())
        shareScatter(loop);
    });
  }
};
} // namespace

} // namespace remora::nest
