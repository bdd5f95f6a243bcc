//===- WordEquations.h - Equations that need no search ----------*- C++ -*-===//

#ifndef REMORA_LIB_INDEX_WORDEQUATIONS_H
#define REMORA_LIB_INDEX_WORDEQUATIONS_H

#include "Store.h"

namespace remora::solver {

/// The shape unknown that `letter` is, if it is one.
std::optional<Variable> asShapeUnknown(const Letter &letter);

/// Makes every assignment that follows without a case split. What remains of
/// `system` is resolved: equations between two dimensions, and ones with two
/// non-empty sides of which at least one starts with a shape unknown.
Outcome simplify(Store &store, System &system);

} // namespace remora::solver

#endif // REMORA_LIB_INDEX_WORDEQUATIONS_H
