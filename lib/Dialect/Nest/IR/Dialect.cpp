//===- Dialect.cpp - The nest dialect's generated code --------------------===//

#include "remora/Dialect/Nest/IR/Nest.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/OpImplementation.h"

using namespace mlir;
using namespace remora::nest;

#include "remora/Dialect/Nest/IR/Dialect.cpp.inc"
#include "remora/Dialect/Nest/IR/Interfaces.cpp.inc"

#define GET_OP_CLASSES
#include "remora/Dialect/Nest/IR/Ops.cpp.inc"

namespace {
struct CountedFor : CountedLoop::ExternalModel<CountedFor, scf::ForOp> {
  Region &getLoopBody(Operation *op) const {
    return cast<scf::ForOp>(op).getRegion();
  }
  Value getLower(Operation *op) const {
    return cast<scf::ForOp>(op).getLowerBound();
  }
  Value getUpper(Operation *op) const {
    return cast<scf::ForOp>(op).getUpperBound();
  }
};
} // namespace

void NestDialect::initialize() {
  scf::ForOp::attachInterface<CountedFor>(*getContext());
  addOperations<
#define GET_OP_LIST
#include "remora/Dialect/Nest/IR/Ops.cpp.inc"
      >();
}

Operation *NestDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                            Type type, Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}
