//===- RankFacts.h - The rank-cycle check -----------------------*- C++ -*-===//

#ifndef REMORA_INDEX_RANKFACTS_H
#define REMORA_INDEX_RANKFACTS_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallVector.h"

namespace remora {

/// Facts of the form `length(a) >= length(b) + k` about numbered variables,
/// which are never taken back.
class RankFacts {
public:
  /// Adds `length(longer) >= length(shorter) + excess`. Returns false, and adds
  /// nothing, if that closes a cycle of positive weight.
  bool add(unsigned longer, unsigned shorter, int64_t excess);

private:
  struct Edge {
    unsigned longer;
    int64_t excess;
    bool operator==(const Edge &) const = default;
  };

  llvm::DenseMap<unsigned, llvm::SmallVector<Edge, 2>> edges;
  /// The least lengths that satisfy the facts.
  llvm::DenseMap<unsigned, int64_t> lengths;
};

} // namespace remora

#endif // REMORA_INDEX_RANKFACTS_H
