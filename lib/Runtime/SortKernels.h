//===- SortKernels.h - The steps of a quicksort, in vectors -----*- C++ -*-===//

#ifndef REMORA_RUNTIME_SORTKERNELS_H
#define REMORA_RUNTIME_SORTKERNELS_H

#include <cstdint>

namespace remora::runtime {

template <typename Key>
struct SortKernels {
  /// The widest that this processor has, or null. `Key` is `int32_t` or
  /// `int64_t`.
  static const SortKernels *get(int mostBits = 512);

  /// Puts the keys up to `pivot` first, and returns how many they are. There
  /// are more than `longest` in all.
  int64_t (*partition)(Key *keys, int64_t count, Key pivot);
  /// Sorts up to `longest` keys.
  void (*sortShort)(Key *keys, int64_t count);
  int64_t longest;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_SORTKERNELS_H
