//===- Planner.cpp - Flattening nests into kernels ------------------------===//

#include "Planner.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::offload {

bool Planner::isNest(Operation *op) {
  return isa<nest::BuildOp, nest::ReduceOp, nest::ContractOp, nest::ScanOp,
             nest::FilterOp, nest::ScatterOp, nest::SortOp>(op);
}

Values Planner::planRoot() {
  root->walk([&](Operation *op) {
    if (llvm::any_of(
            llvm::concat<Type>(SmallVector<Type>(op->getOperandTypes()),
                               SmallVector<Type>(op->getResultTypes())),
            [](Type type) {
              return nest::isHandle(getElementTypeOrSelf(type));
            }))
      device.refuse("it handles boxes or functions");
  });
  planOp(root);
  if (!device.obstacle.empty())
    return {};
  return llvm::map_to_vector(root->getResults(), [&](Value result) {
    Value array = lifted[result].hostArray;
    return isArray(result)
               ? array
               : host.read(array, host.constant(0), host.constant(1));
  });
}

bool Planner::needsOwnKernel(Operation *op) {
  auto reduce = dyn_cast<nest::ReduceOp>(op);
  if (!reduce)
    return isa<nest::BuildOp, nest::ContractOp>(op) ||
           (isa<nest::ScanOp, scf::ForOp, scf::WhileOp>(op) &&
            llvm::any_of(op->getResults(), isArray));
  return getConstantIntValue(reduce.getUpper()).value_or(INT64_MAX) >
             cost::mostItemsInThread &&
         findOnHost(reduce.getLower()) && findOnHost(reduce.getUpper());
}

void Planner::planOp(Operation *op) {
  if (!device.obstacle.empty())
    return;
  host.setLoc(op->getLoc());
  if (!isNest(op) && !needsOwnKernel(op)) {
    // A costly scalar is stored, so that later kernels need not compute it
    // again.
    if (llvm::any_of(op->getResults(), isArray))
      return device.refuse("each thread would need an array of its own");
    return lift(op->getResults(), storeCells(op->getResults(), {}, 1, op));
  }
  makeChecks();
  llvm::TypeSwitch<Operation *>(op)
      .Case([&](nest::BuildOp build) { planBuild(build); })
      .Case([&](nest::ReduceOp reduce) {
        if (op == root || needsOwnKernel(op))
          planReduce(reduce);
        else
          lift(op->getResults(), storeCells(op->getResults(), {}, 1, op));
      })
      .Case([&](nest::ScanOp scan) { planScan(scan); })
      .Case([&](nest::ContractOp contract) { planContract(contract); })
      .Case([&](nest::ScatterOp scatter) { planScatter(scatter); })
      .Case<scf::ForOp, scf::WhileOp>([&](Operation *) { planLoop(op); })
      .Default([&](Operation *) {
        if (op != root)
          device.refuse("each of its cells is filtered or sorted");
        else if (auto filter = dyn_cast<nest::FilterOp>(op))
          planFilter(filter);
        else
          planSort(cast<nest::SortOp>(op));
      });
}

void Planner::planBlock(Block &block, Value index, Value hostExtent) {
  levels.push_back({&block.front(), &block.front(), index, hostExtent});
  Operation *last = nullptr;
  for (Operation &op : block)
    if (needsOwnKernel(&op))
      last = &op;
  for (Operation *op = &block.front(); last && op != last->getNextNode();
       op = op->getNextNode()) {
    levels.back().position = op;
    if (!needsOwnKernel(op) && !isCostly(op) &&
        !(op->getNumRegions() && mayFail(op)))
      continue;
    planOp(op);
    levels.back().unchecked = op->getNextNode();
  }
  levels.back().position = block.getTerminator();
}

void Planner::makeChecks() {
  if (levels.empty())
    return;
  bool hasChecks = false;
  for (Operation *op = levels.back().unchecked; op != levels.back().position;
       op = op->getNextNode())
    hasChecks |= mayFail(op);
  if (hasChecks)
    storeCells({}, {});
  levels.back().unchecked = levels.back().position;
}

Values Planner::storeCells(ValueRange values, ArrayRef<Values> hostExtents,
                           int64_t threads, Operation *op) {
  ThreadCode kernel(*this, threads > 1      ? "rows"
                           : values.empty() ? "check"
                                            : "map");
  if (threads > 1)
    kernel.cooperativeBlock = levels.back().position->getBlock();
  auto getExtents = [&](size_t number) {
    return hostExtents.empty() ? Values() : hostExtents[number];
  };
  Values pointers;
  for (auto [number, value] : llvm::enumerate(values))
    pointers.push_back(kernel.addResult(getLiftedType(value.getType()),
                                        countCells(getExtents(number))));
  kernel.forEachGroup(countCells(), threads, [&](Value cell) {
    kernel.enterCell(kernel.locateCell(cell), [&] {
      if (op)
        kernel.emitOp(op);
      for (auto [number, value] : llvm::enumerate(values)) {
        Values extents = kernel.capture(getExtents(number));
        Value offset = cell;
        for (Value extent : extents)
          offset = kernel.mul(offset, extent);
        kernel.storeCell(value, extents, pointers[number], offset, threads);
      }
    });
  });
  levels.back().unchecked = levels.back().position;
  return kernel.launch();
}

/// Whether a cell with these extents is small enough for one thread to store.
static bool isSmallCell(ValueRange extents) {
  constexpr int64_t mostElements = cost::mostElementsInThread;
  int64_t size = 1;
  for (Value extent : extents)
    size = std::min(
        mostElements + 1,
        size * std::min(mostElements + 1,
                        getConstantIntValue(extent).value_or(INT32_MAX)));
  return size <= mostElements;
}

Values Planner::materialize(ValueRange values, ArrayRef<Values> hostExtents) {
  Values arrays(values.size()), small;
  SmallVector<Values> smallExtents;
  for (auto [value, extents, array] : llvm::zip(values, hostExtents, arrays)) {
    if (auto found = lifted.find(value);
        found != lifted.end() && found->second.rank == getRank()) {
      array = found->second.hostArray;
    } else if (isSmallCell(extents)) {
      small.push_back(value);
      smallExtents.push_back(extents);
    }
  }
  Values stored = small.empty() ? Values() : storeCells(small, smallExtents);
  makeChecks();

  auto nextStored = stored.begin();
  for (auto [value, extents, array] : llvm::zip(values, hostExtents, arrays)) {
    if (array || isSmallCell(extents)) {
      array = array ? array : *nextStored++;
      continue;
    }
    ThreadCode kernel(*this, "map");
    Value count = countCells(extents),
          pointer = kernel.addResult(getLiftedType(value.getType()), count);
    kernel.forEachGroup(count, 1, [&](Value position) {
      Values all = kernel.capture(nest::concatenate(getHostExtents(), extents));
      Values indices = kernel.delinearize(position, all);
      kernel.enterCell(indices);
      kernel.storeAt(
          kernel.readElement(value, ValueRange(indices).drop_front(getRank()),
                             ValueRange(all).drop_front(getRank())),
          pointer, position);
    });
    array = kernel.launch()[0];
  }
  return arrays;
}

/// Whether the cell is several passes over a row, which one warp can make
/// while the row is still in its cache.
bool Planner::suitsOneWarp(nest::BuildOp build) {
  unsigned reductions = 0, passes = 0;
  for (Operation &op : build.getBody().front()) {
    if (!needsOwnKernel(&op))
      continue;
    ++passes;
    auto reduce = dyn_cast<nest::ReduceOp>(op);
    reductions += bool(reduce);
    if (reduce ? !isRowWise(reduce)
               : !isa<nest::BuildOp>(op) || isCostly(&op) || mayFail(&op))
      return false;
  }
  return reductions && passes > 1;
}

void Planner::planBuild(nest::BuildOp build) {
  Block &body = build.getBody().front();
  Value extent = getOnHost(build.getExtent())[0];
  SmallVector<Values> cellExtents;
  for (unsigned result = 0; result < build.getNumResults(); ++result)
    cellExtents.push_back(getOnHost(build.getExtentsOfCell(result)));

  levels.push_back(
      {body.getTerminator(), &body.front(), build.getIndex(), extent});
  Values arrays;
  if (suitsOneWarp(build)) {
    arrays = storeCells(build.getCells(), cellExtents, warpSize);
  } else {
    levels.pop_back();
    planBlock(body, build.getIndex(), extent);
    host.setLoc(build.getLoc());
    arrays = materialize(build.getCells(), cellExtents);
  }
  levels.pop_back();
  lift(build.getResults(), arrays);
}

} // namespace remora::offload
