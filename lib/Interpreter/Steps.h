//===- Steps.h - What the ops of a block need each time ---------*- C++ -*-===//

#ifndef REMORA_INTERPRETER_STEPS_H
#define REMORA_INTERPRETER_STEPS_H

#include "Array.h"
#include "remora/Dialect/Remora/IR/Ops.h"

namespace remora::interpreter {

/// What is known of an op before it runs. A loop on scalars would spend most of
/// its time finding these things out.
struct Step {
  mlir::Operation *op;
  /// The operands that must not be undefined, and those that nothing else uses.
  llvm::SmallVector<mlir::Value, 3> inspected = {}, dying = {};

  /// Set if the op applies this primitive to scalars of base atoms. It does so
  /// with no function value, and its constant operands are made once.
  const Primitive *onScalars = nullptr;
  llvm::SmallVector<Array, 0> operands = {};
  /// The positions in `operands` of the others.
  llvm::SmallVector<size_t, 3> variables = {};

  /// Whether the op is an application with no frame.
  bool isCall = false;
  /// The function whose value is that of this call, with nothing left to do.
  mlir::Operation *lastIn = nullptr;
};

/// Whether `op` is a constant or a primitive that only steps on scalars use, so
/// that no scope holds its value.
bool isLeftOut(mlir::Operation *op);
/// The steps before the terminator.
std::vector<Step> listSteps(mlir::Block &block);

} // namespace remora::interpreter

#endif // REMORA_INTERPRETER_STEPS_H
