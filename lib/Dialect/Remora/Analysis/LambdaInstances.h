//===- LambdaInstances.h - One draft for each pattern of uses ---*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_LAMBDAINSTANCES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_LAMBDAINSTANCES_H

#include "Entity.h"
#include <map>

namespace remora::inference {

struct ElaborationState;

/// Remembers the instances of functions with cell ranks, so that uses with the
/// same pattern of types share one.
class LambdaInstances {
public:
  explicit LambdaInstances(ElaborationState &state) : state(state) {}

  /// `lambda` as a function of `cells`; null after an error. Where a pending
  /// function is the argument, it is in `statics`, and the cell is null.
  mlir::Value use(Pending &lambda, llvm::ArrayRef<ArrayType> cells,
                  llvm::ArrayRef<Pending *> statics, mlir::Type resultHint,
                  mlir::Location loc);

private:
  /// A pattern of uses of a function with cell ranks.
  using InstanceKey = std::vector<uintptr_t>;

  ElaborationState &state;
  std::map<InstanceKey, Instance *> instances;
  /// How many instances are being drafted of each function with the same
  /// functions as arguments.
  std::map<InstanceKey, unsigned> openDrafts;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_LAMBDAINSTANCES_H
