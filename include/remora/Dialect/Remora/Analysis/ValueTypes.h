//===- ValueTypes.h - The types of a program's parts, for editors *- C++
//-*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_VALUETYPES_H
#define REMORA_DIALECT_REMORA_ANALYSIS_VALUETYPES_H

#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/SetVector.h"
#include <set>
#include <string>

namespace remora {

using TypeTexts = llvm::SetVector<std::string, std::vector<std::string>,
                                  std::set<std::string>>;

/// The types, as source text, that values of an implicit module take in the
/// uses of their functions. A function with no use has its most general ones.
/// An error, which is not reported, loses only the types that depend on it.
llvm::DenseMap<mlir::Value, TypeTexts> inferValueTypes(mlir::ModuleOp module);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_ANALYSIS_VALUETYPES_H
