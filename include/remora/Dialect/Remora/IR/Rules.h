//===- Rules.h - Typing rules that both infer and verify --------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_RULES_H
#define REMORA_DIALECT_REMORA_IR_RULES_H

#include "mlir/IR/TypeRange.h"
#include "remora/Dialect/Remora/IR/Types.h"

namespace remora {

/// Told why a rule does not apply.
using RuleFailure = llvm::function_ref<void(const llvm::Twine &reason)>;

struct Application {
  /// The function's frame, then each argument's.
  llvm::SmallVector<Shape, 3> frames;
  Shape principalFrame;
  ArrayType result;
};

/// Rule T-App, on explicit types.
std::optional<Application> inferApplication(ArrayType function,
                                            mlir::TypeRange arguments,
                                            RuleFailure fail = nullptr);

/// Rules T-TApp, T-IApp, T-Box and T-Unbox: the body of the atom of `array`,
/// which has `quantifier`, at `terms`. Null if the rule does not apply.
ArrayType inferInstantiation(ArrayType array, Quantifier quantifier,
                             llvm::ArrayRef<Term> terms,
                             RuleFailure fail = nullptr);

/// How one variable follows from an extent that is known at run time:
/// `variable = (extent - rest) / factor`, or 0 if `factor` is 0. `rest` and
/// `factor` mention only variables that are already known.
struct ExtentStep {
  Variable variable;
  unsigned array, axis;
  Dim factor, rest;
};

/// Rule T-FromTensor: an order in which the extents of `arrays` determine
/// `binders`, if there is one.
std::optional<llvm::SmallVector<ExtentStep, 2>>
planExtents(llvm::ArrayRef<Variable> binders, mlir::TypeRange arrays);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_RULES_H
