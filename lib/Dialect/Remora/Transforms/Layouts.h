//===- Layouts.h - Types as the runtime reads them --------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H

#include "mlir/IR/Types.h"

namespace remora {

/// The `remora.layout` of an atom type, as docs/linalg-form.md describes it.
std::string describeLayout(mlir::Type atom);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_LAYOUTS_H
