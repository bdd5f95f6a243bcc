//===- Library.h - The symbols of the library -------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_LIBRARY_H
#define REMORA_DIALECT_REMORA_IR_LIBRARY_H

#include "remora/Dialect/Remora/IR/Ops.h"

namespace remora {

/// What the symbols of the library's definitions start with.
inline constexpr llvm::StringLiteral librarySymbolPrefix = "library.";

/// Whether `ref` names a definition that `--remora-link-library` has yet to
/// add.
inline bool isUnlinked(RefOp ref, mlir::SymbolTableCollection &symbols) {
  return ref.getDefinition().starts_with(librarySymbolPrefix) &&
         llvm::isa<UnknownType>(ref.getType()) &&
         !symbols.lookupNearestSymbolFrom(ref, ref.getDefinitionAttr());
}

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_LIBRARY_H
