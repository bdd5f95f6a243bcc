//===- Ops.cpp - Verifiers, folders and queries ---------------------------===//

#include "remora/Codegen/Common/LoopBuilder.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;

namespace remora::nest {

Type getArrayType(Type element, unsigned rank) {
  if (rank == 0)
    return element;
  return RankedTensorType::get(SmallVector<int64_t>(rank, ShapedType::kDynamic),
                               element);
}

unsigned getRank(Type type) {
  auto tensor = dyn_cast<RankedTensorType>(type);
  return tensor ? tensor.getRank() : 0;
}

int64_t getElementSize(Type element) {
  return element.isIntOrFloat()
             ? llvm::divideCeil(element.getIntOrFloatBitWidth(), 8)
             : 8;
}

std::optional<LoopRange> getLoopRange(Region &region) {
  Operation *op = region.getParentOp();
  if (region.getRegionNumber() != 0)
    return std::nullopt;
  if (isa<BuildOp, ScanOp, FilterOp, TasksOp>(op))
    return LoopRange{region.getArgument(0), {}, op->getOperand(0)};
  if (isa<ReduceOp, ParallelOp, PrefixOp, CompressOp, scf::ForOp>(op))
    return LoopRange{region.getArgument(0), op->getOperand(0),
                     op->getOperand(1)};
  return std::nullopt;
}

bool isLoop(Operation *op) {
  return op->getNumRegions() != 0 && !isa<scf::IfOp, FunctionOpInterface>(op);
}

bool containsLoop(Region &region) {
  return region
      .walk<WalkOrder::PreOrder>([](Operation *op) {
        return isLoop(op) ? WalkResult::interrupt() : WalkResult::advance();
      })
      .wasInterrupted();
}

void forEachInput(Operation *op, function_ref<void(Value)> visit) {
  llvm::for_each(op->getOperands(), visit);
  visitUsedValuesDefinedAbove(op->getRegions(),
                              [&](OpOperand *use) { visit(use->get()); });
}

DenseSet<Value> findDependents(Value index) {
  DenseSet<Value> dependents{index};
  Operation *scope = index.getParentRegion()->getParentOp();
  Values pending{index};
  auto mark = [&](ValueRange values) {
    for (Value value : values)
      if (dependents.insert(value).second)
        pending.push_back(value);
  };
  while (!pending.empty())
    for (Operation *user : pending.pop_back_val().getUsers()) {
      for (Region &region : user->getRegions())
        mark(region.getArguments());
      for (Operation *op = user; op != scope; op = op->getParentOp()) {
        mark(op->getResults());
        if (isa<scf::ForOp, scf::WhileOp>(op))
          for (Region &region : op->getRegions())
            mark(region.getArguments().drop_front(isa<scf::ForOp>(op)));
      }
    }
  return dependents;
}

InsertOp findUpdateInPlace(scf::ForOp loop, BlockArgument carried) {
  auto insert =
      loop.getTiedLoopYieldedValue(carried)->get().getDefiningOp<InsertOp>();
  if (!insert || insert.getArray() != carried || !insert->hasOneUse() ||
      insert->getBlock() != loop.getBody())
    return nullptr;
  for (Operation *user : carried.getUsers())
    if (user != insert &&
        (!isa<ReadOp>(user) ||
         !loop.getBody()->findAncestorOpInBlock(*user)->isBeforeInBlock(
             insert)))
      return nullptr;
  return insert;
}

static LogicalResult verifyRegion(Region &region, TypeRange arguments,
                                  TypeRange results) {
  auto yield = region.front().empty()
                   ? nullptr
                   : dyn_cast<YieldOp>(region.front().back());
  if (yield && llvm::equal(region.getArgumentTypes(), arguments) &&
      llvm::equal(yield.getOperandTypes(), results))
    return success();
  return region.getParentOp()->emitOpError()
         << "expects region " << region.getRegionNumber() << " to take ("
         << arguments << ") and yield (" << results << ")";
}

LogicalResult ReduceOp::verify() {
  if (!llvm::equal(getInits().getTypes(), getResultTypes()))
    return emitOpError("expects an init of the type of each result");
  Values operands = concatenate(getInits(), getInits());
  if (failed(verifyRegion(getItem(), getUpper().getType(), getResultTypes())))
    return failure();
  return verifyRegion(getCombine(), ValueRange(operands), getResultTypes());
}

LogicalResult CheckOp::canonicalize(CheckOp op, PatternRewriter &rewriter) {
  if (!matchPattern(op.getCondition(), m_One()))
    return failure();
  rewriter.eraseOp(op);
  return success();
}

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

ValueRange BuildOp::getCells() { return getYielded(getBody()); }

ValueRange BuildOp::getExtentsOfCell(unsigned result) {
  unsigned start = 0;
  for (Value earlier : getResults().take_front(result))
    start += getRank(earlier.getType()) - 1;
  return getCellExtents().slice(start, getRank(getType(result)) - 1);
}

LogicalResult BuildOp::verify() {
  SmallVector<Type> cells;
  unsigned extents = 0;
  for (Type type : getResultTypes()) {
    if (getRank(type) == 0)
      return emitOpError("expects results of rank 1 or more");
    cells.push_back(
        getArrayType(getElementTypeOrSelf(type), getRank(type) - 1));
    extents += getRank(type) - 1;
  }
  if (extents != getCellExtents().size())
    return emitOpError("expects ") << extents << " cell extents";
  return verifyRegion(getBody(), getExtent().getType(), cells);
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
                      op.getExtent(), extents);
  Operation *yield = op.getBody().front().getTerminator();
  rewriter.modifyOpInPlace(yield, [&] { yield->setOperands(cells); });
  rewriter.inlineRegionBefore(op.getBody(), smaller.getBody(),
                              smaller.getBody().end());
  rewriter.replaceAllUsesWith(used, smaller.getResults());
  rewriter.eraseOp(op);
  return success();
}

LogicalResult ReadOp::verify() {
  if (getIndices().size() != getRank(getArray().getType()))
    return emitOpError("expects an index for each axis");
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

LogicalResult UnpackOp::fold(FoldAdaptor,
                             SmallVectorImpl<OpFoldResult> &results) {
  auto pack = getHandle().getDefiningOp<PackOp>();
  // A `nest.length` needs its vector to be in an object.
  if (!pack || getNumResults() == 0 ||
      llvm::any_of(getResultTypes(), llvm::IsaPred<TensorType>))
    return failure();
  ValueRange packed = pack.getValues().take_front(getNumResults());
  if (!llvm::equal(packed.getTypes(), getResultTypes()))
    return failure();
  llvm::append_range(results, packed);
  return success();
}

} // namespace remora::nest
