//===- VectorSort.h - Sorting in vector registers ---------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_VECTORSORT_H
#define REMORA_RUNTIME_VECTORSORT_H

#include "remora/Runtime/ABI.h"
#include "remora/Support/Atoms.h"

namespace remora::runtime {

/// Sorts `from` into `to`, unless the order of equal atoms could show or the
/// processor has no suitable vectors. Returns whether it did.
bool sortInVectors(RemoraRtContext *context, Atom atom, const void *from,
                   void *to, int64_t count);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_VECTORSORT_H
