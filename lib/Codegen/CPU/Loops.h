//===- Loops.h - Making the buffer form's loops fast ------------*- C++ -*-===//
//
// The steps run in the order in which they are declared. No choice that could
// change a result depends on the number of threads.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_LOOPS_H
#define REMORA_CODEGEN_CPU_LOOPS_H

#include "Lanes.h"
#include "remora/Codegen/Common/IndexAnalysis.h"

namespace remora::nest {

/// What became of each loop, for `remora explain`; by the loop's location.
class LoopNotes {
public:
  void add(mlir::Location loc, const llvm::Twine &note);
  void add(mlir::Operation *loop, const llvm::Twine &note) {
    add(loop->getLoc(), note);
  }
  /// Notes the source lines that `loop` covers, and its temporary arrays.
  void addFused(mlir::Operation *loop);
  void emit() const;

private:
  llvm::MapVector<mlir::Location, llvm::SmallVector<std::string>> notes;
};

/// Replaces each contraction by packed panels and a register-blocked kernel.
void packContractions(mlir::Region &body, const VectorUnit &unit,
                      LoopNotes &notes);
/// Has each reduction down the columns of an array read it row by row.
void sweepColumns(mlir::Region &body, LoopNotes &notes);
/// Splits each outermost loop into tasks, as many as its work is worth.
void splitIntoTasks(mlir::Region &body, LoopNotes &notes);
/// Runs two maps in tiles if one reads across the order in which they write.
void tileTranspositions(mlir::Region &body, LoopNotes &notes);
/// Runs in vector lanes the loop of each nest for which that is cheapest.
void vectorizeLoops(mlir::Region &body, const VectorUnit &unit,
                    LoopNotes &notes);
/// Allocates scratch memory once for all the iterations of a loop.
void hoistScratch(mlir::Region &body);

/// Moves the arithmetic that gives `value` out of `loop`, if it can.
bool hoistValue(mlir::Value value, mlir::Operation *loop);
/// The same for the bounds of the loop `inner`.
bool hoistRange(mlir::Operation *inner, mlir::Operation *outer);
/// Whether `value` can be computed before `outer`, given `index`.
bool dependsOnlyOn(mlir::Value value, mlir::Value index, mlir::Operation *outer,
                   unsigned depth = 0);
/// What each step of `loop` adds to `value`, if that is always the same.
std::optional<Polynomial> findStride(IndexAnalysis &analysis, mlir::Value value,
                                     mlir::Operation *loop);
/// The map that is all the work of each of `map`'s iterations, if there is one
/// and its range is always the same.
ParallelOp findInnerMap(ParallelOp map);
/// A rough count of the instructions that one scalar `op` takes.
int64_t estimateCost(mlir::Operation &op);
/// How often a loop runs its body, or else `guess`.
int64_t estimateTrips(mlir::Operation *loop, int64_t guess = 100);
/// Marks a reduction that is too short to need blocks.
inline constexpr llvm::StringLiteral shortMark = "nest.short";
/// Gives a float sum that `width` lanes share two levels of blocks, if it may
/// be long. Returns the sum of one block.
ReduceOp keepAccurate(ReduceOp reduce, int64_t width);
/// The same for a sum that is often short, where stepping through blocks would
/// be much of the work. Returns the copies of the sum.
llvm::SmallVector<ReduceOp> keepAccurateIfLong(ReduceOp reduce, int64_t width);

/// The loop that repeats the gathers of `load`, if they can be made before it.
mlir::Operation *findStagingPoint(LoadOp load, mlir::Operation *laneLoop,
                                  const LaneAnalysis &lanes);
void stageLoads(mlir::Operation *laneLoop, const LaneAnalysis &lanes);

/// Has `map` run over each stretch of its range in which its comparisons of the
/// index keep their outcomes.
void cutIntoSegments(ParallelOp map);
/// Replaces a filter by maps and a plain loop.
void compressInBlocks(CompressOp compress);
/// The condition whose true cases `loop` counts, or finds any or all of, if
/// that is all it does.
mlir::Value findCounted(mlir::Operation *loop);

/// Replaces a loop by one on vectors of `width` lanes, and then one that
/// finishes on vectors of `tailWidth`.
void widenLoop(mlir::Operation *loop, const LaneAnalysis &lanes,
               const VectorUnit &unit, int64_t width, int64_t tailWidth);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_LOOPS_H
