//===- CostModel.h - What things are taken to cost --------------*- C++ -*-===//
//
// Every threshold that trades one kind of work against another is here. None
// of them may depend on the number of threads, because some change how a float
// sum is grouped.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_COMMON_COSTMODEL_H
#define REMORA_CODEGEN_COMMON_COSTMODEL_H

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

namespace remora::nest {

/// What the cost model needs to know of a processor.
struct Machine {
  int64_t vectorBits = 128, registers = 16;
  /// The size of each core's first data cache.
  int64_t cacheBytes = 32 << 10;

  static constexpr int64_t cacheLineBytes = 64;
  /// Whether masked loads and stores cost about what plain ones do.
  bool hasMasks() const { return vectorBits >= 512; }
};

namespace cost {

//===----------------------------------------------------------------------===//
// Estimates
//===----------------------------------------------------------------------===//

/// The size of the code in `op`.
int64_t countOps(mlir::Operation *op);
/// A rough count of the instructions that one scalar `op` takes.
int64_t countInstructions(mlir::Operation &op);

/// How often a loop is taken to run when nothing says.
inline constexpr int64_t unknownTrips = 100;
/// The most that `length` can be, if it is a constant or capped by one.
std::optional<int64_t> findCap(mlir::Value length);
/// How often `op` runs its regions at most, or else `guess`.
int64_t estimateTrips(mlir::Operation *op, int64_t guess = unknownTrips);

/// The *weight* of an element is the work of computing it, in reads. Index
/// arithmetic is free, and a loop or a temporary array is `heavy`.
inline constexpr int64_t heavy = 1000;
int64_t weigh(mlir::Operation *op);
/// The weight of the body of `build`, leaving out the op `except`.
int64_t weighBody(BuildOp build, mlir::Operation *except = nullptr);

//===----------------------------------------------------------------------===//
// The array form
//===----------------------------------------------------------------------===//

/// An array of so few elements crosses calls and loops as scalars.
inline constexpr int64_t mostElementsAsScalars = 16;
/// One that is updated there does so only up to this size, because an update at
/// an unknown index is a select for each element.
inline constexpr int64_t mostElementsUpdatedAsScalars = 4;
/// A cell of so few elements is copied in about the time that updating it
/// takes.
inline constexpr int64_t mostElementsCopiedInCell = 16;
/// A part that leaves out so few items of each axis is nearly the whole array.
inline constexpr int64_t widestBorder = 16;
/// A loop of so few steps need not notice an interruption.
inline constexpr int64_t mostUnpolledSteps = 1 << 24;
/// Past these sizes a call costs little, and chains of calls stay linear.
inline constexpr int64_t mostInlinedOps = 150,
                         mostInlinedOpsForOneCaller = 3000,
                         inlinedOpsPerCall = 50;
/// What each element of a view may weigh, and the ops it may have. The second
/// keeps a chain of twice-used values from growing exponentially.
inline constexpr int64_t viewWeight = 6, mostViewOps = 64;
inline constexpr int64_t mostUnrolledCells = 4, mostUnrolledSteps = 8,
                         mostUnrolledOps = 400;
/// The ops around a choice that are copied when it leaves its loop.
inline constexpr int64_t mostUnswitchedOps = 400;
inline constexpr int64_t longestSortingNetwork = 9;
/// The totals of merged reductions should stay in registers.
inline constexpr int64_t mostMergedResults = 16, mergeLookBack = 8;
inline constexpr int64_t mostFusionRounds = 12;
/// With fewer rows, columns or steps, packing costs more than it saves.
inline constexpr int64_t leastContractionExtent = 8;
/// With more on one side, the operands crowd the totals out of the registers.
inline constexpr int64_t mostContractionOperands = 2;

/// A recursive function of so few ops is copied into its own calls, twice.
inline constexpr int64_t mostSelfInlinedOps = 48, selfInliningRounds = 2;
/// What a filter's items may weigh if several reductions compute them again.
inline constexpr int64_t mostRefilteredWeight = 2 * viewWeight;
/// A longer filter counts its items before it reserves room for them.
inline constexpr int64_t mostReservedItems = 1 << 26;
/// An array whose size is capped at so few elements gets room for them all.
inline constexpr int64_t mostCappedElements = 1024;

/// How many additions a float sum makes in a row before it starts afresh.
inline constexpr int64_t additionsPerBlock = 256;
/// The same for a running sum of `length` items, which has one level of blocks
/// and so needs longer ones.
inline constexpr int64_t shortestScanBlock = 1024;
mlir::Value getScanBlock(LoopBuilder &builder, mlir::Value length);

//===----------------------------------------------------------------------===//
// Threads
//===----------------------------------------------------------------------===//

/// How many instructions make a task worth handing to a thread.
inline constexpr int64_t instructionsPerTask = 1 << 17, mostTasks = 256;
/// A loop with fewer steps shares its tasks with the loop inside it.
inline constexpr int64_t enoughTasks = 16;
/// A loop of so few ops, in a sequential one, gets a copy for when it is too
/// short to share. Starting even one task costs as much as a few hundred steps.
inline constexpr int64_t mostOpsCopiedForShortRuns = 48;
/// Chunks are rounded up to these lengths, so that they hold whole vectors, as
/// long as that leaves `leastRoundedChunks`.
inline constexpr int64_t chunkMultiples[] = {16, 128}, leastRoundedChunks = 8;
/// Each chunk of a scatter pays for destinations of its own.
inline constexpr int64_t leastScatterChunk = 1 << 15, scatterItemsPerCell = 8,
                         mostScatterChunks = 32;

//===----------------------------------------------------------------------===//
// Sequential loops
//===----------------------------------------------------------------------===//

/// The steps of a recurrence whose reductions are started together.
inline constexpr int64_t stepsAhead = 8;
/// A scatter whose items take so many instructions makes them in vectors, a
/// block at a time.
inline constexpr int64_t leastStagedInstructions = 6, stagedItems = 512;

/// How a stencil's steps are tiled in time.
struct TimeTiles {
  /// A tile is for the first cache if that holds it for so many maps, and else
  /// for the second, which is taken to be so many times as large.
  static constexpr int64_t leastMapsInFirstCache = 32, secondCacheRatio = 12;
  static constexpr int64_t leastSteps = 4, leastTiles = 8;
  static constexpr int64_t widestReach = 8, mostArrays = 12, mostOps = 600;
};

//===----------------------------------------------------------------------===//
// Memory order
//===----------------------------------------------------------------------===//

/// Up to this many rows, the prefetcher follows each one.
inline constexpr int64_t mostStreams = 16;
/// A sweep combines a block of rows in registers, and a chunk of blocks in
/// memory. Both are short, which keeps a float sum accurate.
struct SweepSizes {
  int64_t blockAtoms, stripAtoms;
  static constexpr int64_t mostUnsweptAtoms = 1 << 14;
  /// A sweep that shares its pass with a map over the rows keeps a few of them
  /// in the second cache, and has only its chunks for tasks.
  static constexpr int64_t sharedRows = 4, mostSharedColumns = 1 << 15,
                           leastSharedRows = 128;
  static constexpr int64_t leastRows = 8, mostRows = additionsPerBlock,
                           leastBlocks = 8, mostBlocks = additionsPerBlock,
                           taskAtoms = 1 << 16, wantedChunks = enoughTasks,
                           pitchMultiple = 32;
};
SweepSizes chooseSweep(const Machine &machine);
/// A load with this stride takes one atom from each cache line.
inline constexpr int64_t leastTransposingStride = 32;
inline constexpr int64_t transposedRows = 64, transposedColumns = 32;

/// A product that only its own rows' work reads is made in bands of this size.
inline constexpr int64_t bandAtoms = 1 << 21;

/// A map reduces so many rows at once, if an item takes so few instructions.
inline constexpr int64_t jammedRows = 4, mostJammedInstructions = 24;

struct ContractionTiles {
  /// The block of totals that stays in registers, and the lanes of a register.
  int64_t kernelRows, panelWidth, lanes;
  /// The steps taken before the totals go to memory.
  int64_t depthBlock;
  /// The most columns of a task, and of what is packed for a few rows.
  int64_t taskColumns, packedForFewRows;
  static constexpr int64_t taskRows = 1056, fewRows = 48, leastDepthBlock = 32;
  /// The rows and panels that a task works on at once, and the steps of every
  /// panel that are packed at once.
  static constexpr int64_t rows = 96, panels = 8, packedDepth = 16;
  /// With fewer terms, one thread does them all.
  static constexpr int64_t threadedTerms = 1 << 20;
  /// Tiles on the diagonal are uneven, so each thread gets several.
  static constexpr int64_t symmetricTasksPerThread = 4;
  /// A deep contraction with few totals is cut along its depth into tasks.
  struct Split {
    int64_t mostTotals, leastDepth, parts;
  };
  static constexpr Split splits[] = {{1 << 16, 1 << 13, 16},
                                     {1 << 14, 1 << 18, 64}};
  /// Packing does not pay for a shallow one that is narrow or small.
  static constexpr int64_t deepestPlain = 32, narrowestPacked = 5,
                           mostPlainTerms = 1 << 12;
  /// A term of so few ops is unrolled, or the loop's own ops would slow it.
  static constexpr int64_t mostUnrolledOps = 2, unrolledSteps = 4;
};
ContractionTiles chooseTiles(const Machine &machine, int64_t totalBits,
                             int64_t columns);

//===----------------------------------------------------------------------===//
// Vectors
//===----------------------------------------------------------------------===//

/// In one register, and in all those that run at once.
inline constexpr int64_t mostNativeLanes = 64, mostLanes = 128;
/// An instruction compresses at most this many.
inline constexpr int64_t mostCompressedLanes = 16, filterBlock = 512;
/// Up to this stride, loading or storing all the atoms between and shuffling
/// them is faster than taking the lanes one by one.
inline int64_t getLargestShuffledStride(mlir::Type atom) {
  return getElementSize(atom) <= 4 ? 8 : 4;
}
/// In instructions: for each lane, for each step of a stride, and for a loop.
inline constexpr double gather = 1.5, scatter = 2, staging = 2, shuffle = 2,
                        tail = 10;
/// What dividing 64-bit integers by a reciprocal takes, in instructions.
inline constexpr int64_t reciprocalDivision = 20;
/// Other work of so many instructions hides a division of 512 bits of floats.
inline constexpr int64_t instructionsPerFloatDivision = 48;
/// A shorter map is not worth cutting where a comparison changes.
inline constexpr int64_t leastSegmentedTrips = 64;
/// Running a branch of so few ops costs less than testing for a running lane.
inline constexpr unsigned mostUntestedOps = 12;
/// A map gets a copy that runs across the frame for the longest of these
/// lengths of cell at which that pays.
struct CellLengths {
  int64_t typical, longest;
};
inline constexpr CellLengths shortCells[] = {
    {100, 512}, {20, 28}, {10, 14}, {5, 7}};
inline constexpr int64_t mostOpsCopiedForShortCells = 400;
/// The same for cells that are known to be short, whose map is not kept.
inline constexpr int64_t mostOpsForShortCells = 2000;

/// What the choice of how many registers' worth of lanes to run depends on.
struct LoopProfile {
  enum class Kind { Map, Reduction, Count, Ordered };
  Kind kind;
  /// In the whole body, and in its costliest innermost loop.
  int64_t instructions = 0, innerInstructions = 0;
  /// The most vectors that a loop carries from step to step.
  int64_t carriedVectors = 0;
  bool hasDivergentWhile = false, hasScratch = false, hasNarrowAtoms = false;
};
/// A float minimum or maximum in a loop counts so, for the registers it takes.
inline constexpr int64_t floatExtreme = 16;
/// Enough to hide the latency of a chain of steps, and few enough that the
/// chain's state fits in the registers.
int64_t chooseUnrolling(const Machine &machine, const LoopProfile &loop);

//===----------------------------------------------------------------------===//
// GPUs
//===----------------------------------------------------------------------===//

/// One thread makes a reduction, or stores a cell, of up to this size.
inline constexpr int64_t mostItemsInThread = 32, mostElementsInThread = 16;
/// How many items each thread of a warp or a block takes from one chunk.
inline constexpr int64_t itemsPerThread = 64;
/// Copying so many elements to a device takes about as long as a launch.
inline constexpr int64_t elementsPerLaunch = 1 << 12;
/// So many threads keep a device busy.
inline constexpr int64_t busyThreads = 1 << 18;
/// The ops that inlining may add to a nest, and that a kernel may have.
inline constexpr int64_t mostOpsInlinedInNest = 4000, mostKernelOps = 20000;

} // namespace cost
} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_COSTMODEL_H
