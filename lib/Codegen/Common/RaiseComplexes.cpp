//===- RaiseComplexes.cpp - The complexes of an entry, as parts -----------===//
//
// Complexes come only as an entry's arguments and results, with the ops that
// split and join them. Here each is a last axis of 2 reals, as it is in memory.
//
//===----------------------------------------------------------------------===//

#include "Raiser.h"
#include "mlir/Dialect/Complex/IR/Complex.h"

using namespace mlir;

namespace remora::nest {

bool hasComplexElements(Type type) {
  auto complex = dyn_cast<ComplexType>(getElementTypeOrSelf(type));
  return complex &&
         (complex.getElementType().isF32() || complex.getElementType().isF64());
}

Type getTypeOfParts(Type complexes) {
  return getArrayType(
      cast<ComplexType>(getElementTypeOrSelf(complexes)).getElementType(),
      getRank(complexes) + 1);
}

/// Whether `op` writes each element of its one result once, without reading it.
static bool isPlainMap(linalg::LinalgOp op) {
  return op.hasPureTensorSemantics() && op->getNumResults() == 1 &&
         op.getIndexingMapsArray().back().isIdentity() &&
         !op.hasIndexSemantics() &&
         op.getBlock()->getArguments().back().use_empty();
}

Raiser::Arrays Raiser::raiseComplexOp(Operation &op) {
  Value two = builder.constant(2);
  auto readPart = [&](const Array &array, ValueRange position, int64_t part) {
    return read(array, concatenate(position, builder.constant(part)));
  };
  auto readElement = [&](Value tensor, ValueRange position) -> Array {
    Array array = get(tensor);
    if (!hasComplexElements(tensor.getType()))
      return {read(array, position)};
    return stackAll(
        Values{readPart(array, position, 0), readPart(array, position, 1)}, 2);
  };
  auto raiseMap = [&](linalg::LinalgOp map) {
    bool joins = hasComplexElements(op.getResult(0).getType());
    Values extents = get(map.getDpsInits()[0]).extents;
    ValueRange frame = ValueRange(extents).drop_back(joins);
    auto computeCell = [&](ValueRange indices) {
      Arrays elements;
      for (OpOperand *input : map.getDpsInputOperands())
        elements.push_back(readElement(
            input->get(),
            llvm::map_to_vector(
                map.getMatchingIndexingMap(input).getResults(),
                [&](AffineExpr index) { return evaluate(index, indices); })));
      return Values{raiseBlock(*map.getBlock(), elements)[0].value};
    };
    return Array{builder.build(frame, Values(joins, two), computeCell)[0],
                 extents};
  };

  if (auto map = dyn_cast<linalg::LinalgOp>(op); map && isPlainMap(map))
    return {raiseMap(map)};
  if (isa<complex::ReOp, complex::ImOp>(op))
    return {{readPart(get(op.getOperand(0)), {}, isa<complex::ImOp>(op))}};
  if (isa<complex::CreateOp>(op))
    return {stackAll(getScalars(op.getOperands()), 2)};
  if (auto extract = dyn_cast<tensor::ExtractOp>(op))
    return {readElement(extract.getTensor(), getScalars(extract.getIndices()))};
  if (isa<tensor::CastOp>(op) ||
      (isa<tensor::FromElementsOp>(op) && !getRank(op.getResult(0).getType())))
    return {get(op.getOperand(0))};
  if (auto empty = dyn_cast<tensor::EmptyOp>(op)) {
    Values extents =
        llvm::map_to_vector(empty.getMixedSizes(),
                            [&](OpFoldResult size) { return getScalar(size); });
    extents.push_back(two);
    return {{EmptyOp::create(builder, getTypeOfParts(empty.getType()), extents),
             extents}};
  }
  return reject(op);
}

} // namespace remora::nest
