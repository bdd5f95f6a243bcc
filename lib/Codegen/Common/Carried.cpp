//===- Carried.cpp - Values that control flow only hands round ------------===//

#include "Fusion.h"
#include "remora/Codegen/Common/Updates.h"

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

bool openPacks(Region &body, StepLog &) {
  bool changed = false;
  body.walk([&](Operation *op) {
    Values known;
    if (auto unpack = dyn_cast<ext::UnpackOp>(op)) {
      if (auto pack = unpack.getHandle().getDefiningOp<ext::PackOp>())
        known = Values(pack.getValues());
    } else if (auto length = dyn_cast<LengthOp>(op)) {
      auto filter = length.getVector().getDefiningOp<FilterOp>();
      known =
          filter ? Values{filter.getCount()} : findExtents(length.getVector());
    }
    if (op->use_empty() || known.empty() ||
        TypeRange(ValueRange(known)) != op->getResultTypes())
      return;
    op->replaceAllUsesWith(known);
    changed = true;
  });
  return changed;
}

bool removeUnreadUpdates(Region &body, StepLog &) {
  SmallVector<InsertOp> unread;
  body.walk<WalkOrder::PreOrder>([&](scf::ForOp loop) {
    for (auto [init, result] :
         llvm::zip(loop.getInitArgsMutable(), loop.getResults())) {
      std::optional<Chain> chain =
          getRank(result.getType()) && result.use_empty() ? findChain(init)
                                                          : std::nullopt;
      if (chain && llvm::all_of(chain->versions, [](Value version) {
            return llvm::none_of(version.getUses(), onlyReads);
          }))
        llvm::append_range(unread, chain->inserts);
    }
  });
  for (InsertOp insert : unread)
    insert.replaceAllUsesWith(insert.getArray());
  return !unread.empty();
}

} // namespace remora::nest
