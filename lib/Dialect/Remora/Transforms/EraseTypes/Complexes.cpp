//===- Complexes.cpp - Splitting and joining complexes --------------------===//

#include "Complexes.h"
#include "Builders.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Complex/IR/Complex.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Values erasure::eraseOnComplexes(ErasureState &state, ComputeOp op) {
  ImplicitLocOpBuilder &builder = state.builder;
  Values parts = state.values.getDirect(op.getArguments());
  std::optional<Atom> target = op.getPrimitive().target;
  if (!target)
    return applyToComplexes(builder, op.getPrimitive().id, parts);
  Atom from = *asBaseAtom(getArrayType(op.getArguments()[0]).getAtom());
  Type element = getRealType(op.getType().getAtom());
  for (Value &part : parts)
    part = ScalarOp::create(builder, element,
                            getConversion(getRealAtom(*target)).name,
                            StringRef(getName(getRealAtom(from))), part);
  if (!isComplex(from))
    parts.push_back(
        arith::ConstantOp::create(builder, builder.getZeroAttr(element)));
  return parts;
}

Values erasure::mapElements(ErasureState &state, ValueRange sources,
                            ArrayRef<Leaf> results,
                            function_ref<Values(ValueRange)> body) {
  ImplicitLocOpBuilder &builder = state.builder;
  size_t rank = results[0].shape.size();
  if (rank == 0)
    return body(sources);
  Values inits;
  for (const Leaf &leaf : results)
    inits.push_back(state.arrays.createEmpty(leaf));
  auto generic = linalg::GenericOp::create(
      builder, ValueRange(inits).getTypes(), sources, inits,
      SmallVector(sources.size() + inits.size(),
                  builder.getMultiDimIdentityMap(rank)),
      SmallVector(rank, utils::IteratorType::parallel),
      [&](OpBuilder &, Location, ValueRange elements) {
        linalg::YieldOp::create(builder,
                                body(elements.take_front(sources.size())));
      });
  return generic.getResults();
}

std::array<DenseElementsAttr, 2>
erasure::splitComplexes(DenseElementsAttr constant) {
  SmallVector<APFloat> reals, imaginaries;
  for (const std::complex<APFloat> &number :
       constant.getValues<std::complex<APFloat>>()) {
    reals.push_back(number.real());
    imaginaries.push_back(number.imag());
  }
  ShapedType type =
      constant.getType().clone(getRealType(constant.getElementType()));
  return {DenseElementsAttr::get(type, reals),
          DenseElementsAttr::get(type, imaginaries)};
}

Values erasure::splitComplexes(ErasureState &state, Value whole,
                               ArrayType type) {
  // One map for each part, so that each can fuse with its readers.
  Leaf leaf = state.arrays.getLeaves(type)[0];
  Values parts = mapElements(state, whole, leaf, [&](ValueRange number) {
    return Values{complex::ReOp::create(state.builder, number[0])};
  });
  parts.append(mapElements(state, whole, leaf, [&](ValueRange number) {
    return Values{complex::ImOp::create(state.builder, number[0])};
  }));
  return parts;
}

Value erasure::joinComplexes(ErasureState &state, Value array) {
  ArrayType type = getArrayType(array);
  return mapElements(state, state.values.getDirect(array),
                     Leaf{type.getAtom(), type.getShape()},
                     [&](ValueRange parts) {
                       return Values{complex::CreateOp::create(
                           state.builder, type.getAtom(), parts[0], parts[1])};
                     })[0];
}

Values erasure::splitInterleaved(ErasureState &state, Value vector) {
  ImplicitLocOpBuilder &builder = state.builder;
  OpFoldResult stride = builder.getIndexAttr(2);
  OpFoldResult length =
      arith::DivUIOp::create(builder, tensor::DimOp::create(builder, vector, 0),
                             state.indices.createIndex(2))
          .getResult();
  Values parts;
  for (int64_t first : {0, 1})
    parts.push_back(tensor::ExtractSliceOp::create(
        builder, vector, OpFoldResult(builder.getIndexAttr(first)), length,
        stride));
  return parts;
}
