//===- Segments.cpp - Maps cut where a comparison changes -----------------===//
//
// A rotation, an append or a padding compares the index with a bound. Between
// two such bounds every comparison has one outcome, so the map runs segment by
// segment, with no test for each vector and with addresses that are evenly
// spaced.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

namespace {

class Segmenter {
public:
  explicit Segmenter(ParallelOp map) : builder(map), map(map) {}

  /// How much `value` grows with each step, if nothing else in the map changes
  /// it.
  std::optional<int64_t> findSlope(Value value) {
    if (!isComputableBefore(value, map, map.getIndex()))
      return std::nullopt;
    std::optional<Polynomial> stride = findStride(analysis, value, map);
    return stride ? stride->getConstant() : std::nullopt;
  }

  /// 1 or -1 if the left side of `compare` gains that much on the right with
  /// each step, else 0.
  int64_t findGain(arith::CmpIOp compare) {
    using enum arith::CmpIPredicate;
    if (!compare.getLhs().getType().isInteger(64) ||
        !llvm::is_contained({slt, sle, sgt, sge}, compare.getPredicate()))
      return 0;
    std::optional<int64_t> left = findSlope(compare.getLhs()),
                           right = findSlope(compare.getRhs());
    return left && right && (*left == 0 || *right == 0) &&
                   (*left - *right == 1 || *left - *right == -1)
               ? *left - *right
               : 0;
  }

  void run() {
    Value upper = map.getUpper();
    Type index = upper.getType();
    auto loop = scf::WhileOp::create(builder, index, map.getLower());
    builder.fill(loop.getBefore(), index, [&](ValueRange state) {
      return Values{builder.less(state[0], upper), state[0]};
    });
    builder.fill(loop.getAfter(), index, [&](ValueRange state) {
      map->moveBefore(builder.getBlock(), builder.getInsertionPoint());
      builder.setInsertionPoint(map);
      start = state[0];
      length = builder.sub(upper, start);
      map.walk([&](Operation *op) {
        if (auto compare = dyn_cast<arith::CmpIOp>(op))
          settle(compare);
        else if (auto choice = dyn_cast<arith::SelectOp>(op))
          settle(choice);
      });
      Value end = builder.add(start, length);
      map.setRange(start, end);
      builder.setInsertionPointAfter(map);
      return Values{end};
    });
  }

private:
  Value getAtStart(Value value) {
    IRMapping mapping;
    mapping.map(map.getIndex(), start);
    return builder.recompute(value, map, mapping);
  }

  /// Ends the segment before the outcome of `compare` changes.
  void settle(arith::CmpIOp compare) {
    using enum arith::CmpIPredicate;
    int64_t gain = findGain(compare);
    if (!gain)
      return;
    Value rising = getAtStart(compare->getOperand(gain < 0)),
          bound = getAtStart(compare->getOperand(gain > 0));
    bool changesOnReaching =
        llvm::is_contained({slt, sge}, compare.getPredicate()) == (gain > 0);
    // The distance may pass the greatest signed number.
    Value distance = arith::SubIOp::create(builder, bound, rising);
    Value steps =
        changesOnReaching
            ? arith::MinUIOp::create(builder, distance, length)
            : builder.add(arith::MinUIOp::create(builder, distance,
                                                 builder.add(length, -1)),
                          1);
    length = builder.select(arith::CmpIOp::create(builder,
                                                  changesOnReaching ? slt : sle,
                                                  rising, bound),
                            steps, length);
    compare.replaceAllUsesWith(getAtStart(compare));
  }

  /// A settled choice between two indices is the map's index, shifted.
  void settle(arith::SelectOp choice) {
    if (!choice.getType().isInteger(64) ||
        isDefinedIn(choice.getCondition(), map) ||
        findSlope(choice.getTrueValue()) != 1 ||
        findSlope(choice.getFalseValue()) != 1)
      return;
    Value shift = arith::SubIOp::create(builder, getAtStart(choice), start);
    choice.replaceAllUsesWith(LoopBuilder(choice).add(map.getIndex(), shift));
  }

  LoopBuilder builder;
  ParallelOp map;
  IndexAnalysis analysis;
  Value start, length;
};

} // namespace

static Verdict<> checkSegments(ParallelOp map) {
  if (cost::estimateTrips(map) < cost::leastSegmentedTrips)
    return Refusal{"it is short"};
  Segmenter segmenter(map);
  if (!holdsOp(*map, [&](Operation *op) {
        auto compare = dyn_cast<arith::CmpIOp>(op);
        return compare && segmenter.findGain(compare);
      }))
    return Refusal{"it does not compare its index with a bound"};
  return granted;
}

void cutIntoSegments(ParallelOp map, StepLog &log) {
  if (log.admits("segments", map, checkSegments(map)))
    Segmenter(map).run();
}

} // namespace remora::nest
