//===- Duplicates.cpp - Common subexpressions, in linear time -------------===//
//
// Upstream's CSE does not hash regions, so it compares each loop with every
// earlier one of the same range. An attribute tells them apart while it runs.
//
//===----------------------------------------------------------------------===//

#include "mlir/IR/Dominance.h"
#include "mlir/Transforms/CSE.h"
#include "remora/Codegen/Common/Rewrites.h"

using namespace mlir;

namespace remora::nest {

static constexpr StringLiteral hashMark = "nest.hash";

/// Gives values hashes that are equal if CSE could make the values so.
static void hashRegion(Region &region,
                       DenseMap<Value, llvm::hash_code> &hashes) {
  for (BlockArgument argument : region.getArguments())
    hashes[argument] = llvm::hash_value(argument.getArgNumber());
  for (Operation &op : region.getOps()) {
    // A sum, because CSE ignores the order of operands that commute.
    auto hashAll = [&](ValueRange values) {
      size_t sum = 0;
      for (Value value : values)
        sum += hashes.lookup(value);
      return sum;
    };
    llvm::hash_code hash = llvm::hash_combine(op.getName(), op.hashProperties(),
                                              hashAll(op.getOperands()));
    for (Region &inner : op.getRegions()) {
      hashRegion(inner, hashes);
      if (inner.hasOneBlock())
        hash = llvm::hash_combine(hash, hashAll(getYielded(inner)));
    }
    for (OpResult result : op.getOpResults())
      hashes[result] = llvm::hash_combine(hash, result.getResultNumber());
    if (op.getNumRegions())
      op.setDiscardableAttr(
          hashMark, Builder(op.getContext()).getI64IntegerAttr(int64_t(hash)));
  }
}

bool removeDuplicates(Operation *function) {
  DenseMap<Value, llvm::hash_code> hashes;
  hashRegion(function->getRegion(0), hashes);
  IRRewriter rewriter(function->getContext());
  DominanceInfo dominance;
  bool changed = false;
  eliminateCommonSubExpressions(rewriter, dominance, function, &changed);
  auto mark = StringAttr::get(function->getContext(), hashMark);
  function->walk([&](Operation *op) {
    if (op->getNumRegions())
      op->removeDiscardableAttr(mark);
  });
  return changed;
}

} // namespace remora::nest
