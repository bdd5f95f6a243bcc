//===- Ops.cpp - The generated parts of the core ops ----------------------===//

#include "remora/Dialect/Remora/IR/Ops.h"
#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "remora/Dialect/Remora/IR/ImplicitOps.h"

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/Ops.cpp.inc"

void remora::RemoraDialect::registerCoreOps() {
  addOperations<
#define GET_OP_LIST
#include "remora/Dialect/Remora/IR/Ops.cpp.inc"
      >();
  addOperations<EinsumOp, BroadcastOp, MarkOp>();
  addOperations<LetSizeOp, HideOp, CoerceOp, AtOp, SetOp, WithOp>();
}
