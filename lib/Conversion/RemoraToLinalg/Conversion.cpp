//===- Conversion.cpp - What the conversions share ------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

Value conversion::createIndex(LocBuilder &builder, int64_t constant) {
  return arith::ConstantIndexOp::create(builder, constant);
}

OpFoldResult conversion::getExtent(LocBuilder &builder, Value tensor,
                                   int64_t axis) {
  auto type = cast<RankedTensorType>(tensor.getType());
  if (!type.isDynamicDim(axis))
    return builder.getIndexAttr(type.getDimSize(axis));
  if (auto empty = tensor.getDefiningOp<tensor::EmptyOp>())
    return empty.getDynamicSize(axis);
  if (auto slice = tensor.getDefiningOp<tensor::ExtractSliceOp>())
    return slice.getSizes()[type.getDynamicDimIndex(axis)];
  if (auto rep = tensor.getDefiningOp<TensorRepOp>())
    return getExtent(builder, rep.getInit(), axis);
  if (auto producer = tensor.getDefiningOp<DestinationStyleOpInterface>())
    return getExtent(builder,
                     producer.getTiedOpOperand(cast<OpResult>(tensor))->get(),
                     axis);
  return builder.createOrFold<tensor::DimOp>(tensor, axis);
}

Value conversion::getLength(LocBuilder &builder, Value tensor) {
  return getValueOrCreateConstantIndexOp(builder, builder.getLoc(),
                                         getExtent(builder, tensor, 0));
}

/// The offset of the start of an axis. The verifier rejects a static offset
/// into an axis whose static length is 0.
static OpFoldResult getStart(LocBuilder &builder, Value tensor, int64_t axis) {
  if (cast<RankedTensorType>(tensor.getType()).getDimSize(axis) == 0)
    return createIndex(builder, 0);
  return builder.getIndexAttr(0);
}

Cells::Cells(LocBuilder &builder, Value tensor, int64_t frameRank)
    : type(frameRank ? getCellType(tensor.getType(), frameRank)
                     : tensor.getType()),
      sizes(frameRank, builder.getIndexAttr(1)),
      strides(getRank(tensor), builder.getIndexAttr(1)) {
  for (int64_t axis = frameRank; axis < getRank(tensor); ++axis) {
    cellOffsets.push_back(getStart(builder, tensor, axis));
    sizes.push_back(getExtent(builder, tensor, axis));
  }
}

Cells::Indices Cells::getOffsets(ValueRange position) const {
  Indices offsets(position.begin(), position.end());
  offsets.append(cellOffsets);
  return offsets;
}

Value Cells::read(LocBuilder &builder, Value tensor,
                  ValueRange position) const {
  if (position.empty())
    return tensor;
  if (cellOffsets.empty())
    return tensor::ExtractOp::create(builder, tensor, position);
  return tensor::ExtractSliceOp::create(builder, cast<RankedTensorType>(type),
                                        tensor, getOffsets(position), sizes,
                                        strides);
}

Value Cells::write(LocBuilder &builder, Value cell, Value tensor,
                   ValueRange position) const {
  if (cellOffsets.empty())
    return tensor::InsertOp::create(builder, cell, tensor, position);
  return tensor::InsertSliceOp::create(builder, cell, tensor,
                                       getOffsets(position), sizes, strides);
}

void Cells::writeInParallel(LocBuilder &builder, Value cell, Value tensor,
                            ValueRange position) const {
  tensor::ParallelInsertSliceOp::create(builder, cell, tensor,
                                        getOffsets(position), sizes, strides);
}

std::optional<Access> conversion::asIndexMap(Operation *op) {
  auto generic = dyn_cast_if_present<linalg::GenericOp>(op);
  if (!generic || op->getNumOperands() != 2 || op->getNumResults() != 1 ||
      getRank(op->getOperand(0)) == 0 ||
      generic.getBody()->front().getOperands() !=
          ValueRange(generic.getBody()->getArgument(0)) ||
      !llvm::hasSingleElement(*generic.getBody()))
    return std::nullopt;
  SmallVector<AffineMap> maps = generic.getIndexingMapsArray();
  if (!maps[0].isProjectedPermutation(/*allowZeroInResults=*/true) ||
      !maps[1].isIdentity())
    return std::nullopt;
  Access access{op->getOperand(0), {}};
  for (AffineExpr index : maps[0].getResults()) {
    auto loop = dyn_cast<AffineDimExpr>(index);
    access.loops.push_back(loop ? loop.getPosition() : Access::atZero);
  }
  return access;
}

Values conversion::createGeneric(LocBuilder &builder, ArrayRef<Access> inputs,
                                 ValueRange inits,
                                 function_ref<Values(ValueRange)> body) {
  unsigned rank = getRank(inits[0]);
  Values sources;
  SmallVector<AffineMap> maps;
  for (const Access &input : inputs) {
    sources.push_back(input.source);
    auto indices = llvm::map_to_vector(input.loops, [&](unsigned loop) {
      return loop == Access::atZero ? builder.getAffineConstantExpr(0)
                                    : builder.getAffineDimExpr(loop);
    });
    maps.push_back(AffineMap::get(rank, 0, indices, builder.getContext()));
  }
  maps.append(inits.size(), builder.getMultiDimIdentityMap(rank));
  auto generic = linalg::GenericOp::create(
      builder, inits.getTypes(), sources, inits, maps,
      SmallVector<utils::IteratorType>(rank, utils::IteratorType::parallel));

  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(&generic.getRegion());
  for (Type type : generic.getOperandTypes())
    block->addArgument(getElementTypeOrSelf(type), builder.getLoc());
  linalg::YieldOp::create(
      builder, body(block->getArguments().take_front(inputs.size())));
  return generic.getResults();
}

Values conversion::createPosition(LocBuilder &builder,
                                  ArrayRef<unsigned> loops) {
  Values position;
  for (unsigned loop : loops)
    position.push_back(linalg::IndexOp::create(builder, loop));
  return position;
}

Values conversion::inlineBody(LocBuilder &builder, Region &region,
                              ValueRange arguments) {
  Block &block = region.front();
  for (auto [parameter, argument] : llvm::zip(block.getArguments(), arguments))
    parameter.replaceAllUsesWith(argument);
  builder.getInsertionBlock()->getOperations().splice(
      builder.getInsertionPoint(), block.getOperations(), block.begin(),
      std::prev(block.end()));
  return block.back().getOperands();
}
