//===- LoopOps.cpp - Verifiers of the loops -------------------------------===//

#include "remora/Dialect/RemoraExt/IR/RemoraExt.h"

#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace remora::ext;

static SmallVector<Type> getItemTypes(ValueRange tensors) {
  return llvm::map_to_vector(tensors.getTypes(), [](Type type) -> Type {
    auto tensor = cast<RankedTensorType>(type);
    return tensor.getRank() == 1 ? tensor.getElementType()
                                 : tensor.clone(tensor.getShape().drop_front());
  });
}

/// Whether the types are equal, but for extents that only one of them knows.
static bool areCompatible(TypeRange left, TypeRange right) {
  return llvm::equal(left, right, [](Type a, Type b) {
    return getElementTypeOrSelf(a) == getElementTypeOrSelf(b) &&
           succeeded(verifyCompatibleShape(a, b));
  });
}

static LogicalResult verifyOperator(Region &combine, ValueRange inputs) {
  Operation *op = combine.getParentOp();
  if (inputs.empty())
    return op->emitOpError("expects an input");
  SmallVector<Type> item = getItemTypes(inputs), pair = item;
  pair.append(item);
  auto yield = combine.front().empty()
                   ? nullptr
                   : dyn_cast<YieldOp>(combine.front().back());
  if (!yield || !areCompatible(combine.getArgumentTypes(), pair) ||
      !areCompatible(yield.getOperandTypes(), item))
    return op->emitOpError("expects an operator that takes two items of (")
           << item << ") and yields one";
  return success();
}

LogicalResult ReduceOp::verify() {
  if (!areCompatible(getSeeds().getTypes(), getItemTypes(getInputs())) ||
      !llvm::equal(getSeeds().getTypes(), getResultTypes()))
    return emitOpError("expects seeds and results that are like an item");
  return verifyOperator(getCombine(), getInputs());
}

LogicalResult ScanOp::verify() {
  if (!areCompatible(getInits().getTypes(), getInputs().getTypes()) ||
      !llvm::equal(getInits().getTypes(), getResultTypes()))
    return emitOpError("expects inits and results that are like the inputs");
  if (!areCompatible(getAccumulators().getTypes(), getItemTypes(getInputs())))
    return emitOpError("expects accumulators that are like an item");
  return verifyOperator(getCombine(), getInputs());
}

LogicalResult ScatterOp::verify() {
  if (!llvm::equal(getDestinations().getTypes(), getResultTypes()))
    return emitOpError("expects results of the destinations' types");
  if (!areCompatible(getItemTypes(getDestinations()),
                     getItemTypes(getInputs())))
    return emitOpError("expects inputs and destinations with like items");
  return verifyOperator(getCombine(), getInputs());
}

LogicalResult FilterOp::verify() {
  auto keeps = [](Type input, Type kept) {
    return kept == cast<RankedTensorType>(input).clone({ShapedType::kDynamic});
  };
  if (!llvm::equal(getInputs().getTypes(), getKept().getTypes(), keeps))
    return emitOpError("expects a result of dynamic length for each input");
  return success();
}
