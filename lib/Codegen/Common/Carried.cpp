//===- Carried.cpp - Values that control flow only hands round ------------===//

#include "Fusion.h"

using namespace mlir;

namespace remora::nest {

/// The one value that `carried` is, whichever way control goes; else null.
/// Upstream looks through one branch or loop at a time, which is not enough for
/// the extents of an array that nested loops carry.
static Value findOnlySource(Value carried, Operation *op) {
  constexpr size_t mostSources = 256;
  SetVector<Value> sources;
  sources.insert(carried);
  Value only;
  for (size_t next = 0; next < sources.size(); ++next) {
    Value source = sources[next];
    bool isInside = source.getDefiningOp() == op || isDefinedIn(source, op);
    if (isInside
            ? !forEachSource(source,
                             [&](OpOperand &use) { sources.insert(use.get()); })
            : bool(std::exchange(only, source)))
      return nullptr;
    if (sources.size() > mostSources)
      return nullptr;
  }
  return only;
}

bool removeCarriedConstants(Region &body, StepLog &) {
  bool changed = false;
  body.walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (!isa<scf::ForOp, scf::WhileOp, scf::IfOp>(op) ||
        llvm::none_of(op->getResultTypes(), getRank))
      return;
    Values carried(op->getResults());
    for (Region &region : op->getRegions())
      llvm::append_range(carried, region.getArguments());
    for (Value value : carried)
      if (Value only =
              value.use_empty() ? nullptr : findOnlySource(value, op)) {
        value.replaceAllUsesWith(only);
        changed = true;
      }
  });
  return changed;
}

} // namespace remora::nest
