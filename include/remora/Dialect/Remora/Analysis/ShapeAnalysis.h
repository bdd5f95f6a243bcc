//===- ShapeAnalysis.h - Shape and type inference ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_SHAPEANALYSIS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_SHAPEANALYSIS_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include <string>
#include <vector>

namespace remora {

/// Infers the types of a module's implicitly typed ops, by the bidirectional
/// rules of chapter 6 of Slepak's dissertation, and reports the errors it
/// finds.
///
/// A function with cell ranks has a type for each of its uses, so the answer is
/// not a type for each value: it is the explicitly typed module.
class ShapeAnalysis {
public:
  explicit ShapeAnalysis(mlir::Operation *module);

  /// The explicit module, or null if there was an error.
  mlir::ModuleOp getElaborated() { return elaborated.get(); }

private:
  mlir::OwningOpRef<mlir::ModuleOp> elaborated;
};

struct DefinitionType {
  std::string name;
  /// As source text; empty if the definition has no type apart from its uses.
  std::string type;
};

/// The most general type of each public definition of an implicit module that
/// has passed the analysis. A shape error that every use of a definition would
/// meet is reported as a warning.
std::vector<DefinitionType> inferDefinitionTypes(mlir::ModuleOp module);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_ANALYSIS_SHAPEANALYSIS_H
