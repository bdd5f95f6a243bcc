//===- Folders.cpp - Folders and canonicalisers ---------------------------===//

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

OpFoldResult CountOp::fold(FoldAdaptor adaptor) {
  int64_t product = 1;
  bool overflowed = false;
  Values unknown;
  for (auto [value, attribute] :
       llvm::zip(getExtents(), adaptor.getExtents())) {
    auto extent = dyn_cast_if_present<IntegerAttr>(attribute);
    if (!extent)
      unknown.push_back(value);
    else if (extent.getInt() == 0)
      return extent;
    else
      overflowed |= llvm::MulOverflow(product, extent.getInt(), product) != 0;
  }
  if (unknown.empty())
    return IntegerAttr::get(getType(), overflowed ? -1 : product);
  if (unknown.size() == 1 && product == 1 && !overflowed)
    return unknown.front();
  return {};
}

/// Drops the results that nothing uses.
LogicalResult BuildOp::canonicalize(BuildOp op, PatternRewriter &rewriter) {
  Values used, cells, extents;
  for (OpResult result : op->getOpResults()) {
    if (result.use_empty())
      continue;
    used.push_back(result);
    cells.push_back(op.getCells()[result.getResultNumber()]);
    llvm::append_range(extents, op.getExtentsOfCell(result.getResultNumber()));
  }
  if (used.size() == op.getNumResults())
    return failure();
  auto smaller =
      BuildOp::create(rewriter, op.getLoc(), TypeRange(ValueRange(used)),
                      op.getExtent(), extents, op.getKept());
  Operation *yield = op.getBody().front().getTerminator();
  rewriter.modifyOpInPlace(yield, [&] { yield->setOperands(cells); });
  rewriter.inlineRegionBefore(op.getBody(), smaller.getBody(),
                              smaller.getBody().end());
  rewriter.replaceAllUsesWith(used, smaller.getResults());
  rewriter.eraseOp(op);
  return success();
}

static Value readTable(LoopBuilder &builder, ElementsAttr table,
                       ValueRange indices) {
  SmallVector<uint64_t> position;
  for (Value index : indices)
    position.push_back(
        table.isSplat() ? 0 : getConstantIntValue(index).value_or(-1));
  if (!table.isValidIndex(position))
    return {};
  return arith::ConstantOp::create(
      builder, cast<TypedAttr>(table.getValues<Attribute>()[position]));
}

static Value readStack(LoopBuilder &builder, StackOp stack, ReadOp read) {
  constexpr size_t maxSelects = 8;
  ValueRange cells = stack.getCells();
  Value index = read.getIndices().front();
  if (std::optional<int64_t> position = getConstantIntValue(index)) {
    if (uint64_t(*position) >= cells.size())
      return {};
    return builder.read(cells[*position], read.getIndices().drop_front(),
                        read.getExtents().drop_front());
  }
  // Small cells stay in registers, even when the index is not known.
  auto isInRegisters = [](Value cell) {
    return getRank(cell.getType()) == 0 || cell.getDefiningOp<StackOp>();
  };
  if (cells.size() > maxSelects || read.getIndices().size() > 2 ||
      !llvm::all_of(cells, isInRegisters))
    return {};
  Value chosen;
  for (auto [position, cell] : llvm::enumerate(cells)) {
    Value element = builder.read(cell, read.getIndices().drop_front(),
                                 read.getExtents().drop_front());
    chosen =
        chosen
            ? builder.select(builder.equal(index, builder.constant(position)),
                             element, chosen)
            : element;
  }
  return chosen;
}

LogicalResult ReadOp::canonicalize(ReadOp op, PatternRewriter &rewriter) {
  LoopBuilder builder(op.getLoc(), rewriter);
  Value element;
  if (auto table = op.getArray().getDefiningOp<TableOp>())
    element = readTable(builder, table.getElements(), op.getIndices());
  else if (auto stack = op.getArray().getDefiningOp<StackOp>())
    element = readStack(builder, stack, op);
  else if (op.getArray().getDefiningOp<EmptyOp>())
    element = builder.placeholder(op.getType());
  if (!element)
    return failure();
  rewriter.replaceOp(op, element);
  return success();
}

} // namespace remora::nest
