//===- Loops.cpp - Notes on loops, and their scratch memory ---------------===//

#include "Loops.h"
#include "Passes.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include <set>

using namespace mlir;

namespace remora::nest {

void LoopNotes::add(Location loc, const Twine &note) {
  SmallVector<std::string> &known = notes[loc];
  if (!llvm::is_contained(known, note.str()))
    known.push_back(note.str());
}

void LoopNotes::addFused(Operation *loop) {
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
    add(loop, Twine(lines.size() > 1 ? "fuses lines " : "line ") +
                  llvm::join(llvm::map_range(lines,
                                             [](unsigned line) {
                                               return std::to_string(line);
                                             }),
                             ", "));
  add(loop, (temporaries ? Twine(temporaries) : "no") +
                (temporaries == 1 ? " temporary" : " temporaries"));
}

void LoopNotes::emit() const {
  for (const auto &[loc, parts] : notes)
    emitRemark(loc, llvm::join(parts, "; "));
}

bool hoistValue(Value value, Operation *loop) {
  Operation *op = value.getDefiningOp();
  if (!isDefinedIn(value, loop))
    return true;
  if (!op || !isPure(op) || op->getNumRegions() ||
      !llvm::all_of(op->getOperands(),
                    [&](Value operand) { return hoistValue(operand, loop); }))
    return false;
  op->moveBefore(loop);
  return true;
}

bool dependsOnlyOn(Value value, Value index, Operation *outer, unsigned depth) {
  constexpr unsigned deepest = 8;
  if (value == index || !isDefinedIn(value, outer))
    return true;
  Operation *op = value.getDefiningOp();
  return op && depth < deepest && isPure(op) && !op->getNumRegions() &&
         llvm::all_of(
             op->getOperands(),
             [&](Value operand) {
               return dependsOnlyOn(operand, index, outer, depth + 1);
             });
}

bool hoistRange(Operation *inner, Operation *outer) {
  return hoistValue(inner->getOperand(0), outer) &&
         hoistValue(inner->getOperand(1), outer);
}

std::optional<Polynomial> findStride(IndexAnalysis &analysis, Value value,
                                     Operation *loop) {
  Value index = loop->getRegion(0).getArgument(0);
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
    if (!found && isa<ParallelOp>(op) && hoistRange(&op, map))
      found = cast<ParallelOp>(op);
    else if (op.getNumRegions() ||
             !(isMemoryEffectFree(&op) || isa<LoadOp, CheckOp>(op)))
      return nullptr;
  }
  return found;
}

void hoistScratch(Region &body) {
  body.walk([](FreeOp release) {
    auto scratch = release.getBuffer().getDefiningOp<ScratchOp>();
    // By now every loop but a task's runs on one thread.
    while (scratch && isLoop(scratch->getParentOp()) &&
           !isa<TasksOp>(scratch->getParentOp()) &&
           hoistValue(scratch.getCount(), scratch->getParentOp())) {
      Operation *loop = scratch->getParentOp();
      // A loop that never runs may have cells too large to allocate.
      if (std::optional<LoopRange> range =
              getLoopRange(*scratch->getParentRegion());
          range && !scratch.getCount().getDefiningOp<arith::ConstantOp>()) {
        LoopBuilder builder(loop);
        scratch.getCountMutable().assign(
            builder.select(builder.less(range->lower, range->upper),
                           scratch.getCount(), builder.constant(0)));
      }
      scratch->moveBefore(loop);
      release->moveAfter(loop);
    }
  });
}

#define GEN_PASS_DEF_OPTIMIZELOOPSPASS
#include "remora/Codegen/CPU/Passes.h.inc"

namespace {
struct OptimizeLoops : impl::OptimizeLoopsPassBase<OptimizeLoops> {
  using OptimizeLoopsPassBase::OptimizeLoopsPassBase;

  void runOnOperation() override {
    auto takes = [&](StringRef step) {
      return steps.empty() || llvm::is_contained(steps, step);
    };
    Region &body = getOperation().getBody();
    VectorUnit unit{vectorBits, registers, /*hasMasks=*/vectorBits >= 512};
    LoopNotes notes;
    if (takes("contractions"))
      packContractions(body, unit, notes);
    if (takes("sweeps"))
      sweepColumns(body, notes);
    if (takes("tasks"))
      splitIntoTasks(body, notes);
    if (takes("tiles"))
      tileTranspositions(body, notes);
    if (takes("vectors"))
      vectorizeLoops(body, unit, notes);
    if (takes("scratch"))
      hoistScratch(body);
    if (explain)
      notes.emit();
  }
};
} // namespace

} // namespace remora::nest
