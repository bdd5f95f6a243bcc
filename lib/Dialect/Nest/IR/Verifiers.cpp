//===- Verifiers.cpp - What each op must satisfy --------------------------===//

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Support/Atoms.h"

using namespace mlir;

namespace remora::nest {

using Types = SmallVector<Type>;

static Types join(TypeRange first, TypeRange second) {
  Types all(first);
  llvm::append_range(all, second);
  return all;
}

static Types getIndexTypes(Operation *op, size_t count = 1) {
  return Types(count, IntegerType::get(op->getContext(), 64));
}

/// What `region` yields; nothing if it does not end in `nest.yield`.
static Types getYieldedTypes(Region &region) {
  Block &block = region.front();
  return !block.empty() && isa<YieldOp>(block.back())
             ? Types(block.back().getOperandTypes())
             : Types();
}

static LogicalResult verifyRegion(Region &region, StringRef name,
                                  TypeRange arguments, TypeRange results) {
  Block &block = region.front();
  if (!block.empty() && isa<YieldOp>(block.back()) &&
      llvm::equal(region.getArgumentTypes(), arguments) &&
      llvm::equal(getYieldedTypes(region), results))
    return success();
  return region.getParentOp()->emitOpError()
         << "expects " << name << " to take (" << arguments << ") and yield ("
         << results << ")";
}

static bool isElement(Type type) {
  return type.isSignlessIntOrFloat() || isHandle(type);
}

/// Items of scalar `parts`, and an operator on them.
static LogicalResult verifyItems(CombiningOp op, TypeRange parts) {
  if (parts.empty() || !llvm::all_of(parts, isElement))
    return op.emitOpError("expects items of one or more scalars");
  if (failed(verifyRegion(op.getItem(), "item", getIndexTypes(op), parts)))
    return failure();
  return verifyRegion(op.getCombine(), "combine", join(parts, parts), parts);
}

/// The types of the cells of the results, if `cellExtents` suits them.
static FailureOr<Types> verifyCells(Operation *op, unsigned frameRank,
                                    ValueRange cellExtents) {
  Types cells;
  unsigned extents = 0;
  for (Type type : op->getResultTypes()) {
    if (getRank(type) < frameRank)
      return op->emitOpError("expects results of rank ")
             << frameRank << " or more";
    cells.push_back(
        getArrayType(getElementTypeOrSelf(type), getRank(type) - frameRank));
    extents += getRank(type) - frameRank;
  }
  if (extents != cellExtents.size())
    return op->emitOpError("expects ") << extents << " cell extents";
  return cells;
}

static LogicalResult verifyExtents(Operation *op, Value array,
                                   ValueRange extents) {
  if (extents.empty() || extents.size() != getRank(array.getType()))
    return op->emitOpError("expects an extent for each axis");
  return success();
}

static LogicalResult verifyAtom(Operation *op, uint32_t number, Value array) {
  if (number >= atomTable.size() ||
      getSize(getRealAtom(Atom(number))) !=
          getElementSize(getElementTypeOrSelf(array)))
    return op->emitOpError("expects an atom that its elements hold");
  return success();
}

//===----------------------------------------------------------------------===//
// Ops of both forms
//===----------------------------------------------------------------------===//

LogicalResult YieldOp::verify() {
  Operation *parent = (*this)->getParentOp();
  if (!parent || parent->getDialect() != (*this)->getDialect())
    return emitOpError("expects to end a region of its own dialect");
  return success();
}

LogicalResult ReduceOp::verify() {
  if (!llvm::equal(getInits().getTypes(), getResultTypes()))
    return emitOpError("expects an init of the type of each result");
  if (std::optional<uint32_t> position = getPosition();
      position &&
      (*position >= getNumResults() || !getType(*position).isInteger(64)))
    return emitOpError("expects the position to be an i64 result");
  return verifyItems(*this, getResultTypes());
}

LogicalResult ContractOp::verify() {
  size_t rank = getFrame().size();
  if (getRows().empty() || getColumn() >= rank ||
      getBatch().size() + getRows().size() + 1 != rank)
    return emitOpError("expects rows and a column that are distinct axes");
  FailureOr<Types> cells = verifyCells(*this, rank, getCellExtents());
  if (failed(cells))
    return failure();
  Type total = getIdentity().getType();
  Types left = getYieldedTypes(getLeft()), right = getYieldedTypes(getRight());
  Types position = getIndexTypes(*this, rank + 1);
  if (left.empty() || right.empty() ||
      !llvm::all_of(join(left, right),
                    [](Type type) { return type.isSignlessIntOrFloat(); }))
    return emitOpError("expects numbers as operands on both sides");
  if (failed(verifyRegion(getLeft(), "left", position, left)) ||
      failed(verifyRegion(getRight(), "right", position, right)) ||
      failed(verifyRegion(getTerm(), "term", join(left, right), total)) ||
      failed(verifyRegion(getCombine(), "combine", {total, total}, total)) ||
      failed(verifyRegion(getFinish(), "finish",
                          join(getIndexTypes(*this, rank), total), *cells)))
    return failure();
  if (!getLeft().getArgument(getColumn()).use_empty())
    return emitOpError("expects left not to use the column");
  for (int32_t axis : getRows())
    if (!getRight().getArgument(axis).use_empty())
      return emitOpError("expects right not to use the rows");
  return success();
}

LogicalResult CountOp::verify() {
  if (getExtents().empty())
    return emitOpError("expects an extent");
  return success();
}

//===----------------------------------------------------------------------===//
// The array form
//===----------------------------------------------------------------------===//

LogicalResult BuildOp::verify() {
  FailureOr<Types> cells = verifyCells(*this, 1, getCellExtents());
  if (failed(cells))
    return failure();
  return verifyRegion(getBody(), "body", getIndexTypes(*this), *cells);
}

LogicalResult StackOp::verify() {
  FailureOr<Types> cell = verifyCells(*this, 1, getCellExtents());
  if (failed(cell))
    return failure();
  if (getCells().empty() ||
      !llvm::all_equal(join(*cell, getCells().getTypes())))
    return emitOpError("expects one or more cells of its result");
  return success();
}

LogicalResult TableOp::verify() {
  ShapedType elements = getElements().getShapedType();
  if (getType() != getArrayType(elements.getElementType(), elements.getRank()))
    return emitOpError("expects a result with its elements' type and rank");
  return success();
}

LogicalResult EmptyOp::verify() {
  return verifyExtents(*this, getResult(), getExtents());
}

LogicalResult ReadOp::verify() {
  return verifyExtents(*this, getArray(), getExtents());
}

LogicalResult InsertOp::verify() {
  if (failed(verifyExtents(*this, getArray(), getExtents())))
    return failure();
  size_t rank = getExtents().size(), leading = getIndices().size();
  ArrayRef<int64_t> steps = getSteps().value_or(ArrayRef<int64_t>());
  if ((getSteps() && steps.size() != leading) ||
      llvm::any_of(steps, [](int64_t step) { return step < 0; }) ||
      steps.size() - llvm::count(steps, 0) != getSizes().size())
    return emitOpError("expects a natural step for each index, and a size for "
                       "each positive step");
  if (leading == 0 || leading > rank ||
      getCell().getType() != getArrayType(getElementTypeOrSelf(getArray()),
                                          rank - leading + getSizes().size()))
    return emitOpError("expects a cell of the array at its indices");
  return success();
}

LogicalResult ScanOp::verify() {
  Types parts = getIdentities().empty() ? getYieldedTypes(getItem())
                                        : Types(getIdentities().getTypes());
  auto holdsPart = [](Type result, Type part) {
    return result == getArrayType(part, 1);
  };
  if (failed(verifyItems(*this, parts)))
    return failure();
  if (!llvm::equal(getResultTypes(),
                   ArrayRef(parts).take_front(getNumResults()), holdsPart))
    return emitOpError("expects a vector of each leading part");
  return success();
}

LogicalResult FilterOp::verify() {
  Types yielded = {IntegerType::get(getContext(), 1)};
  for (Type array : getArrays().getTypes()) {
    if (getRank(array) != 1)
      return emitOpError("expects vectors as results");
    yielded.push_back(getElementTypeOrSelf(array));
  }
  return verifyRegion(getBody(), "body", getIndexTypes(*this), yielded);
}

LogicalResult ScatterOp::verify() {
  if (getNumResults() == 0 ||
      !llvm::equal(getDestinations().getTypes(), getResultTypes()))
    return emitOpError("expects a result of the type of each destination");
  FailureOr<Types> cells = verifyCells(*this, 1, getCellExtents());
  Types index = getIndexTypes(*this);
  if (failed(cells) ||
      failed(verifyRegion(getItem(), "item", index, join(index, *cells))))
    return failure();
  return verifyRegion(getCombine(), "combine", join(*cells, *cells), *cells);
}

LogicalResult LengthOp::verify() {
  if (getRank(getVector().getType()) != 1)
    return emitOpError("expects a vector");
  return success();
}

LogicalResult SortOp::verify() {
  Type element =
      getGrade() ? getIndexTypes(*this)[0] : getElementTypeOrSelf(getVector());
  if (getRank(getVector().getType()) != 1 ||
      getType() != getArrayType(element, 1))
    return emitOpError("expects a vector, and a vector of ")
           << element << " as the result";
  return verifyAtom(*this, getAtom(), getVector());
}

/// At an entry, a scalar is a vector with no extents.
static LogicalResult verifyEntryArray(Operation *op, Value array,
                                      ValueRange extents) {
  return extents.empty() && getRank(array.getType()) == 1
             ? success()
             : verifyExtents(op, array, extents);
}

LogicalResult InputOp::verify() {
  return verifyEntryArray(*this, getArray(), getExtents());
}

LogicalResult OutputOp::verify() {
  if (failed(verifyEntryArray(*this, getArray(), getExtents())))
    return failure();
  return verifyAtom(*this, getAtom(), getArray());
}

//===----------------------------------------------------------------------===//
// The buffer form
//===----------------------------------------------------------------------===//

LogicalResult ParallelOp::verify() {
  return verifyRegion(getBody(), "body", getIndexTypes(*this), {});
}

LogicalResult TasksOp::verify() {
  return verifyRegion(getBody(), "body", getIndexTypes(*this), {});
}

LogicalResult PrefixOp::verify() {
  Types parts(getInits().getTypes());
  if (getBuffers().size() > parts.size())
    return emitOpError("expects at most one buffer for each part");
  if ((!getBases().empty() && !llvm::equal(getBases().getTypes(), parts)) ||
      !llvm::equal(getBases().getTypes(), getResultTypes()))
    return emitOpError("expects a base and a result for each part, or none");
  return verifyItems(*this, parts);
}

LogicalResult CompressOp::verify() {
  Types yielded = getYieldedTypes(getBody());
  if (yielded.size() != 1 + getBuffers().size() || !yielded[0].isInteger(1))
    return emitOpError("expects a mask, then an item for each buffer");
  return verifyRegion(getBody(), "body", getIndexTypes(*this), yielded);
}

static LogicalResult verifyAccess(Operation *op, Type value, Value offset,
                                  Value mask) {
  auto lanes = dyn_cast<VectorType>(value);
  Type index = getIndexTypes(op)[0];
  if (!isElement(lanes ? lanes.getElementType() : value))
    return op->emitOpError("expects an element, or a vector of them");
  if (offset.getType() != index &&
      !(lanes && offset.getType() == lanes.clone(index)))
    return op->emitOpError("expects an i64 offset, or one for each lane");
  if (mask && !(lanes && mask.getType() == lanes.clone(IntegerType::get(
                                               op->getContext(), 1))))
    return op->emitOpError("expects a mask with an i1 for each lane");
  return success();
}

LogicalResult LoadOp::verify() {
  return verifyAccess(*this, getType(), getOffset(), getMask());
}

LogicalResult StoreOp::verify() {
  if (getCompress() && (!getMask() || isa<VectorType>(getOffset().getType())))
    return emitOpError("expects a mask and one offset, to compress");
  return verifyAccess(*this, getValue().getType(), getOffset(), getMask());
}

LogicalResult ScratchOp::verify() {
  if (!isElement(getElement()))
    return emitOpError("expects numbers or handles as elements");
  if (llvm::count_if((*this)->getUsers(), llvm::IsaPred<FreeOp>) != 1)
    return emitOpError("expects to be freed once");
  return success();
}

LogicalResult FreeOp::verify() {
  auto scratch = getBuffer().getDefiningOp<ScratchOp>();
  if (!scratch || scratch->getBlock() != (*this)->getBlock())
    return emitOpError("expects scratch memory of the same block");
  return success();
}

LogicalResult GlobalOp::verify() {
  if (!isa<DenseElementsAttr, StringAttr, FlatSymbolRefAttr>(getContents()))
    return emitOpError("expects elements, a string or a function's name");
  return success();
}

LogicalResult RuntimeOp::verify() {
  if (!getCallee().starts_with("remoraRt"))
    return emitOpError("expects a function of the runtime");
  if (!llvm::all_of(join(getArguments().getTypes(), (*this)->getResultTypes()),
                    isElement))
    return emitOpError("expects numbers and pointers only");
  return success();
}

LogicalResult PollOp::verify() {
  if (!(*this)->getParentOfType<FunctionOpInterface>())
    return emitOpError("expects a function to return from");
  return success();
}

} // namespace remora::nest
