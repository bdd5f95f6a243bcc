//===- ContractionOrder.h - Einsums as trees of pairs -----------*- C++ -*-===//

#ifndef REMORA_INDEX_CONTRACTIONORDER_H
#define REMORA_INDEX_CONTRACTIONORDER_H

#include "remora/Index/EinsumSpec.h"

namespace remora {

struct ContractionStep {
  /// Numbers of the operands, and after those of the earlier steps' results.
  llvm::SmallVector<unsigned, 2> inputs;
  SizedEinsum einsum;
};

/// Einsums of at most two operands, the last of which gives what `whole` does
/// if its product distributes over its reduction. They take the fewest products
/// possible for up to 10 operands. `whole` must have no concatenation.
std::vector<ContractionStep> orderContraction(const SizedEinsum &whole);

} // namespace remora

#endif // REMORA_INDEX_CONTRACTIONORDER_H
