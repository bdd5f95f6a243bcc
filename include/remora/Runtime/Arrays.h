//===- Arrays.h - Making and converting values ------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_ARRAYS_H
#define REMORA_RUNTIME_ARRAYS_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <span>

namespace remora::runtime {

/// The most axes that an argument may have.
inline constexpr size_t maxArgumentRank = 64;

/// The product of the extents, or -1 if one is negative or that overflows.
int64_t countAtoms(std::span<const int64_t> shape);

/// An array of base atoms that are not yet set. Fails if it does not fit.
Expected<Value> allocateArray(Atom atom, std::vector<int64_t> shape);
Expected<Value> copyArray(Atom atom, std::vector<int64_t> shape,
                          const void *atoms);
/// An array over memory that the caller keeps alive.
Value borrowArray(Atom atom, std::vector<int64_t> shape, const void *atoms);

template <typename T>
const T *getAtoms(const Value &array) {
  return static_cast<const T *>(array.data.get());
}
/// For filling in what `allocateArray` gave.
template <typename T>
T *getMutableAtoms(Value &array) {
  return const_cast<T *>(getAtoms<T>(array));
}

/// Converts numbers that were written as text, as literals adapt: Int and U64
/// to any numeric type, Float to any float or complex, and Complex to C64.
/// Fails on one that does not fit.
Expected<Value> adaptArray(const Value &array, Atom atom);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_ARRAYS_H
