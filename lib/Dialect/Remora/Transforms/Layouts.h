//===- Layouts.h - Types as the runtime reads them --------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H

#include "remora/Dialect/Remora/IR/Types.h"

namespace remora {

/// The `remora.layout` of an atom type, as docs/linalg-form.md describes it.
std::string describeLayout(mlir::Type atom);

/// The layout of an array that is printed. An empty array of boxes or functions
/// shows their type, whose sizes may be known only at run time.
struct PrintedLayout {
  explicit PrintedLayout(ArrayType type);

  std::string text;
  /// If there are any, the array leaves as the first field of a record, and
  /// these are the other fields.
  llvm::SmallVector<Dim> sizes;
};

} // namespace remora

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H
