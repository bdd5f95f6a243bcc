//===- Search.h - Enumerating alignments ------------------------*- C++ -*-===//

#ifndef REMORA_LIB_INDEX_SEARCH_H
#define REMORA_LIB_INDEX_SEARCH_H

#include "Store.h"

namespace remora::solver {

enum class Goal {
  /// Commit to an alignment if it is the only one; leave the rest in `system`.
  Propagate,
  /// Find the only answer, and empty `system`.
  OnlyAnswer,
  /// Find some answer, and empty `system`.
  AnyAnswer
};

/// Solves `system` by a bounded search. After a conflict the caller must roll
/// the store back.
Outcome solveSystem(Store &store, System &system, Goal goal);

} // namespace remora::solver

#endif // REMORA_LIB_INDEX_SEARCH_H
