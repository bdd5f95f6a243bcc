//===- Dialect.cpp - The nest dialect's generated code --------------------===//

#include "remora/Codegen/Common/Nest.h"

#include "mlir/IR/OpImplementation.h"

using namespace mlir;
using namespace remora::nest;

#include "remora/Codegen/Common/Dialect.cpp.inc"

#define GET_OP_CLASSES
#include "remora/Codegen/Common/Ops.cpp.inc"

void NestDialect::initialize() {
  addOperations<
#define GET_OP_LIST
#include "remora/Codegen/Common/Ops.cpp.inc"
      >();
}

Operation *NestDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                            Type type, Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}
