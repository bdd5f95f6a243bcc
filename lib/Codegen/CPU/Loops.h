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
#include "remora/Codegen/Common/Steps.h"

namespace remora::nest {

// The steps of `--nest-optimize-loops`.
/// Replaces each contraction by packed panels and a register-blocked kernel.
void packContractions(mlir::Region &body, const Machine &machine, StepLog &log);
/// Has each reduction down the columns of an array read it row by row.
void sweepColumns(mlir::Region &body, const Machine &machine, StepLog &log);
/// Has each outermost nest tell the runtime that it is running.
void addProfiling(mlir::Region &body, const Machine &, StepLog &);
/// Splits each outermost loop into tasks, as many as its work is worth.
void splitIntoTasks(mlir::Region &body, const Machine &, StepLog &log);
/// Runs two maps in tiles if one reads across the order in which they write.
void tileTranspositions(mlir::Region &body, const Machine &, StepLog &log);
/// Runs in vector lanes the loop of each nest for which that is cheapest.
void vectorizeLoops(mlir::Region &body, const Machine &machine, StepLog &log);
/// Divides by what does not change in a loop through its reciprocal.
void useReciprocals(mlir::Region &body, const Machine &machine, StepLog &log);
/// Allocates scratch memory once for all the iterations of a loop.
void hoistScratch(mlir::Region &body, const Machine &, StepLog &log);

/// Notes the source lines that `loop` covers, and its temporary arrays.
void noteFused(mlir::Operation *loop, StepLog &log);
/// Moves the ops that give `value` out of `loop`; see `isComputableBefore`.
void hoistValue(mlir::Value value, mlir::Operation *loop);
/// The same for the bounds of `inner`; see `hasFixedRange`.
void hoistRange(CountedLoop inner, mlir::Operation *outer);
/// What each step of `loop` adds to `value`, if that is always the same.
std::optional<Polynomial> findStride(IndexAnalysis &analysis, mlir::Value value,
                                     CountedLoop loop);
/// The map that is all the work of each of `map`'s iterations, if there is one
/// and its range is always the same.
ParallelOp findInnerMap(ParallelOp map);

/// Has a reduction or a scan that `width` lanes share run in blocks, if it is a
/// float sum that may be long. Returns the loop over one block.
DivisibleLoop keepAccurate(DivisibleLoop loop, int64_t width, StepLog &log);
/// The same for a loop that is often short, where stepping through blocks would
/// be much of the work. Returns the copies of the loop.
llvm::SmallVector<DivisibleLoop>
keepAccurateIfLong(DivisibleLoop loop, int64_t width, StepLog &log);

/// A copy of a scan from an identity, over a range that comes after `bases`.
PrefixOp copyWithBases(LoopBuilder &builder, PrefixOp prefix, mlir::Value lower,
                       mlir::Value upper, mlir::ValueRange bases);

/// The loop that repeats the gathers of `load`, if they can be made before it.
Verdict<CountedLoop> findStagingPoint(LoadOp load, mlir::Operation *laneLoop,
                                      const LaneAnalysis &lanes);
void stageLoads(mlir::Operation *laneLoop, const LaneAnalysis &lanes,
                StepLog &log);

/// The reduction of a row that several cells of `map` should make at once.
Verdict<ReduceOp> findJammedReduction(ParallelOp map);
/// Returns the loop that replaces `map`.
mlir::scf::ForOp jamRows(ParallelOp map, ReduceOp reduce);

/// A map over the rows that `reduce` goes down, which can run a few rows at a
/// time in the same pass. It is moved to just before `columns`.
ParallelOp takeRowMap(ParallelOp columns, ReduceOp reduce, StepLog &log);

/// Has `map` run over each stretch of its range in which its comparisons of the
/// index keep their outcomes.
void cutIntoSegments(ParallelOp map, StepLog &log);
/// Replaces a filter by maps and a plain loop, unless an instruction does its
/// work.
void compressInBlocks(CompressOp compress, const Machine &machine,
                      StepLog &log);
/// The condition whose true cases `loop` counts, or finds any or all of, if
/// that is all it does.
mlir::Value findCounted(mlir::Operation *loop);

/// Replaces a loop by one on vectors of `width` lanes, and then one that
/// finishes on vectors of `tailWidth`.
void widenLoop(DivisibleLoop loop, const LaneAnalysis &lanes,
               const Machine &machine, int64_t width, int64_t tailWidth);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_LOOPS_H
