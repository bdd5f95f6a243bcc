//===- Dialect.cpp - The remora_ext dialect's generated code --------------===//

#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/OpImplementation.h"

using namespace mlir;
using namespace remora::ext;

#include "remora/Dialect/RemoraExt/IR/Dialect.cpp.inc"

#define GET_OP_CLASSES
#include "remora/Dialect/RemoraExt/IR/Ops.cpp.inc"

void RemoraExtDialect::initialize() {
  addOperations<
#define GET_OP_LIST
#include "remora/Dialect/RemoraExt/IR/Ops.cpp.inc"
      >();
}
