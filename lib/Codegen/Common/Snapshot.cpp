//===- Snapshot.cpp - Copying what a later read will take -----------------===//

#include "EarlyReads.h"

using namespace mlir;

namespace remora::nest {

/// Whether `value` is in scope just before `statement`, given that it is at
/// some point in or after it.
static bool isKnownBefore(Value value, Operation *statement) {
  Block *block = statement->getBlock();
  Operation *op = value.getDefiningOp();
  if (value.getParentBlock() == block)
    return !op || op->isBeforeInBlock(statement);
  return value.getParentRegion()->isAncestor(block->getParent());
}

/// Has `division` divide by 1 where it would trap.
static void makeDivisionTotal(Operation *division) {
  LoopBuilder builder(division);
  Value dividend = division->getOperand(0), divisor = division->getOperand(1);
  Type type = divisor.getType();
  Value traps = builder.equal(divisor, builder.constant(type, 0));
  if (isa<arith::DivSIOp>(division)) {
    Value least =
        builder.constant(type, llvm::minIntN(type.getIntOrFloatBitWidth()));
    traps = arith::OrIOp::create(
        builder, traps,
        builder.both(builder.equal(dividend, least),
                     builder.equal(divisor, builder.constant(type, -1))));
  }
  division->setOperand(
      1, builder.select(traps, builder.constant(type, 1), divisor));
}

Value readIfInRange(LoopBuilder &builder, Value array, ValueRange indices,
                    ValueRange extents) {
  // An array that was moved out of a loop is empty if the loop never runs.
  Values own = findExtents(array);
  Value isInRange;
  for (auto [index, extent] :
       llvm::zip(concatenate(indices, indices), concatenate(extents, own)))
    isInRange =
        builder.both(isInRange, builder.createOrFold<arith::CmpIOp>(
                                    arith::CmpIPredicate::ult, index, extent));
  return builder.ifElse(
      isInRange, [&] { return Values{builder.read(array, indices, extents)}; },
      [&] {
        return Values{builder.placeholder(getElementTypeOrSelf(array))};
      })[0];
}

Snapshot::Snapshot(ReadOp read, Operation *statement)
    : read(read), statement(statement) {
  for (Value index : read.getIndices()) {
    Values loops;
    if (!findLoops(index, loops) || loops.size() > 1)
      axes.push_back({Axis::Whole, {}});
    else if (loops.empty())
      axes.push_back({Axis::Fixed, {}});
    else
      axes.push_back(follow(getCountedLoop(*loops[0].getParentRegion())));
  }
}

bool Snapshot::isPossible() {
  return count(Axis::Whole) != axes.size() &&
         llvm::all_of(read.getExtents(),
                      [&](Value extent) { return isInvariant(extent); });
}

Polynomial Snapshot::countElements(IndexAnalysis &analysis) {
  Polynomial product = 1;
  for (auto [axis, extent] : llvm::zip(axes, read.getExtents())) {
    if (axis.kind == Axis::Whole)
      product = product * analysis.getUnclamped(extent);
    if (axis.kind == Axis::Follows)
      product =
          product *
          (analysis.getUnclamped(axis.loop.getUpper()) -
           (axis.loop.getLower() ? analysis.get(axis.loop.getLower()) : 0));
  }
  return product;
}

void Snapshot::make() {
  LoopBuilder early(read.getLoc(), statement), late(read);
  IRMapping invariants;
  Values extents = speculateAll(early, read.getExtents(), invariants), sizes,
         positions;
  for (auto [axis, index, extent] :
       llvm::zip(axes, read.getIndices(), extents)) {
    if (axis.kind == Axis::Fixed) {
      speculate(early, index, invariants);
      continue;
    }
    sizes.push_back(extent);
    positions.push_back(index);
    if (axis.kind == Axis::Whole)
      continue;
    // A loop may be longer than the axis, or never run.
    axis.lower = speculate(early, early.getLower(axis.loop), invariants);
    Value upper = speculate(early, axis.loop.getUpper(), invariants);
    Value length = early.select(early.less(axis.lower, upper),
                                arith::SubIOp::create(early, upper, axis.lower),
                                early.constant(0));
    axis.fits = early.createOrFold<arith::CmpIOp>(arith::CmpIPredicate::ule,
                                                  length, extent);
    sizes.back() = early.select(axis.fits, length, extent);
    positions.back() = late.select(
        axis.fits, late.sub(axis.loop.getIndex(), axis.lower), index);
  }
  Value copy = early.tabulate(sizes, [&](ValueRange inner) {
    return readIfInRange(early, read.getArray(),
                         getIndices(early, inner, invariants), extents);
  });
  read.replaceAllUsesWith(late.read(copy, positions, sizes));
  read.erase();
}

size_t Snapshot::count(Axis::Kind kind) const {
  return llvm::count_if(axes,
                        [&](const Axis &axis) { return axis.kind == kind; });
}

/// Finds the indices of loops that `value` needs, and whether it needs
/// nothing else that could not be computed before the statement.
bool Snapshot::findLoops(Value value, Values &loops) {
  SetVector<Value> needed;
  needed.insert(value);
  for (size_t next = 0; next < needed.size(); ++next) {
    Value part = needed[next];
    if (isKnownBefore(part, statement))
      continue;
    Operation *op = part.getDefiningOp();
    if (CountedLoop loop = getCountedLoop(*part.getParentRegion());
        loop && loop.getIndex() == part)
      loops.push_back(part);
    else if (op && !op->getNumRegions() &&
             (isPure(op) || isa<ReadOp, arith::DivSIOp, arith::DivUIOp>(op)))
      needed.insert_range(op->getOperands());
    else
      return false;
  }
  return true;
}

bool Snapshot::isInvariant(Value value) {
  Values loops;
  return !value || (findLoops(value, loops) && loops.empty());
}

Snapshot::Axis Snapshot::follow(CountedLoop loop) {
  if (isInvariant(loop.getLower()) && isInvariant(loop.getUpper()))
    return {Axis::Follows, loop};
  return {Axis::Whole, {}};
}

/// The array's indices for the element of the copy at `inner`.
Values Snapshot::getIndices(LoopBuilder &builder, ValueRange inner,
                            const IRMapping &invariants) {
  Values indices;
  auto next = inner.begin();
  for (auto [axis, index] : llvm::zip(axes, read.getIndices())) {
    indices.push_back(
        axis.kind == Axis::Fixed ? invariants.lookupOrDefault(index) : *next++);
    if (axis.kind != Axis::Follows)
      continue;
    IRMapping mapping = invariants;
    mapping.map(axis.loop.getIndex(), builder.add(axis.lower, indices.back()));
    indices.back() = builder.select(
        axis.fits, speculate(builder, index, mapping), indices.back());
  }
  return indices;
}

Value Snapshot::speculate(LoopBuilder &builder, Value value,
                          IRMapping &mapping) {
  if (mapping.contains(value) || isKnownBefore(value, statement))
    return mapping.lookupOrDefault(value);
  Operation *op = value.getDefiningOp();
  speculateAll(builder, op->getOperands(), mapping);
  if (auto inner = dyn_cast<ReadOp>(op)) {
    Value array = mapping.lookupOrDefault(inner.getArray());
    Values indices = speculateAll(builder, inner.getIndices(), mapping),
           extents = speculateAll(builder, inner.getExtents(), mapping);
    mapping.map(value, readIfInRange(builder, array, indices, extents));
  } else if (Operation *copy = builder.clone(*op, mapping); !isPure(copy)) {
    makeDivisionTotal(copy);
  }
  return mapping.lookup(value);
}

Values Snapshot::speculateAll(LoopBuilder &builder, ValueRange values,
                              IRMapping &mapping) {
  return llvm::map_to_vector(
      values, [&](Value value) { return speculate(builder, value, mapping); });
}

} // namespace remora::nest
