//===- Loops.h - Making the buffer form's loops fast ------------*- C++ -*-===//
//
// The steps run in the order in which they are declared. None of their choices
// depends on the number of threads, so neither do the results.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_CPU_LOOPS_H
#define REMORA_CODEGEN_CPU_LOOPS_H

#include "Lanes.h"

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
/// Splits each outermost loop into tasks, as many as its work is worth.
void splitIntoTasks(mlir::Region &body, LoopNotes &notes);
/// Runs in vector lanes the loop of each nest for which that is cheapest.
void vectorizeLoops(mlir::Region &body, const VectorUnit &unit,
                    LoopNotes &notes);
/// Allocates scratch memory once for all the iterations of a loop.
void hoistScratch(mlir::Region &body);

/// Moves the arithmetic that gives `value` out of `loop`, if it can.
bool hoistValue(mlir::Value value, mlir::Operation *loop);
/// A rough count of the instructions that one scalar `op` takes.
int64_t estimateCost(mlir::Operation &op);
/// How often a loop runs its body, or a guess.
int64_t estimateTrips(mlir::Operation *loop);
/// Reduces the same items in blocks of `size`, and returns the reduction of one
/// block. Long float sums stay accurate this way.
ReduceOp reduceInBlocks(ReduceOp reduce, int64_t size);

/// The loop that repeats the gathers of `load`, if they can be made before it.
mlir::Operation *findStagingPoint(LoadOp load, mlir::Operation *laneLoop,
                                  const LaneAnalysis &lanes);
void stageLoads(mlir::Operation *laneLoop, const LaneAnalysis &lanes);

/// Replaces a loop by one on vectors of `width` lanes, and then one that
/// finishes under a mask, on vectors of `tailWidth`.
void widenLoop(mlir::Operation *loop, const LaneAnalysis &lanes, int64_t width,
               int64_t tailWidth);

} // namespace remora::nest

#endif // REMORA_CODEGEN_CPU_LOOPS_H
