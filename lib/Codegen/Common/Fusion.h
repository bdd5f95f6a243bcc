//===- Fusion.h - The steps of fusion ---------------------------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_FUSION_H
#define REMORA_CODEGEN_COMMON_FUSION_H

#include "remora/Codegen/Common/CostModel.h"
#include "remora/Codegen/Common/Passes.h"
#include "remora/Codegen/Common/Steps.h"

namespace remora::nest {

// Each step returns whether it changed the function, and may leave dead ops.
bool simplifyIndices(mlir::Region &body, StepLog &log);
bool useChecks(mlir::Region &body, StepLog &log);
bool inlineViews(mlir::Region &body, StepLog &log);
/// Inlines only the views that neither add nor multiply floats.
bool inlineMoves(mlir::Region &body, StepLog &log);
bool moveProductsToSums(mlir::Region &body, StepLog &log);
bool fuseProductsWithSums(mlir::Region &body, StepLog &log);
bool unrollShortLoops(mlir::Region &body, StepLog &log);
bool expandShortScatters(mlir::Region &body, StepLog &log);
bool expandShortSorts(mlir::Region &body, StepLog &log);
bool joinReductions(mlir::Region &body, StepLog &log);
bool exchangeReductions(mlir::Region &body, StepLog &log);
bool mergeReductions(mlir::Region &body, StepLog &log);
bool fuseProducers(mlir::Region &body, StepLog &log);
bool hoistInvariants(mlir::Region &body, StepLog &log);
bool unswitchLoops(mlir::Region &body, StepLog &log);
bool hoistPlans(mlir::Region &body, StepLog &log);
bool findTriangles(mlir::Region &body, StepLog &log);
bool distributeContractions(mlir::Region &body, StepLog &log);
bool removeCarriedConstants(mlir::Region &body, StepLog &log);
/// Takes values from where they were packed, and not from the handle.
bool openPacks(mlir::Region &body, StepLog &log);
/// Drops the updates of an array that a loop carries and nothing reads.
bool removeUnreadUpdates(mlir::Region &body, StepLog &log);
bool fuseFilters(mlir::Region &body, StepLog &log);
bool chooseWholeArrays(mlir::Region &body, StepLog &log);
bool sinkUpdates(mlir::Region &body, StepLog &log);
bool updateCellsInPlace(mlir::Region &body, StepLog &log);
bool flattenNestedUpdates(mlir::Region &body, StepLog &log);
bool rebuildWithBorders(mlir::Region &body, StepLog &log);
bool readBeforeUpdates(mlir::Region &body, StepLog &log);
/// The first step, which needs branches as they were written.
void shareSlotsAtExits(mlir::Region &body, StepLog &log);
/// The last step, whose order of ops no simplification may disturb.
void placeUpdates(mlir::Region &body);

/// Makes a loop of the calls by which `function` calls itself last. Returns
/// whether there were any.
bool makeTailCallsLoops(mlir::func::FuncOp function);

/// Notes each update in a loop that copies its array, and why it must.
void explainCopies(mlir::Region &body, StepLog &log);
/// Notes why each array that is only read was not fused with its readers.
void explainArrays(mlir::Region &body, StepLog &log);

/// Whether an element of `build` costs about what loading it would.
Verdict<> checkView(BuildOp build);
inline bool isView(BuildOp build) { return bool(checkView(build)); }
/// Whether a sequential loop around `read` does better with `build` as an array
/// than with its work.
bool isBetterStored(BuildOp build, ReadOp read);
/// Whether running `op` once is as good as running it often.
bool onlyComputes(mlir::Operation &op);
/// Replaces a read of `build` by the work that gives that element.
void inlineRead(ReadOp read, BuildOp build);
/// The build that makes all the cells of `build`, if there is one.
BuildOp findInnerBuild(BuildOp build);
/// The element that a nest of builds gives for one result, with its indices
/// and extents. `value` is an array if the nest does not go down to scalars.
struct Element {
  mlir::Value value;
  Values indices, extents;
};
Element findElement(BuildOp build, unsigned result = 0);
/// The array that `value` is the element of, at the indices of `element`, if it
/// has the same extents and is made before `build`.
mlir::Value findArrayReadWhole(mlir::Value value, const Element &element,
                               BuildOp build);
/// Mark the reductions of a nest that was copied for each of two depths. The
/// shallow one is no contraction.
inline constexpr llvm::StringLiteral shallowMark = "nest.shallow",
                                     deepMark = "nest.deep";
/// Whether `columns` and `rows`, a map around it, would be a contraction if
/// nothing else were between them.
bool formContraction(BuildOp rows, BuildOp columns);
/// Whether the item of `reduce`, which is within `columns`, has the two kinds
/// of operand that a contraction's has, for some map around that.
bool hasContractionItem(ReduceOp reduce, BuildOp columns);
/// `sum` with nothing left to decide, if it is a copy of a reduction's
/// addition.
mlir::Value settleSum(mlir::Value sum);

template <typename Op>
llvm::SmallVector<Op> collect(mlir::Region &body) {
  llvm::SmallVector<Op> ops;
  body.walk([&](Op op) { ops.push_back(op); });
  return ops;
}

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_FUSION_H
