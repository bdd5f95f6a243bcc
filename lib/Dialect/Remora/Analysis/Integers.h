//===- Integers.h - Arithmetic on Ints that rules write ---------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_INTEGERS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_INTEGERS_H

#include "ElaborationState.h"

namespace remora::inference {

/// Writes the ops that compute positions and check sizes.
class IntBuilder {
public:
  IntBuilder(ElaborationState &state, mlir::Location loc)
      : state(state), loc(loc) {}

  ArrayType getType() const {
    return ArrayType::get(state.builder.getI64Type());
  }
  /// The value of `dim`, which may be negative.
  mlir::Value get(const Dim &dim);
  mlir::Value makeVector(llvm::ArrayRef<mlir::Value> items);
  /// Applies a scalar primitive to Ints.
  mlir::Value apply(PrimitiveId id, llvm::ArrayRef<mlir::Value> operands);
  /// Whether all of `conditions` hold; there must be one.
  mlir::Value conjoin(llvm::ArrayRef<mlir::Value> conditions);
  /// `value`, after a run-time error if `condition` does not hold.
  mlir::Value require(mlir::Value condition, llvm::StringRef message,
                      llvm::ArrayRef<mlir::Value> shown, mlir::Value value);
  /// Applies a primitive at `terms` to arguments that are known to fit.
  mlir::Value call(PrimitiveId id, llvm::ArrayRef<Term> terms,
                   llvm::ArrayRef<mlir::Value> arguments);

private:
  ElaborationState &state;
  mlir::Location loc;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_INTEGERS_H
