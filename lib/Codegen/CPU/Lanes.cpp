//===- Lanes.cpp - How values vary across the lanes of a vector -----------===//

#include "Lanes.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

bool usesLaneMemory(Operation &op) {
  auto isPerLane = [](Value buffer) {
    auto scratch = buffer.getDefiningOp<ScratchOp>();
    return scratch && scratch.getPerLane();
  };
  return llvm::any_of(op.getResults(), isPerLane) ||
         llvm::any_of(op.getOperands(), isPerLane);
}

LaneAnalysis::LaneAnalysis(Region &body) {
  set(body.getArgument(0), {1});
  addRegion(body);
}

void LaneAnalysis::addVarying(Region &region) {
  spread(region.getArguments(), region.getArguments(), /*always=*/true);
  for (Type type : region.getArgumentTypes())
    widestBits = std::max(widestBits, 8 * getElementSize(type));
  addRegion(region);
}

void LaneAnalysis::set(Value value, LaneKind kind) {
  if (kind.isUniform())
    return;
  if (!value.getType().isIntOrFloat())
    obstacle = "its cells hold boxes, functions or arrays of their own";
  changes += !varies(value);
  kinds[value] = kind;
}

bool LaneAnalysis::anyVaries(ValueRange values) const {
  return llvm::any_of(values, [&](Value value) { return varies(value); });
}

bool LaneAnalysis::diverges(Operation *op) const {
  if (auto loop = dyn_cast<scf::WhileOp>(op))
    return varies(loop.getConditionOp().getCondition());
  if (auto branch = dyn_cast<scf::IfOp>(op))
    return varies(branch.getCondition());
  auto loop = cast<CountedLoop>(op);
  return varies(loop.getLower()) || varies(loop.getUpper());
}

bool LaneAnalysis::isComputable(Value value, unsigned depth) const {
  constexpr unsigned deepest = 6;
  if (get(value).stride)
    return true;
  Operation *op = value.getDefiningOp();
  return depth < deepest &&
         isa_and_present<arith::AddIOp, arith::SubIOp, arith::MulIOp>(op) &&
         llvm::all_of(
             op->getOperands(),
             [&](Value operand) { return isComputable(operand, depth + 1); });
}

void LaneAnalysis::spread(ValueRange from, ValueRange to, bool always) {
  for (auto [source, target] : llvm::zip(from, to))
    if (always || varies(source))
      set(target, LaneKind::getVarying());
}

void LaneAnalysis::addRegion(Region &region) {
  for (Operation &op : region.getOps())
    if (obstacle.empty() && !op.hasTrait<OpTrait::IsTerminator>())
      addOp(op);
}

LaneKind LaneAnalysis::classifyScalar(Operation &op) const {
  constexpr int64_t largestStride = 1 << 24;
  LaneKind varying = LaneKind::getVarying();
  if (op.getNumOperands() < 2 ||
      llvm::any_of(op.getOperands(),
                   [&](Value operand) { return !get(operand).stride; }))
    return varying;
  LaneKind a = get(op.getOperands().take_back(2)[0]),
           b = get(op.getOperands().back());
  bool isGuarded = a.isGuarded || b.isGuarded;
  if (auto compare = dyn_cast<arith::CmpIOp>(op)) {
    // An ordering that has one outcome at both ends has it in every lane.
    bool isOrdering = compare.getPredicate() != arith::CmpIPredicate::eq &&
                      compare.getPredicate() != arith::CmpIPredicate::ne;
    return isOrdering ? LaneKind{0, true} : varying;
  }
  if (!op.getResult(0).getType().isInteger(64))
    return varying;

  LaneKind kind = varying;
  if (isa<arith::AddIOp>(op))
    kind = {*a.stride + *b.stride, isGuarded};
  else if (isa<arith::SubIOp>(op))
    kind = {*a.stride - *b.stride, isGuarded};
  else if (isa<arith::SelectOp>(op) && a.stride == b.stride)
    kind = {a.stride, isGuarded || varies(op.getOperand(0))};
  else if (isa<arith::RemUIOp, arith::DivUIOp>(op) && a.stride == 1 &&
           b.isUniform())
    kind = {isa<arith::RemUIOp>(op) ? 1 : 0, true};
  else if (isa<arith::MinSIOp, arith::MaxSIOp>(op) &&
           a.isUniform() != b.isUniform())
    kind = {*a.stride + *b.stride, true};
  else if (isa<arith::MulIOp>(op) && a.stride == 0 && b.stride == 0)
    kind = {0, isGuarded};
  else if (isa<arith::MulIOp>(op))
    for (unsigned side : {0, 1})
      if (auto factor = getConstantIntValue(op.getOperand(side));
          factor && llvm::AbsoluteValue(*factor) < largestStride)
        kind = {*factor * (*a.stride + *b.stride), isGuarded};
  return kind.stride && std::abs(*kind.stride) < largestStride ? kind : varying;
}

void LaneAnalysis::addLoop(Operation *op) {
  for (unsigned before = changes - 1; before != changes;) {
    before = changes;
    bool isDivergent = diverges(op);
    if (auto loop = dyn_cast<scf::WhileOp>(op)) {
      spread(loop.getInits(), loop.getBeforeArguments(), isDivergent);
      addRegion(loop.getBefore());
      spread(getYielded(loop.getBefore()).drop_front(),
             loop.getAfterArguments(), isDivergent);
      addRegion(loop.getAfter());
      spread(getYielded(loop.getAfter()), loop.getBeforeArguments(),
             isDivergent);
      spread(loop.getAfterArguments(), loop.getResults(), isDivergent);
      continue;
    }
    auto counted = cast<CountedLoop>(op);
    Region &body = counted.getLoopBody();
    spread(counted.getLower(), counted.getIndex(), false);
    if (auto loop = dyn_cast<scf::ForOp>(op)) {
      if (varies(loop.getStep()))
        obstacle = "a loop in it has a step that varies";
      spread(loop.getInitArgs(), loop.getRegionIterArgs(), isDivergent);
      addRegion(body);
      spread(loop.getYieldedValues(), loop.getRegionIterArgs(), isDivergent);
      spread(loop.getRegionIterArgs(), loop.getResults(), isDivergent);
      continue;
    }
    addRegion(body);
    if (auto reduce = dyn_cast<ReduceOp>(op)) {
      bool isVarying = isDivergent || anyVaries(getYielded(body));
      forEachInput(op, [&](Value input) { isVarying |= varies(input); });
      if (isVarying)
        addVarying(reduce.getCombine());
      else
        addRegion(reduce.getCombine());
      spread(op->getResults(), op->getResults(), isVarying);
    }
  }
}

void LaneAnalysis::addOp(Operation &op) {
  if (isa<scf::ForOp, scf::WhileOp, ParallelOp, ReduceOp>(op))
    return addLoop(&op);
  if (isa<scf::IfOp>(op)) {
    for (Region &branch : op.getRegions()) {
      addRegion(branch);
      if (!branch.empty())
        spread(getYielded(branch), op.getResults(), diverges(&op));
    }
    return;
  }
  if (usesLaneMemory(op)) {
    if (!isa<ScratchOp, FreeOp, LoadOp, StoreOp>(op) ||
        (isa<ScratchOp>(op) && varies(op.getOperand(0))) ||
        isa<VectorType>(
            (isa<LoadOp>(op) ? op.getResult(0) : op.getOperand(0)).getType()))
      obstacle = "its cells need arrays of their own";
    return spread(op.getResults(), op.getResults(), /*always=*/isa<LoadOp>(op));
  }
  if (isa<LoadOp, StoreOp>(op)) {
    Type type = isa<LoadOp>(op) ? op.getResult(0).getType()
                                : op.getOperand(0).getType();
    if (!anyVaries(op.getOperands()))
      return;
    if (!type.isIntOrFloat())
      obstacle = "its cells hold boxes or functions";
    widestBits = std::max(widestBits, 8 * getElementSize(type));
    narrowestBits = std::min(narrowestBits, 8 * getElementSize(type));
    if (isa<LoadOp>(op))
      inputBits = std::max(inputBits, 8 * getElementSize(type));
    return spread(op.getResults(), op.getResults(), /*always=*/true);
  }
  // A division by a variable is not pure, but it is the same in every lane.
  if (isa<ext::CheckOp, PollOp>(op) ||
      ((isPure(&op) || isa<arith::ArithDialect>(op.getDialect())) &&
       !anyVaries(op.getOperands())))
    return;
  if (!isa<arith::ArithDialect, math::MathDialect>(op.getDialect()) ||
      isa<VectorType>(op.getResult(0).getType())) {
    obstacle =
        isa<CallOpInterface>(op) ? "it calls a recursive or large function"
        : isa<RuntimeOp>(op)     ? "it allocates, or handles boxes or functions"
                                 : "its cells need arrays of their own";
    return;
  }
  for (Value result : op.getResults()) {
    set(result,
        op.getNumResults() == 1 ? classifyScalar(op) : LaneKind::getVarying());
    if (isa<FloatType>(result.getType()))
      inputBits = std::max(inputBits, 8 * getElementSize(result.getType()));
    widestBits = std::max(widestBits, inputBits);
  }
}

} // namespace remora::nest
