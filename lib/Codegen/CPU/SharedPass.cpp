//===- SharedPass.cpp - One pass over a matrix for rows and columns -------===//
//
// In A^T (A x), one loop reduces each row of a matrix and the next goes down
// its columns. Both wait for memory, so the first runs inside the sweep of the
// second, on each few rows just before they are swept.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

namespace {
/// The buffers that a loop takes.
struct Footprint {
  explicit Footprint(Operation *loop) {
    loop->walk([&](Operation *op) {
      if (auto load = dyn_cast<LoadOp>(op))
        read.insert(load.getBuffer());
      else if (auto store = dyn_cast<StoreOp>(op))
        written.insert(store.getBuffer());
      else if (!isa<ParallelOp, ReduceOp, scf::IfOp, ScratchOp, FreeOp>(op))
        isKnown &= isMemoryEffectFree(op);
    });
  }

  bool writesInto(const Footprint &other) const {
    return llvm::any_of(written, [&](Value buffer) {
      return other.read.contains(buffer) || other.written.contains(buffer);
    });
  }

  DenseSet<Value> read, written;
  bool isKnown = true;
};
} // namespace

static bool callsRuntime(Operation *op, StringRef name) {
  auto call = dyn_cast<RuntimeOp>(op);
  return call && call.getCallee() == name;
}

static bool releasesMemory(Operation *op) {
  return isa<FreeOp>(op) || callsRuntime(op, "remoraRtRelease");
}

/// Whether `op` only computes a size, or gets or gives up memory.
static bool isBookkeeping(Operation *op) {
  auto load = dyn_cast<LoadOp>(op);
  return (!op->getNumRegions() && isMemoryEffectFree(op)) ||
         isa<ScratchOp>(op) || (load && isHandle(load.getType())) ||
         callsRuntime(op, "remoraRtAllocate") || releasesMemory(op);
}

/// The length of the row that `offset` stays in for each step of `loop`.
static std::optional<Polynomial> findRowLength(IndexAnalysis &analysis,
                                               Value offset, CountedLoop loop) {
  std::optional<Polynomial> stride = findStride(analysis, offset, loop);
  if (!stride ||
      !analysis.isInRange(analysis.get(offset) -
                              *stride * analysis.get(loop.getIndex()),
                          *stride))
    return std::nullopt;
  return stride;
}

static Verdict<> checkSharing(ParallelOp rows, ParallelOp columns,
                              ReduceOp reduce) {
  IndexAnalysis analysis;
  if (!startsAtZero(rows) || !startsAtZero(reduce))
    return Refusal{"the map beside it is not over its rows"};
  // A map is not entered at all if its cells are empty.
  Value length = rows.getUpper();
  if (auto choice = length.getDefiningOp<arith::SelectOp>();
      choice && isZeroInteger(choice.getTrueValue()))
    length = choice.getFalseValue();
  if (!analysis.isEqual(length, reduce.getUpper()))
    return Refusal{"the map beside it is not over its rows"};
  Footprint ofRows(rows), ofColumns(columns);
  if (!ofRows.isKnown || !ofColumns.isKnown || ofColumns.writesInto(ofRows) ||
      (columns->isBeforeInBlock(rows) && ofRows.writesInto(ofColumns)))
    return Refusal{"one loop must wait for the other"};

  // Whether `rows` takes `buffer` in rows of that length.
  auto takesRows = [&](auto kind, LoadOp load, bool everywhere) {
    std::optional<Polynomial> own =
        findRowLength(analysis, load.getOffset(), reduce);
    bool any = false, all = true;
    rows.walk([&](decltype(kind) access) {
      if (access.getBuffer() != load.getBuffer())
        return;
      bool agrees = findRowLength(analysis, access.getOffset(), rows) == own;
      any |= agrees;
      all &= agrees;
    });
    return own && (everywhere ? all : any && own != Polynomial(1));
  };
  bool sharesMatrix = false, needsOtherRows = false;
  columns.walk([&](LoadOp load) {
    bool isSwept = reduce->isAncestor(load);
    if (ofRows.written.contains(load.getBuffer()))
      needsOtherRows |= isSwept ? !takesRows(StoreOp(), load, true)
                                : load->getParentOp() != columns ||
                                      load->isBeforeInBlock(reduce);
    sharesMatrix |= isSwept && (takesRows(LoadOp(), load, false) ||
                                takesRows(StoreOp(), load, false));
  });
  if (needsOtherRows)
    return Refusal{"one loop must wait for the other"};
  if (!sharesMatrix)
    return Refusal{"the map beside it takes another matrix"};
  return granted;
}

ParallelOp takeRowMap(ParallelOp columns, ReduceOp reduce, StepLog &log) {
  for (bool isBefore : {true, false}) {
    auto step = [&](Operation *op) {
      return isBefore ? op->getPrevNode() : op->getNextNode();
    };
    SmallVector<Operation *> between;
    Operation *next = step(columns);
    for (; next && isBookkeeping(next); next = step(next))
      between.push_back(next);
    auto rows = dyn_cast_if_present<ParallelOp>(next);
    if (!rows ||
        !log.admits("passes", reduce, checkSharing(rows, columns, reduce)))
      continue;
    for (Operation *op : between)
      if (isBefore && releasesMemory(op))
        op->moveAfter(columns);
      else if (!isBefore && !releasesMemory(op))
        op->moveBefore(columns);
    rows->moveBefore(columns);
    return rows;
  }
  return nullptr;
}

} // namespace remora::nest
