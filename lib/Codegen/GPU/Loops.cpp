//===- Loops.cpp - Loops that carry arrays, and scatter -------------------===//

#include "Planner.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

using namespace mlir;

namespace remora::offload {

/// The extents that a reader of `array` gives it.
Values Planner::findHostExtents(Value array) {
  if (!isArray(array))
    return {};
  for (Operation *user : array.getUsers())
    if (auto read = dyn_cast<nest::ReadOp>(user))
      return getOnHost(read.getExtents());
  device.refuse("each thread would need an array of its own");
  return Values(nest::getRank(array.getType()), host.constant(0));
}

/// A thread computes an array where it is read, which may be after an insert.
/// So the only array that may read `version` is the cell of the next op.
static bool isReadInTime(Value version, const DenseSet<Value> &inPlace) {
  auto isInTime = [&](Operation *maker) {
    auto insert = dyn_cast<nest::InsertOp>(maker->getNextNode());
    return insert && inPlace.contains(insert) && maker->hasOneUse() &&
           insert.getCell().getDefiningOp() == maker &&
           (insert.getArray() != version || nest::buildsInPlace(insert));
  };
  return llvm::all_of(version.getUses(), [&](OpOperand &use) {
    Operation *outermost = nullptr;
    for (Operation *op = use.getOwner();
         op != version.getParentRegion()->getParentOp(); op = op->getParentOp())
      if (llvm::any_of(op->getResults(), [&](Value result) {
            return isArray(result) && !inPlace.contains(result);
          }))
        outermost = op;
    return !outermost || isInTime(outermost);
  });
}

/// The chain of each array that `loop` carries, if a thread can run them all.
static std::optional<SmallVector<nest::Chain>>
findChainsInThread(Operation *loop) {
  SmallVector<nest::Chain> chains;
  DenseSet<Value> inPlace;
  for (OpOperand &init : loop->getOpOperands()) {
    if (!isArray(init.get()))
      continue;
    std::optional<nest::Chain> chain = nest::findChain(init);
    if (!chain || chain->inserts.empty())
      return std::nullopt;
    inPlace.insert_range(chain->versions);
    chains.push_back(std::move(*chain));
  }
  bool suitsThread =
      int64_t(chains.size()) == llvm::count_if(loop->getResults(), isArray) &&
      llvm::all_of(inPlace, [&](Value version) {
        return version.getDefiningOp() == loop ||
               isReadInTime(version, inPlace);
      });
  return suitsThread ? std::optional(std::move(chains)) : std::nullopt;
}

void Planner::planLoop(Operation *op) {
  if (auto chains = findChainsInThread(op))
    return planLoopInThreads(op, *chains);
  // A kernel for each step would make every update cost the whole array.
  auto loop = dyn_cast<scf::ForOp>(op);
  if (!loop || nest::holds<nest::InsertOp>(*op))
    return device.refuse("each thread would need an array of its own");

  // The host makes the steps, and each step's kernels cover the whole frame.
  Values bounds =
      getOnHost({loop.getLowerBound(), loop.getUpperBound(), loop.getStep()});
  auto extents =
      llvm::map_to_vector(loop.getRegionIterArgs(), [&](Value carried) {
        return findHostExtents(carried);
      });
  auto steps = scf::ForOp::create(host, bounds[0], bounds[1], bounds[2],
                                  materialize(loop.getInitArgs(), extents));
  OpBuilder::InsertionGuard guard(host);
  host.setInsertionPointToStart(steps.getBody());
  hostIndices[loop.getInductionVar()] = steps.getInductionVar();
  lift(loop.getRegionIterArgs(), steps.getRegionIterArgs());
  planBlock(*loop.getBody());
  scf::YieldOp::create(host, materialize(loop.getYieldedValues(), extents));
  levels.pop_back();
  lift(loop.getResults(), steps.getResults());
}

void Planner::planLoopInThreads(Operation *loop, ArrayRef<nest::Chain> chains) {
  ThreadCode kernel(*this, "loop");
  SmallVector<Values> extents(loop->getNumResults());
  for (const nest::Chain &chain : chains)
    extents[cast<OpResult>(chain.result).getResultNumber()] =
        getOnHost(nest::InsertOp(chain.inserts[0]).getExtents());
  Values pointers;
  for (auto [type, cell] : llvm::zip(loop->getResultTypes(), extents))
    pointers.push_back(kernel.addResult(getLiftedType(type), countCells(cell)));
  kernel.forEachGroup(countCells(), 1, [&](Value cell) {
    kernel.enterCell(kernel.locateCell(cell));
    for (auto [init, chain] : llvm::zip(
             llvm::make_filter_range(loop->getOperands(), isArray), chains)) {
      unsigned number = cast<OpResult>(chain.result).getResultNumber();
      Value offset =
          kernel.mul(cell, kernel.capture(host.count(extents[number])));
      if (!init.getDefiningOp<nest::EmptyOp>())
        kernel.storeCell(init, kernel.capture(extents[number]),
                         pointers[number], offset);
      kernel.bindInPlace(chain.versions, pointers[number], offset);
    }
    kernel.emitOp(loop);
    for (auto [result, pointer] : llvm::zip(loop->getResults(), pointers))
      if (!isArray(result))
        kernel.storeAt(kernel.get(result), pointer, cell);
  });
  lift(loop->getResults(), kernel.launch());
}

/// Replaces the element at `offset` by `update` of it, atomically.
static void updateAtomically(Kernel &kernel, Type type, Value pointer,
                             Value offset, function_ref<Value(Value)> update) {
  // A narrow element is changed through the word that holds it; allocations are
  // whole words.
  int64_t size = nest::getElementSize(type);
  bool isNarrow = size < 4;
  unsigned width = isNarrow ? 32 : type.getIntOrFloatBitWidth();
  Type word = kernel.getIntegerType(width);
  Value perWord = kernel.constant(isNarrow ? 4 / size : 1);
  Value address = kernel.getAddress(
      word, pointer, isNarrow ? kernel.div(offset, perWord) : offset);
  Value shift =
      isNarrow
          ? fromBits(kernel, kernel.mul(kernel.rem(offset, perWord), 8 * size),
                     word)
          : kernel.constant(word, 0);

  auto retry = scf::WhileOp::create(
      kernel, word, Value(LLVM::LoadOp::create(kernel, word, address)));
  kernel.fill(retry.getBefore(), word, [&](ValueRange seen) {
    Value old =
        fromBits(kernel, arith::ShRUIOp::create(kernel, seen[0], shift), type);
    Value change = arith::XOrIOp::create(kernel, toBits(kernel, old, width),
                                         toBits(kernel, update(old), width));
    Value wanted = arith::XOrIOp::create(
        kernel, seen[0], arith::ShLIOp::create(kernel, change, shift));
    Value exchange = LLVM::AtomicCmpXchgOp::create(
        kernel, address, seen[0], wanted, LLVM::AtomicOrdering::monotonic,
        LLVM::AtomicOrdering::monotonic);
    return Values{
        kernel.negate(LLVM::ExtractValueOp::create(kernel, exchange, 1)),
        LLVM::ExtractValueOp::create(kernel, exchange, 0)};
  });
  kernel.fill(retry.getAfter(), word,
              [](ValueRange seen) { return Values(seen); });
}

void Planner::planScatter(nest::ScatterOp scatter) {
  if (scatter.getNumResults() != 1 || !scatter.getCellExtents().empty())
    return device.refuse("it scatters items that are not single numbers");

  ThreadCode kernel(*this, "scatter");
  Type atom = getElementTypeOrSelf(scatter.getType(0));
  Value pointer =
      kernel.addResult(scatter.getType(0), scatter.getLength(),
                       Kernel::Start::Copy, scatter.getDestinations()[0]);
  // Integer sums have an instruction of their own. The one for floats flushes
  // subnormals.
  bool hasInstruction = isa_and_present<arith::AddIOp>(
                            nest::findKnownOperator(scatter.getCombine(), 0)) &&
                        !nest::holds<ext::CheckOp>(scatter.getCombine()) &&
                        nest::getElementSize(atom) >= 4;
  auto update = [&](Value position, Value item) {
    if (hasInstruction)
      LLVM::AtomicRMWOp::create(kernel, LLVM::AtomicBinOp::add,
                                kernel.getAddress(atom, pointer, position),
                                item, LLVM::AtomicOrdering::monotonic);
    else
      updateAtomically(kernel, atom, pointer, position, [&](Value old) {
        return kernel.emitRegion(scatter.getCombine(), {old, item})[0];
      });
    return Values();
  };
  Block &item = scatter.getItem().front();
  kernel.forEachGroup(
      host.sub(scatter.getUpper(), scatter.getLower()), 1, [&](Value number) {
        kernel.bind(scatter.getIndex(),
                    kernel.add(kernel.get(scatter.getLower()), number));
        kernel.emitOps(&item.front(), item.getTerminator(), [&] {
          Values yielded = kernel.get(item.getTerminator()->getOperands());
          return update(yielded[0], yielded[1]);
        });
      });
  lift(scatter.getResults(), kernel.launch());
}

} // namespace remora::offload
