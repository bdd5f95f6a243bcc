//===- Contraction.cpp - Tiled kernels for contractions -------------------===//
//
// A contraction is a reduction whose item is a function of values of two kinds:
// those that do not vary along one axis of the frame, and those that do not
// vary along another. A block stages a tile of each kind in shared memory, and
// each thread keeps a square of totals in registers. The operators may be
// anything.
//
//===----------------------------------------------------------------------===//

#include "Planner.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::offload {

namespace {

/// A block is `side` by `side` threads, each with `square` by `square` totals.
constexpr int64_t side = 16, square = 4, tile = side * square, depth = 16;
static_assert(side * side == blockSize);

struct Contraction {
  /// Positions in the frame: the rows' axis, and the columns', which is the
  /// last.
  unsigned axes[2];
  /// For each axis, the operands that do not vary along the other.
  SetVector<Value> operands[2];
  /// The ops that vary along both.
  SmallVector<Operation *> core;
};

std::optional<Contraction> matchContraction(Frame &frame, nest::ReduceOp reduce,
                                            unsigned rowAxis) {
  Values indices = frame.getIndices();
  Contraction match{{rowAxis, unsigned(indices.size() - 1)}, {}, {}};
  const DenseSet<Value> &onRow = frame.getDependents(indices[rowAxis]);
  const DenseSet<Value> &onColumn = frame.getDependents(indices.back());
  auto isCore = [&](Value value) {
    return onRow.contains(value) && onColumn.contains(value);
  };
  bool isValid = true;
  auto addOperand = [&](Value value) {
    isValid &= !isArray(value) &&
               (!isCore(value) || value.getParentRegion() == &reduce.getItem());
    if (!isCore(value) &&
        (value.getParentRegion() == &reduce.getItem()
             ? !value.getDefiningOp<arith::ConstantOp>()
             : onRow.contains(value) || onColumn.contains(value)))
      match.operands[onColumn.contains(value)].insert(value);
  };
  for (Operation &op : reduce.getItem().front()) {
    if (!op.hasTrait<OpTrait::IsTerminator>() &&
        !op.hasTrait<OpTrait::ConstantLike>() &&
        llvm::none_of(op.getResults(), isCore))
      continue;
    isValid &= !op.getNumRegions();
    llvm::for_each(op.getOperands(), addOperand);
    if (op.getNumResults())
      match.core.push_back(&op);
  }
  reduce.getCombine().walk([&](Operation *op) {
    for (Value operand : op->getOperands())
      isValid &= nest::isDefinedIn(operand, reduce) ||
                 !(onRow.contains(operand) || onColumn.contains(operand));
  });
  for (unsigned kind : {0, 1})
    isValid &= !match.operands[kind].empty() &&
               match.operands[kind].size() <= 2 &&
               getConstantIntValue(frame.getHostExtents()[match.axes[kind]])
                       .value_or(tile) >= side;
  return isValid ? std::optional(match) : std::nullopt;
}

class TiledKernel : public ThreadCode {
public:
  TiledKernel(Frame &frame, nest::ReduceOp reduce, const Contraction &match)
      : ThreadCode(frame, "contraction"), nestFrame(frame), reduce(reduce),
        match(match) {}

  Values run() {
    Value pointer = addResult(nestFrame.getLiftedType(reduce.getType(0)),
                              nestFrame.countCells());
    Values hostExtents = nestFrame.getHostExtents(), hostTiles = hostExtents;
    for (unsigned kind : {0, 1}) {
      hostTiles[match.axes[kind]] =
          host.ceilDiv(hostExtents[match.axes[kind]], host.constant(tile));
      for (Value operand : match.operands[kind])
        staged[kind].push_back(addShared(operand.getType(), depth * stride));
    }
    extents = capture(hostExtents);
    forEachGroup(host.count(hostTiles), blockSize, [&](Value group) {
      corner = delinearize(group, capture(hostTiles));
      for (unsigned axis : match.axes)
        corner[axis] = mul(corner[axis], tile);
      storeTotals(computeTotals(), pointer);
    });
    return launch();
  }

private:
  /// Padded, so that threads that write one column use different banks.
  static constexpr int64_t stride = tile + 1;

  /// The place within the tile of this thread's `number`th row or column.
  Value getOwn(unsigned kind, int64_t number) {
    return add(kind ? rem(getThread(), constant(side))
                    : div(getThread(), constant(side)),
               number * side);
  }

  /// Whether the operands of `kind` are read along the reduced axis.
  bool liesAlongDepth(unsigned kind) {
    const DenseSet<Value> &onDepth =
        nestFrame.getDependents(reduce.getItem().getArgument(0));
    const DenseSet<Value> &onAxis =
        nestFrame.getDependents(nestFrame.getIndices()[match.axes[kind]]);
    bool found = false;
    reduce.getItem().walk([&](nest::ReadOp read) {
      found |=
          onAxis.contains(read) && onDepth.contains(read.getIndices().back());
    });
    return found;
  }

  void stage(unsigned kind, Value start, Value upper) {
    bool isDepthMinor = liesAlongDepth(kind);
    forLoop(getThread(), constant(tile * depth), blockSize, {},
            [&](Value number, ValueRange) {
              Values split = delinearize(
                  number, {constant(0), constant(isDepthMinor ? depth : tile)});
              Value step = split[isDepthMinor], place = split[!isDepthMinor],
                    position = add(start, step);
              Values indices = corner;
              Value &index = indices[match.axes[kind]];
              index = add(index, place);
              ifThen(both(less(index, extents[match.axes[kind]]),
                          less(position, upper)),
                     [&] {
                       enterCell(indices);
                       bind(reduce.getItem().getArgument(0), position);
                       for (Operation &op :
                            reduce.getItem().front().without_terminator())
                         emitOp(&op);
                       for (auto [operand, shared] :
                            llvm::zip(match.operands[kind], staged[kind]))
                         storeAt(get(operand), shared,
                                 add(mul(step, stride), place));
                     });
              return Values();
            });
  }

  Values accumulateStep(const Reduction &single, Value step,
                        ValueRange totals) {
    Values own[2][square], updated;
    for (unsigned kind : {0, 1})
      for (int64_t number = 0; number < square; ++number)
        for (auto [operand, shared] :
             llvm::zip(match.operands[kind], staged[kind]))
          own[kind][number].push_back(
              loadAt(operand.getType(), shared,
                     add(mul(step, stride), getOwn(kind, number))));
    for (auto [number, total] : llvm::enumerate(totals)) {
      for (unsigned kind : {0, 1})
        for (auto [operand, value] :
             llvm::zip(match.operands[kind],
                       own[kind][kind ? number % square : number / square]))
          bind(operand, value);
      for (Operation *op : match.core)
        emitOp(op);
      updated.push_back(
          single.combine(total, get(nest::getYielded(reduce.getItem())))[0]);
    }
    return updated;
  }

  Values computeTotals() {
    enterCell(corner);
    Reduction single = describe(reduce.getInits(), reduce.getItem(),
                                reduce.getCombine(), false);
    // Staging binds the cell's values in a scope of its own, so each use binds
    // them again.
    Reduction all{Values(square * square, single.identities[0]), nullptr,
                  [&](ValueRange left, ValueRange right) {
                    enterCell(corner);
                    Values combined;
                    for (auto [a, b] : llvm::zip(left, right))
                      combined.push_back(single.combine(a, b)[0]);
                    return combined;
                  },
                  false};
    Value upper = get(reduce.getUpper());
    return accumulateInBlocks(
        all, get(reduce.getLower()), upper, depth,
        [&](Value start, ValueRange totals) {
          stage(0, start, upper);
          stage(1, start, upper);
          barrier();
          enterCell(corner);
          Values updated =
              forLoop(constant(0), min(sub(upper, start), constant(depth)), 1,
                      totals, [&](Value step, ValueRange current) {
                        return accumulateStep(single, step, current);
                      });
          barrier();
          return updated;
        });
  }

  void storeTotals(ValueRange totals, Value pointer) {
    for (auto [number, total] : llvm::enumerate(totals)) {
      Values indices = corner;
      Value isInside;
      for (unsigned kind : {0, 1}) {
        Value &index = indices[match.axes[kind]];
        index =
            add(index, getOwn(kind, kind ? number % square : number / square));
        isInside = both(isInside, less(index, extents[match.axes[kind]]));
      }
      ifThen(isInside,
             [&] { storeAt(total, pointer, linearize(indices, extents)); });
    }
  }

  Frame &nestFrame;
  nest::ReduceOp reduce;
  const Contraction &match;
  Values staged[2], extents, corner;
};

} // namespace

bool Planner::planContraction(nest::ReduceOp reduce) {
  if (getRank() < 2 || reduce.getNumResults() != 1 || mayFail(reduce))
    return false;
  for (unsigned rowAxis = getRank() - 1; rowAxis--;)
    if (std::optional<Contraction> match =
            matchContraction(*this, reduce, rowAxis)) {
      lift(reduce.getResults(), TiledKernel(*this, reduce, *match).run());
      return true;
    }
  return false;
}

} // namespace remora::offload
