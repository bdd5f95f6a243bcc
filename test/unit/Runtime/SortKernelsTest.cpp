//===- SortKernelsTest.cpp - Every width that this processor has ----------===//

#include "../../../lib/Runtime/SortKernels.h"
#include <algorithm>
#include <gtest/gtest.h>
#include <random>

using remora::runtime::SortKernels;

template <typename Key>
static void checkKernels(const SortKernels<Key> &kernels) {
  std::mt19937_64 random(1);
  for (int64_t count = 0; count < 5 * kernels.longest; ++count) {
    std::vector<Key> keys(count);
    for (Key &key : keys)
      key = count % 3 ? Key(random()) : Key(random() % 4);
    std::vector<Key> sorted = keys;
    std::ranges::sort(sorted);
    if (count <= kernels.longest) {
      kernels.sortShort(keys.data(), count);
    } else {
      Key pivot = keys[0];
      auto high = keys.begin() + kernels.partition(keys.data(), count, pivot);
      ASSERT_EQ(high - keys.begin(),
                std::ranges::upper_bound(sorted, pivot) - sorted.begin());
      std::sort(keys.begin(), high);
      std::sort(high, keys.end());
    }
    ASSERT_EQ(keys, sorted) << count << " keys";
  }
}

TEST(SortKernels, SortAndPartitionEveryCount) {
  if (!SortKernels<int32_t>::get())
    GTEST_SKIP() << "this processor has no suitable vectors";
  for (int bits : {256, 512}) {
    checkKernels(*SortKernels<int32_t>::get(bits));
    checkKernels(*SortKernels<int64_t>::get(bits));
  }
}
