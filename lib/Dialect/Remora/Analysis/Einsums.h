//===- Einsums.h - One einsum, as it is worked out --------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_EINSUMS_H
#define REMORA_DIALECT_REMORA_ANALYSIS_EINSUMS_H

#include "Call.h"
#include "ElaborationState.h"

namespace remora::inference {

mlir::Value elaborateEinsum(ElaborationState &state, EinsumOp op, Scope &scope);

/// A false or null result means that an error was reported.
class EinsumElaborator {
public:
  EinsumElaborator(ElaborationState &state, EinsumOp op, EinsumSpec spec)
      : state(state), unifier(state.unifier), reporter(state.reporter), op(op),
        loc(op.getLoc()), einsum{std::move(spec), {}}, call{loc, "einsum", {}} {
  }

  mlir::Value run(Scope &scope);

private:
  /// A reduction or a product: a primitive that the op knows, or else any
  /// function.
  struct Operator {
    llvm::StringRef name;
    AtomSet atoms = atoms::anything;
    Entity function = nullptr;
  };

  // Einsums.cpp
  bool chooseOperator(Operator &chosen, Entity function);
  bool matchAtoms();
  bool restrictAtoms(mlir::Value array, const Operator &needed);
  mlir::Value build(mlir::ValueRange cells);
  mlir::Value buildTerms(mlir::ValueRange cells, const EinsumSpec::Slot &all);
  mlir::Value reduceTerms(mlir::Value terms, const Shape &reduced);

  // EinsumShapes.cpp
  bool matchShapes();
  bool splitOperand(unsigned operand);
  bool broadcastEllipses();
  bool matchLabel(unsigned operand, unsigned position);
  bool matchCompound(unsigned operand, unsigned position);
  bool solveByDifference(const Dim &size, const Dim &extent);
  std::string describeOperand(unsigned operand);

  ElaborationState &state;
  Unifier &unifier;
  Reporter &reporter;
  EinsumOp op;
  mlir::Location loc;
  SizedEinsum einsum;
  const EinsumSpec &spec = einsum.spec;
  Call call;
  Operator reduction, product;
  /// For each operand, the shape that each axis of its slot stands for.
  std::vector<llvm::SmallVector<Shape>> pieces;
  /// For each label, the first operand that has it as an axis.
  std::vector<std::optional<unsigned>> sources;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_EINSUMS_H
