//===- DraftBuilder.h - Writes the ops of a draft ---------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_DRAFTBUILDER_H
#define REMORA_DIALECT_REMORA_ANALYSIS_DRAFTBUILDER_H

#include "Draft.h"
#include "mlir/IR/Builders.h"

namespace remora::inference {

/// A builder for ops whose types follow from those of their operands and
/// bodies. A body that gives null has reported an error, and the result is
/// null.
class DraftBuilder : public mlir::OpBuilder {
public:
  explicit DraftBuilder(Draft &draft)
      : OpBuilder(draft.source.getContext()), draft(draft),
        unifier(draft.unifier) {}

  /// The type of an op until its regions are filled.
  mlir::Type getPlaceholder() const { return UnknownType::get(context); }
  /// Gives `region` a block that yields what `body` gives, and returns that.
  mlir::Value fillRegion(mlir::Region &region,
                         llvm::ArrayRef<ArrayType> arguments,
                         llvm::function_ref<mlir::Value(mlir::Block &)> body);
  mlir::Value
  buildFunction(llvm::ArrayRef<ArrayType> parameters, mlir::Location loc,
                llvm::function_ref<mlir::Value(mlir::ValueRange)> body);
  /// Applies a Forall or a Pi to `terms`.
  mlir::Value buildInstantiation(mlir::Value value, llvm::ArrayRef<Term> terms,
                                 mlir::Location loc);
  /// Instantiates the outer Foralls and Pis of `value` with unknowns.
  mlir::Value instantiateFully(mlir::Value value, mlir::Location loc);
  /// Broadcasts `array` to `shape`; new axes go after its first `marker`.
  mlir::Value stretch(mlir::Value array, size_t marker, const Shape &shape,
                      mlir::Location loc);
  /// Adds an instance, with an empty holder at the end of the draft.
  Instance &startInstance(DefOp source, mlir::Location loc);

private:
  Draft &draft;
  Unifier &unifier;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_DRAFTBUILDER_H
