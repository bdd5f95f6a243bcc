//===- LinearSystem.h - Linear equations, decided together ------*- C++ -*-===//

#ifndef REMORA_LIB_INDEX_LINEARSYSTEM_H
#define REMORA_LIB_INDEX_LINEARSYSTEM_H

#include "Store.h"

namespace remora::solver {

/// Decides resolved equations between dimensions that are linear in their
/// unknowns. Assigns all of the unknowns if there is exactly one answer, or if
/// there are several and `anyAnswer` is set; otherwise assigns none.
Outcome solveLinearSystem(Store &store, const System &system, bool anyAnswer);

} // namespace remora::solver

#endif // REMORA_LIB_INDEX_LINEARSYSTEM_H
