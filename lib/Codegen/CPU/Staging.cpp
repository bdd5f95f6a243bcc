//===- Staging.cpp - Strided loads that are worth making once -------------===//
//
// When the lanes run over rows, a load along a row is a gather. If a loop
// around it reads the same row again and again, the rows are gathered once,
// into scratch memory that holds each element for all lanes side by side.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

Verdict<CountedLoop> findStagingPoint(LoadOp load, Operation *laneLoop,
                                      const LaneAnalysis &lanes) {
  std::optional<int64_t> stride = lanes.get(load.getOffset()).stride;
  if (stride && std::abs(*stride) <= 1)
    return Refusal{"it is no gather"};
  CountedLoop inner = getCountedLoop(*load->getParentRegion());
  Operation *around = inner ? inner->getParentOp() : nullptr;
  if (!inner || inner == laneLoop || around->getParentOp() != laneLoop ||
      !isa<ReduceOp, ParallelOp>(*inner) || !isa<ReduceOp, ParallelOp>(around))
    return Refusal{"it is not within just two loops of each lane"};
  if (lanes.diverges(around) || !startsAtZero(inner) ||
      isDefinedIn(inner.getUpper(), laneLoop) ||
      isDefinedIn(load.getBuffer(), laneLoop))
    return Refusal{"the lanes differ in their loops or their arrays"};
  if (holds<ext::CheckOp>(*around))
    return Refusal{"a check may guard it"};
  if (!isComputableBefore(load.getOffset(), around, inner.getIndex()))
    return Refusal{"the outer loop reads another row each time"};
  return cast<CountedLoop>(around);
}

static void stage(LoadOp load, CountedLoop outer) {
  CountedLoop inner = getCountedLoop(*load->getParentRegion());
  LoopBuilder builder(outer);
  // If the outer loop never runs, the row may not be there to read.
  Value length =
      builder.select(builder.less(outer.getLower(), outer.getUpper()),
                     inner.getUpper(), builder.constant(0));
  ScratchOp scratch = builder.allocate(inner.getUpper(), load.getType());
  scratch.setPerLane(true);
  builder.parallel(builder.constant(0), length, [&](Value position) {
    IRMapping mapping;
    mapping.map(inner.getIndex(), position);
    builder.store(builder.recompute(load, outer, mapping), scratch, position);
  });
  load->setOperands({scratch, inner.getIndex()});
  builder.setInsertionPointAfter(outer);
  FreeOp::create(builder, scratch);
}

void stageLoads(Operation *laneLoop, const LaneAnalysis &lanes, StepLog &log) {
  SmallVector<std::pair<LoadOp, CountedLoop>> staged;
  laneLoop->walk([&](LoadOp load) {
    if (Verdict<CountedLoop> outer = findStagingPoint(load, laneLoop, lanes);
        log.admits("staging", load, outer))
      staged.emplace_back(load, *outer);
  });
  for (auto [load, outer] : staged)
    stage(load, outer);
}

} // namespace remora::nest
