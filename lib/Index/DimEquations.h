//===- DimEquations.h - One equation between dimensions ---------*- C++ -*-===//
//
// An unknown ranges over the polynomials in the universals that have natural
// coefficients.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_LIB_INDEX_DIMEQUATIONS_H
#define REMORA_LIB_INDEX_DIMEQUATIONS_H

#include "Store.h"

namespace remora::solver {

/// A polynomial, with its terms grouped by the unknowns in them.
struct GroupedDim {
  explicit GroupedDim(const Dim &dim);

  /// Whether it is linear in unknown dimensions, with no unknown rank.
  bool isLinear() const;

  /// The terms with no unknown.
  Dim known;
  /// The terms with one: each unknown, and its coefficient.
  llvm::SmallVector<std::pair<Variable, Dim>, 2> linear;
  /// The terms with more.
  Dim products;
};

Dim makeMonomial(llvm::ArrayRef<Variable> factors);

/// Whether each side is one dimension.
bool isDimEquation(const Equation &equation);
Dim getDifference(const Equation &dimEquation);

/// Makes the assignments that solve `left = right` in the most general way. If
/// none are evident, the equation is resolved and appended to `stuck`.
Outcome solveDims(Store &store, const Dim &left, const Dim &right,
                  Origin origin, System &stuck);

} // namespace remora::solver

#endif // REMORA_LIB_INDEX_DIMEQUATIONS_H
