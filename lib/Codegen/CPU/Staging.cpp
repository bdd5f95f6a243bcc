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

Operation *findStagingPoint(LoadOp load, Operation *laneLoop,
                            const LaneAnalysis &lanes) {
  Operation *inner = load->getParentOp(), *outer = inner->getParentOp();
  std::optional<int64_t> stride = lanes.get(load.getOffset()).stride;
  if (inner == laneLoop || outer->getParentOp() != laneLoop ||
      (stride && std::abs(*stride) <= 1) || !isa<ReduceOp, ParallelOp>(inner) ||
      !isa<ReduceOp, ParallelOp>(outer) || lanes.diverges(outer) ||
      load->getParentRegion()->getRegionNumber() != 0 ||
      getConstantIntValue(inner->getOperand(0)) != 0 ||
      isDefinedIn(inner->getOperand(1), laneLoop) ||
      isDefinedIn(load.getBuffer(), laneLoop))
    return nullptr;
  bool hasChecks = outer->walk([](CheckOp) { return WalkResult::interrupt(); })
                       .wasInterrupted();
  return !hasChecks && dependsOnlyOn(load.getOffset(),
                                     inner->getRegion(0).getArgument(0), outer)
             ? outer
             : nullptr;
}

void stageLoads(Operation *laneLoop, const LaneAnalysis &lanes) {
  SmallVector<std::pair<LoadOp, Operation *>> staged;
  laneLoop->walk([&](LoadOp load) {
    if (Operation *outer = findStagingPoint(load, laneLoop, lanes))
      staged.emplace_back(load, outer);
  });
  for (auto [original, outer] : staged) {
    LoadOp load = original;
    LoopRange range = *getLoopRange(*load->getParentRegion());
    LoopBuilder builder(outer);
    // If the outer loop never runs, the row may not be there to read.
    Value length =
        builder.select(builder.less(outer->getOperand(0), outer->getOperand(1)),
                       range.upper, builder.constant(0));
    auto scratch = ScratchOp::create(builder, load.getBuffer().getType(),
                                     range.upper, load.getType());
    scratch->setAttr(perLaneMark, builder.getUnitAttr());
    builder.parallel(builder.constant(0), length, [&](Value position) {
      IRMapping mapping;
      mapping.map(range.index, position);
      builder.store(builder.recompute(load, outer, mapping), scratch, position);
    });
    load->setOperands({scratch, range.index});
    builder.setInsertionPointAfter(outer);
    FreeOp::create(builder, scratch);
  }
}

} // namespace remora::nest
