//===- Loops.cpp - Notes on loops, and their scratch memory ---------------===//

#include "Loops.h"
#include "Passes.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include <set>

using namespace mlir;

namespace remora::nest {

void noteFused(Operation *loop, StepLog &log) {
  if (!log.explains)
    return;
  std::set<unsigned> lines;
  unsigned temporaries = 0;
  loop->walk([&](Operation *op) {
    temporaries += isa<ScratchOp>(op);
    auto position = op->getLoc()->findInstanceOf<FileLineColLoc>();
    if (position && !op->hasTrait<OpTrait::ConstantLike>() &&
        !position.getFilename().getValue().starts_with("<library"))
      lines.insert(position.getLine());
  });
  if (!lines.empty())
    log.note(loop->getLoc(),
             Twine(lines.size() > 1 ? "fuses lines " : "line ") +
                 llvm::join(llvm::map_range(lines,
                                            [](unsigned line) {
                                              return std::to_string(line);
                                            }),
                            ", "));
  log.note(loop->getLoc(),
           (temporaries ? Twine(temporaries) : "no") +
               (temporaries == 1 ? " temporary" : " temporaries"));
}

void hoistValue(Value value, Operation *loop) {
  if (!isDefinedIn(value, loop))
    return;
  Operation *op = value.getDefiningOp();
  for (Value operand : op->getOperands())
    hoistValue(operand, loop);
  op->moveBefore(loop);
}

void hoistRange(CountedLoop inner, Operation *outer) {
  if (inner.getLower())
    hoistValue(inner.getLower(), outer);
  hoistValue(inner.getUpper(), outer);
}

std::optional<Polynomial> findStride(IndexAnalysis &analysis, Value value,
                                     CountedLoop loop) {
  Value index = loop.getIndex();
  Polynomial whole = analysis.get(value), step = analysis.get(index);
  if (whole.isUnwieldy())
    return std::nullopt;
  Polynomial stride = whole.divide(step).first;
  DenseSet<Value> dependents = findDependents(index);
  for (unsigned unknown : whole.getUnknowns())
    if (analysis.getValue(unknown) == index
            ? stride.contains(unknown)
            : dependents.contains(analysis.getValue(unknown)))
      return std::nullopt;
  return stride;
}

ParallelOp findInnerMap(ParallelOp map) {
  ParallelOp found;
  for (Operation &op : map.getBody().front().without_terminator()) {
    if (auto inner = dyn_cast<ParallelOp>(op);
        inner && !found && hasFixedRange(inner, map))
      found = inner;
    else if (op.getNumRegions() ||
             !(isMemoryEffectFree(&op) || isa<LoadOp, ext::CheckOp>(op)))
      return nullptr;
  }
  return found;
}

static Verdict<> checkHoisting(ScratchOp scratch, Operation *loop) {
  // By now every other loop runs on one thread.
  if (isa<TasksOp>(loop))
    return Refusal{"each task needs its own"};
  if (!isComputableBefore(scratch.getCount(), loop))
    return Refusal{"its size differs from step to step"};
  return granted;
}

static void hoistOnce(ScratchOp scratch, FreeOp release) {
  Operation *loop = scratch->getParentOp();
  hoistValue(scratch.getCount(), loop);
  // A loop that never runs may have cells too large to allocate.
  if (CountedLoop range = getCountedLoop(*scratch->getParentRegion());
      range && !scratch.getCount().getDefiningOp<arith::ConstantOp>()) {
    LoopBuilder builder(loop);
    scratch.getCountMutable().assign(
        builder.select(builder.less(builder.getLower(range), range.getUpper()),
                       scratch.getCount(), builder.constant(0)));
  }
  scratch->moveBefore(loop);
  release->moveAfter(loop);
}

void hoistScratch(Region &body, const Machine &, StepLog &log) {
  body.walk([&](FreeOp release) {
    auto scratch = release.getBuffer().getDefiningOp<ScratchOp>();
    while (isLoop(scratch->getParentOp()) &&
           log.admits("scratch", scratch,
                      checkHoisting(scratch, scratch->getParentOp())))
      hoistOnce(scratch, release);
  });
}

#define GEN_PASS_DEF_OPTIMIZELOOPSPASS
#include "remora/Codegen/CPU/Passes.h.inc"

namespace {
struct OptimizeLoops : impl::OptimizeLoopsPassBase<OptimizeLoops> {
  using OptimizeLoopsPassBase::OptimizeLoopsPassBase;

  void runOnOperation() override {
    using Step = void (*)(Region &, const Machine &, StepLog &);
    static constexpr std::pair<StringLiteral, Step> allSteps[] = {
        {"contractions", packContractions}, {"sweeps", sweepColumns},
        {"profile", addProfiling},          {"tasks", splitIntoTasks},
        {"tiles", tileTranspositions},      {"vectors", vectorizeLoops},
        {"divisors", useReciprocals},       {"scratch", hoistScratch}};
    if (holdsOp(*getOperation(), [](Operation *op) {
          return llvm::any_of(op->getResultTypes(), getRank);
        })) {
      getOperation().emitError(
          "this is not the buffer form; run --nest-bufferize first");
      return signalPassFailure();
    }
    Machine machine{vectorBits, registers, cacheBytes};
    StepLog log(explain);
    for (auto [name, step] : allSteps)
      if ((steps.empty() || llvm::is_contained(steps, name)) &&
          (profile || step != addProfiling))
        step(getOperation().getBody(), machine, log);
  }
};
} // namespace

} // namespace remora::nest
