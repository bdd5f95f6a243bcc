//===- IterationOps.cpp - Verifiers of explicit iteration -----------------===//

#include "remora/Dialect/Remora/IR/IterationOps.h"
#include "RuleChecker.h"
#include "mlir/IR/Builders.h"

using namespace mlir;
using namespace remora;

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/IterationOps.cpp.inc"

void RemoraDialect::registerIterationOps() { addOperations<MapOp, RepOp>(); }

LogicalResult MapOp::verify() {
  RuleChecker check{*this, "T-Map"};
  Block &block = getBody().front();
  if (block.empty() || !isa<YieldOp>(block.back()) || getNumResults() == 0)
    return check("the region must yield an array");
  auto expectCells = [&](StringRef what, TypeRange arrays, TypeRange cells) {
    if (arrays.size() != cells.size() ||
        !llvm::all_of(cells, llvm::IsaPred<ArrayType>))
      return check("the region needs one cell for " + what);
    for (auto [array, cell] : llvm::zip(arrays, cells))
      if (failed(check.expect(
              what, array,
              cast<ArrayType>(cell).inFrame(getFrame().getValue()))))
        return failure();
    return success();
  };
  if (failed(expectCells("an operand", getOperandTypes(),
                         block.getArgumentTypes())))
    return failure();
  return expectCells("a result", getResultTypes(),
                     block.back().getOperandTypes());
}

static ArrayType getReplicatedType(ArrayType array, const Shape &frame,
                                   const Shape &expansion) {
  return ArrayType::get(array.getAtom(),
                        frame + expansion +
                            array.getShape().dropFront(frame.size()));
}

void RepOp::build(OpBuilder &builder, OperationState &state, Value array,
                  const Shape &frame, const Shape &expansion) {
  build(builder, state,
        getReplicatedType(getArrayType(array), frame, expansion), array,
        ShapeAttr::get(builder.getContext(), frame),
        ShapeAttr::get(builder.getContext(), expansion));
}

LogicalResult RepOp::verify() {
  RuleChecker check{*this, "T-Rep"};
  const Shape &frame = getFrame().getValue();
  ArrayType array = getArray().getType();
  if (!array.getShape().startsWith(frame))
    return check(toSource(array) + " does not start with " + toSource(frame));
  return check.expectResult(
      getReplicatedType(array, frame, getExpansion().getValue()));
}
