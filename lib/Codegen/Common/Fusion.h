//===- Fusion.h - The steps of fusion ---------------------------*- C++ -*-===//
//
// Each step returns whether it changed the function, and may leave dead ops.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_CODEGEN_COMMON_FUSION_H
#define REMORA_CODEGEN_COMMON_FUSION_H

#include "remora/Codegen/Common/LoopBuilder.h"

namespace remora::nest {

bool simplifyIndices(mlir::Region &body);
bool inlineViews(mlir::Region &body);
bool unrollShortLoops(mlir::Region &body);
bool expandShortSorts(mlir::Region &body);
bool mergeReductions(mlir::Region &body);
bool fuseProducers(mlir::Region &body);
bool hoistInvariants(mlir::Region &body);
bool distributeContractions(mlir::Region &body);
/// Inlines only the views that neither add nor multiply floats.
bool inlineMoves(mlir::Region &body);
bool moveProductsToSums(mlir::Region &body);
bool fuseProductsWithSums(mlir::Region &body);

bool hasProducts(mlir::Region &body);
/// `sum` with nothing left to decide, if it is a copy of a reduction's
/// addition.
mlir::Value settleSum(mlir::Value sum);
void inlineRead(ReadOp read, BuildOp build);

/// Whether an element of `build` costs about what loading it would.
bool isView(BuildOp build);
/// Whether `columns` reduces items that read one array which varies only with
/// it, and one which varies only with `rows`.
bool isContraction(BuildOp rows, BuildOp columns);
int64_t countOps(mlir::Operation *op);

template <typename Op>
llvm::SmallVector<Op> collect(mlir::Region &body) {
  llvm::SmallVector<Op> ops;
  body.walk([&](Op op) { ops.push_back(op); });
  return ops;
}

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_FUSION_H
