//===- RuleChecker.h - What the verifiers share -----------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_RULECHECKER_H
#define REMORA_DIALECT_REMORA_IR_RULECHECKER_H

#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

namespace remora {

/// Checks one op against one rule, which labels its errors.
struct RuleChecker {
  mlir::Operation *op;
  llvm::StringRef rule;

  mlir::LogicalResult operator()(const llvm::Twine &reason) const {
    return op->emitOpError() << rule << ": " << reason;
  }

  /// Whether no type at the op's edges is `!remora.unknown`.
  bool isExplicit() const;
  mlir::LogicalResult expect(llvm::StringRef what, mlir::Type actual,
                             mlir::Type expected) const;
  mlir::LogicalResult expectResult(mlir::Type expected) const {
    return expect("the result", op->getResult(0).getType(), expected);
  }
  /// Each region takes `arguments` arrays, if that is given, and yields one.
  mlir::LogicalResult expectRegions(std::optional<unsigned> arguments) const;
  /// `shape` has no negative extent and holds `count` items.
  mlir::LogicalResult expectCount(llvm::ArrayRef<int64_t> shape,
                                  size_t count) const;
};

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_RULECHECKER_H
