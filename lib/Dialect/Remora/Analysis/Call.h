//===- Call.h - One application, as it is worked out ------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_CALL_H
#define REMORA_DIALECT_REMORA_ANALYSIS_CALL_H

#include "Entity.h"

namespace remora::inference {

struct Call {
  /// Stands for the function where an argument's position is expected.
  static constexpr int functionPosition = -1;

  mlir::Location loc;
  /// What to call the function in messages; may be empty.
  llvm::StringRef name;
  llvm::SmallVector<Entity, 3> arguments;
  mlir::Type resultHint = nullptr;
  const Primitive *primitive = nullptr;

  /// The arguments that have been forced, and their frames.
  llvm::SmallVector<mlir::Value, 3> values = {};
  llvm::SmallVector<Shape, 3> frames = {};
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_CALL_H
