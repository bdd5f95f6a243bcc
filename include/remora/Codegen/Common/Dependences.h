//===- Dependences.h - What the steps of a loop share -----------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_DEPENDENCES_H
#define REMORA_CODEGEN_COMMON_DEPENDENCES_H

#include "remora/Codegen/Common/Updates.h"

namespace remora::nest {

/// The numbers from `first` to `last`, inclusive.
struct Interval {
  Polynomial first, last;
};

/// Decides whether the elements that one step of a loop takes can have been
/// written by others.
class StepAnalysis {
public:
  /// The loop's step is 1.
  explicit StepAnalysis(mlir::scf::ForOp loop);

  /// For each axis, the indices that are taken; nothing for a whole axis.
  using Access = llvm::SmallVector<std::optional<Interval>>;
  Access describe(ReadOp read);
  Access describe(InsertOp insert);

  Interval getEarlierSteps();
  Interval getLaterSteps();
  /// Whether `access` is known to miss what `insert` writes in all of `steps`.
  bool misses(const Access &access, InsertOp insert, const Interval &steps);

  IndexAnalysis indices;
  /// The index of the step in hand.
  const Polynomial step;

private:
  std::optional<Polynomial> findEnd(const Polynomial &index, bool isUpper,
                                    const Interval &steps);

  mlir::scf::ForOp loop;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_DEPENDENCES_H
