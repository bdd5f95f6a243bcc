//===- Parameters.h - The parameters of an imported function ----*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_PARAMETERS_H
#define REMORA_FRONTEND_REMORA_PARAMETERS_H

#include "remora/Dialect/Remora/IR/Ops.h"

namespace remora {

/// In a `remora.fn`, this replaces the sigil of a parameter `$n` or `@s`.
inline constexpr llvm::StringLiteral sizeParameterPrefix = "%size-";

/// The positions of the parameters that take a dimension or a shape.
llvm::SmallVector<int64_t> findSizeParameters(FnOp function);
/// What a caller may call each parameter; empty for one that has no name.
std::vector<std::string> getParameterNames(FnOp function);

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_PARAMETERS_H
