//===- ErasureState.h - What the erasure of every op shares -----*- C++ -*-===//
//
// Each op has a function, `eraseX(state, op)`, that writes its replacement at
// the builder's insertion point and returns the direct values of its results.
// `eraseOp`, in Regions.cpp, chooses the function and records what it returns.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASURESTATE_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASURESTATE_H

#include "ValueMap.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/SymbolTable.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"

namespace remora::erasure {

/// Numbers the types of sealed atoms from 1, in the order that they are met.
class SealTags {
public:
  int64_t getTag(mlir::Type atom) {
    return tags.try_emplace(atom, tags.size() + 1).first->second;
  }

private:
  llvm::DenseMap<mlir::Type, int64_t> tags;
};

struct ErasureState {
  explicit ErasureState(mlir::ModuleOp module)
      : module(module), sourceSymbols(module),
        builder(module.getLoc(), module.getContext()) {}

  mlir::ModuleOp module;
  /// The symbols from before each function got a `func.func` of the same name.
  const mlir::SymbolTable sourceSymbols;
  mlir::ImplicitLocOpBuilder builder;
  Indices indices{builder};
  Representation arrays{builder, indices};
  ValueMap values{arrays};
  SealTags sealTags;
};

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASURESTATE_H
