//===- Contraction.cpp - Tiled kernels for contractions -------------------===//
//
// A block stages a tile of each side's operands in shared memory, and each
// thread keeps a square of totals in registers.
//
//===----------------------------------------------------------------------===//

#include "Planner.h"

using namespace mlir;

namespace remora::offload {

namespace {

/// A block is `edge` by `edge` threads, each with `square` by `square` totals.
constexpr int64_t edge = 16, square = 4, tile = edge * square, depth = 16;
static_assert(edge * edge == blockSize);

/// The rows, taken as one axis, or the column.
struct Side {
  Region *operands;
  SmallVector<int32_t> axes;
  /// On the device: the length of the axis, where this block's tile starts on
  /// it, and the shared memory of each operand.
  Value length = {}, corner = {};
  Values staged = {};
};

class TiledKernel : public ThreadCode {
public:
  TiledKernel(Frame &frame, nest::ContractOp op)
      : ThreadCode(frame, "contraction"), outer(frame), op(op),
        rows{&op.getLeft(), llvm::to_vector(op.getRows())},
        columns{&op.getRight(), {int32_t(op.getColumn())}} {}

  /// The contraction must give its bare totals.
  Values run() {
    Value pointer = addResult(outer.getLiftedType(op.getType(0)),
                              outer.countCells(outer.getOnHost(op.getFrame())));
    // A block has one cell of the frame, one of the batch, and one tile.
    Values hostGroups = outer.getOnHost(op.getExtents(op.getBatch()));
    hostGroups.insert(hostGroups.begin(), outer.countCells());
    for (Side *side : {&rows, &columns}) {
      Value length = host.count(outer.getOnHost(op.getExtents(side->axes)));
      hostGroups.push_back(host.ceilDiv(length, host.constant(tile)));
      side->length = capture(length);
      for (Value operand : nest::getYielded(*side->operands))
        side->staged.push_back(addShared(operand.getType(), depth * stride));
    }
    extents = capture(outer.getOnHost(op.getFrame()));
    forEachGroup(host.count(hostGroups), blockSize, [&](Value number) {
      Values group = delinearize(number, capture(hostGroups));
      columns.corner = mul(group.pop_back_val(), tile);
      rows.corner = mul(group.pop_back_val(), tile);
      enterCell(locateCell(group.front()));
      batchIndices.assign(extents.size(), constant(0));
      for (auto [axis, index] :
           llvm::zip(op.getBatch(), llvm::drop_begin(group)))
        batchIndices[axis] = index;
      storeTotals(computeTotals(), group.front(), pointer);
    });
    return launch();
  }

private:
  /// Padded, so that threads that write one column use different banks.
  static constexpr int64_t stride = tile + 1;

  /// The place within the tile of this thread's `number`th row or column.
  Value getOwn(const Side &side, int64_t number) {
    return add(&side == &columns ? rem(getThread(), constant(edge))
                                 : div(getThread(), constant(edge)),
               number * edge);
  }

  /// Sets the axes of `side` in `indices` to a `place` within the tile, and
  /// returns whether that is inside the frame.
  Value locate(const Side &side, Value place, Values &indices) {
    Value index = add(side.corner, place);
    Values own = llvm::map_to_vector(
        side.axes, [&](int32_t axis) { return extents[axis]; });
    for (auto [axis, part] : llvm::zip(side.axes, delinearize(index, own)))
      indices[axis] = part;
    return less(index, side.length);
  }

  /// Whether the operands of `side` are read along the reduced axis.
  bool liesAlongDepth(const Side &side) {
    const DenseSet<Value> &onDepth =
        outer.getDependents(side.operands->getArguments().back());
    const DenseSet<Value> &onAxis =
        outer.getDependents(side.operands->getArgument(side.axes.back()));
    return nest::holdsOp(*side.operands, [&](Operation *inner) {
      auto read = dyn_cast<nest::ReadOp>(inner);
      return read && onAxis.contains(read) &&
             onDepth.contains(read.getIndices().back());
    });
  }

  void stage(const Side &side, Value start, Value upper) {
    bool isDepthMinor = liesAlongDepth(side);
    forLoop(getThread(), constant(tile * depth), blockSize, {},
            [&](Value number, ValueRange) {
              Values split = delinearize(
                  number, {constant(0), constant(isDepthMinor ? depth : tile)});
              Value step = split[isDepthMinor], place = split[!isDepthMinor];
              Values position = batchIndices;
              Value isInside = locate(side, place, position);
              position.push_back(add(start, step));
              ifThen(both(isInside, less(position.back(), upper)), [&] {
                for (auto [operand, shared] : llvm::zip(
                         emitRegion(*side.operands, position), side.staged))
                  storeAt(operand, shared, add(mul(step, stride), place));
              });
              return Values();
            });
  }

  /// The operands at one step of each of this thread's rows or columns.
  SmallVector<Values> loadOwn(const Side &side, Value step) {
    SmallVector<Values> own(square);
    for (int64_t number = 0; number < square; ++number)
      for (auto [operand, shared] :
           llvm::zip(nest::getYielded(*side.operands), side.staged))
        own[number].push_back(
            loadAt(operand.getType(), shared,
                   add(mul(step, stride), getOwn(side, number))));
    return own;
  }

  Values combineEach(ValueRange left, ValueRange right) {
    Values combined;
    for (auto [a, b] : llvm::zip(left, right))
      combined.push_back(emitRegion(op.getCombine(), {a, b})[0]);
    return combined;
  }

  Values accumulateStep(Value step, ValueRange totals) {
    SmallVector<Values> left = loadOwn(rows, step),
                        right = loadOwn(columns, step);
    Values terms;
    for (const Values &row : left)
      for (const Values &column : right)
        terms.push_back(
            emitRegion(op.getTerm(), nest::concatenate(row, column))[0]);
    return combineEach(totals, terms);
  }

  Values computeTotals() {
    Reduction all{Values(square * square, get(op.getIdentity())), nullptr,
                  [&](ValueRange left, ValueRange right) {
                    return combineEach(left, right);
                  },
                  false};
    Value upper = get(op.getDepth());
    return accumulateInBlocks(
        all, constant(0), upper, depth, [&](Value start, ValueRange totals) {
          stage(rows, start, upper);
          stage(columns, start, upper);
          barrier();
          Values updated =
              forLoop(constant(0), min(sub(upper, start), constant(depth)), 1,
                      totals, [&](Value step, ValueRange current) {
                        return accumulateStep(step, current);
                      });
          barrier();
          return updated;
        });
  }

  void storeTotals(ValueRange totals, Value cell, Value pointer) {
    for (auto [number, total] : llvm::enumerate(totals)) {
      Values indices = batchIndices;
      Value hasRow = locate(rows, getOwn(rows, number / square), indices);
      Value hasColumn =
          locate(columns, getOwn(columns, number % square), indices);
      ifThen(both(hasRow, hasColumn), [&] {
        Value offset = cell;
        for (auto [index, extent] : llvm::zip(indices, extents))
          offset = add(mul(offset, extent), index);
        storeAt(total, pointer, offset);
      });
    }
  }

  Frame &outer;
  nest::ContractOp op;
  Side rows, columns;
  /// For each axis of the op's frame. Only the batch's indices are set.
  Values extents, batchIndices;
};

} // namespace

void Planner::planContract(nest::ContractOp contract) {
  lift(contract.getResults(), TiledKernel(*this, contract).run());
}

} // namespace remora::offload
