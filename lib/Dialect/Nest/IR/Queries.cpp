//===- Queries.cpp - What the code generators ask of the IR ---------------===//

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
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

/// The extents of the cells of one result, among those of all.
static ValueRange sliceCellExtents(Operation *op, ValueRange all,
                                   unsigned frameRank, unsigned result) {
  for (Value earlier : op->getResults().take_front(result))
    all = all.drop_front(getRank(earlier.getType()) - frameRank);
  return all.take_front(getRank(op->getResult(result).getType()) - frameRank);
}

ValueRange BuildOp::getCells() { return getYielded(getBody()); }

ValueRange BuildOp::getExtentsOfCell(unsigned result) {
  return sliceCellExtents(*this, getCellExtents(), 1, result);
}

ValueRange ScatterOp::getExtentsOfCell(unsigned result) {
  return sliceCellExtents(*this, getCellExtents(), 1, result);
}

ValueRange ContractOp::getExtentsOfCell(unsigned result) {
  return sliceCellExtents(*this, getCellExtents(), getFrame().size(), result);
}

Part InsertOp::getPart() {
  Part part;
  auto size = getSizes().begin();
  for (auto [axis, extent] : llvm::enumerate(getExtents())) {
    if (axis >= getIndices().size())
      part.push_back({{}, extent});
    else if (int64_t step = getSteps() ? (*getSteps())[axis] : 0)
      part.push_back({getIndices()[axis], *size++, step});
    else
      part.push_back({getIndices()[axis], {}});
  }
  return part;
}

Values getSizes(ArrayRef<Span> part) {
  Values sizes;
  for (const Span &span : part)
    if (span.size)
      sizes.push_back(span.size);
  return sizes;
}

SmallVector<int32_t> ContractOp::getBatch() {
  return llvm::filter_to_vector(llvm::seq<int32_t>(getFrame().size()),
                                [&](int32_t axis) {
                                  return axis != int32_t(getColumn()) &&
                                         !llvm::is_contained(getRows(), axis);
                                });
}

Values ContractOp::getExtents(ArrayRef<int32_t> axes) {
  return llvm::map_to_vector(
      axes, [&](int32_t axis) -> Value { return getFrame()[axis]; });
}

CountedLoop getCountedLoop(Region &region) {
  auto loop = dyn_cast<CountedLoop>(region.getParentOp());
  return loop && &loop.getLoopBody() == &region ? loop : CountedLoop();
}

std::optional<int64_t> getConstantLength(CountedLoop loop) {
  std::optional<int64_t> lower = loop.getLower()
                                     ? getConstantIntValue(loop.getLower())
                                     : 0,
                         upper = getConstantIntValue(loop.getUpper());
  int64_t length = 0;
  if (!lower || !upper || llvm::SubOverflow(*upper, *lower, length))
    return std::nullopt;
  return std::max<int64_t>(length, 0);
}

bool startsAtZero(CountedLoop loop) {
  return !loop.getLower() || isZeroInteger(loop.getLower());
}

bool isLoop(Operation *op) {
  return op->getNumRegions() &&
         isa<CountedLoop, LoopLikeOpInterface, ContractOp>(op);
}

bool addsFloats(Region &combine) {
  return holds<arith::AddFOp, math::FmaOp>(combine);
}

bool isComputableBefore(Value value, Operation *op, Value known) {
  SetVector<Value> needed;
  needed.insert(value);
  for (size_t next = 0; next < needed.size(); ++next) {
    if (needed[next] == known || !isDefinedIn(needed[next], op))
      continue;
    Operation *step = needed[next].getDefiningOp();
    if (!step || step->getNumRegions() || !isPure(step))
      return false;
    needed.insert_range(step->getOperands());
  }
  return true;
}

bool hasFixedRange(CountedLoop loop, Operation *outer) {
  return (!loop.getLower() || isComputableBefore(loop.getLower(), outer)) &&
         isComputableBefore(loop.getUpper(), outer);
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
    for (OpOperand &use : pending.pop_back_val().getUses()) {
      Operation *user = use.getOwner();
      // A loop's index does not depend on the state that it starts from.
      auto loop = dyn_cast<CountedLoop>(user);
      auto stepped = dyn_cast<scf::ForOp>(user);
      bool sparesIndex = loop && use.get() != loop.getLower() &&
                         use.get() != loop.getUpper() &&
                         !(stepped && use.get() == stepped.getStep());
      for (Region &region : user->getRegions())
        mark(region.getArguments().drop_front(sparesIndex &&
                                              &region == &loop.getLoopBody()));
      for (Operation *op = user; op != scope; op = op->getParentOp()) {
        mark(op->getResults());
        if (isa<scf::ForOp, scf::WhileOp>(op))
          for (Region &region : op->getRegions())
            mark(region.getArguments().drop_front(isa<scf::ForOp>(op)));
      }
    }
  return dependents;
}

bool forEachSource(Value value, function_ref<void(OpOperand &)> visit) {
  auto argument = dyn_cast<BlockArgument>(value);
  Operation *op =
      argument ? argument.getOwner()->getParentOp() : value.getDefiningOp();
  unsigned number = argument ? argument.getArgNumber()
                             : cast<OpResult>(value).getResultNumber();
  auto visitYielded = [&](unsigned region, unsigned position) {
    visit(op->getRegion(region).front().back().getOpOperand(position));
  };
  if (isa<arith::SelectOp>(op)) {
    visit(op->getOpOperand(1));
    visit(op->getOpOperand(2));
  } else if (isa<scf::IfOp>(op)) {
    visitYielded(0, number);
    visitYielded(1, number);
  } else if (auto loop = dyn_cast<scf::ForOp>(op);
             loop && value != loop.getInductionVar()) {
    number -= argument ? 1 : 0;
    visit(loop.getInitArgsMutable()[number]);
    visitYielded(0, number);
  } else if (!isa<scf::WhileOp>(op)) {
    return false;
  } else if (value.getParentRegion() == &op->getRegion(0)) {
    visit(op->getOpOperand(number));
    visitYielded(1, number);
  } else {
    visitYielded(0, number + 1);
  }
  return true;
}

TypedAttr findIdentity(Operation *op) {
  if (op->getNumResults() != 1 || !op->hasTrait<OpTrait::IsCommutative>())
    return nullptr;
  // Upstream's identity for this is 0.0, which would lose the sign of -0.0.
  if (isa<arith::AddFOp>(op))
    return FloatAttr::get(op->getResult(0).getType(), -0.0);
  return arith::getNeutralElement(op).value_or(nullptr);
}

Operation *findKnownOperator(Region &combine, unsigned number) {
  OperandRange results = getYielded(combine);
  Operation *op = results[number].getDefiningOp();
  Values operands = {combine.getArgument(number),
                     combine.getArgument(results.size() + number)};
  return op &&
                 std::ranges::is_permutation(Values(op->getOperands()),
                                             operands) &&
                 findIdentity(op)
             ? op
             : nullptr;
}

} // namespace remora::nest
