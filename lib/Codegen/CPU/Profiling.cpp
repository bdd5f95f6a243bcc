//===- Profiling.cpp - Telling the runtime which nest is running ----------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

/// The line of the user's program that `op` is for; null if there is none.
static FileLineColLoc findLine(Operation *op) {
  FileLineColLoc found;
  op->getLoc()->walk([&](Location loc) {
    auto position = dyn_cast<FileLineColLoc>(loc);
    if (!position || position.getFilename().getValue().starts_with("<library"))
      return WalkResult::advance();
    found = FileLineColLoc::get(position.getFilename(), position.getLine(), 1);
    return WalkResult::interrupt();
  });
  return found;
}

static bool takesTime(Operation *op) {
  auto call = dyn_cast<RuntimeOp>(op);
  return isLoop(op) || isa<CallOpInterface>(op) ||
         (call && call.getFails() && call.getCallee() != "remoraRtCheckStack");
}

/// `running` is the line that the time is already counted for.
static void profileRegion(Region &region, FileLineColLoc running) {
  for (Operation &op : llvm::make_early_inc_range(region.getOps())) {
    FileLineColLoc line = findLine(&op);
    bool switches =
        line && line != running && (takesTime(&op) || isa<ScratchOp>(op));
    if (isa<scf::SCFDialect>(op.getDialect()))
      for (Region &inner : op.getRegions())
        profileRegion(inner, switches ? line : running);
    if (!switches)
      continue;
    LoopBuilder builder(line, &op);
    Value site = builder.site(),
          before = builder.callRuntime("remoraRtEnter", site, site.getType());
    builder.setInsertionPointAfter(&op);
    builder.callRuntime("remoraRtEnter", before, site.getType());
  }
}

void addProfiling(Region &body, const Machine &, StepLog &) {
  // A recursion's time is its caller's: reading a clock would take most of it.
  if (!body.getParentOp()->hasAttr(recursiveMark))
    profileRegion(body, nullptr);
}

} // namespace remora::nest
