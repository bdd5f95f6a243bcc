//===- SortKernels.cpp - The steps of a quicksort, in vectors -------------===//
//
// Highway has such a sort, but in a shared library, which every product of
// `remora build` would then need.
//
//===----------------------------------------------------------------------===//

#include "SortKernels.h"
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <utility>
#ifdef __x86_64__
#include <immintrin.h>
#endif

using namespace remora::runtime;

#ifdef __x86_64__
namespace {

#define INLINED [[gnu::always_inline]] inline
#define WITH_AVX2 __attribute__((target("avx2,popcnt")))
#define WITH_AVX512 __attribute__((target("avx512f,popcnt")))

constexpr int mostRegisters = 8;

/// Batcher's bitonic network. Key `k` is in register `k % Registers`, so that
/// the most frequent exchanges need no shuffle.
template <typename Key, int Lanes, int Registers>
struct Network {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute of an alias
  typedef Key Vector __attribute__((vector_size(Lanes * sizeof(Key))));
  using LaneNumbers = std::make_integer_sequence<int, Lanes>;
  Vector rows[Registers];

  /// Orders each key `k` and `k ^ Flip`, the lesser where `Bit` is clear.
  template <int Flip, int Bit, int Row, int... Lane>
  INLINED void exchangeRow(const Vector *old,
                           std::integer_sequence<int, Lane...>) {
    const Vector &own = old[Row], &other = old[Row ^ (Flip % Registers)];
    Vector partner =
        __builtin_shufflevector(other, other, (Lane ^ (Flip / Registers))...);
    Vector least = own < partner ? own : partner,
           most = own < partner ? partner : own;
    rows[Row] = __builtin_shufflevector(
        least, most, ((Lane * Registers + Row) & Bit ? Lanes + Lane : Lane)...);
  }

  template <int Flip, int Bit, int... Row>
  INLINED void exchange(std::integer_sequence<int, Row...> all) {
    const Vector old[] = {rows[Row]...};
    (exchangeRow<Flip, Bit, Row>(old, LaneNumbers()), ...);
    if constexpr (Bit > 1)
      exchange<Bit / 2, Bit / 2>(all);
  }

  template <int Run>
  INLINED void sortRuns() {
    if constexpr (Run > 2)
      sortRuns<Run / 2>();
    exchange<Run - 1, Run / 2>(std::make_integer_sequence<int, Registers>());
  }

  template <int Row, int... Lane>
  INLINED void interleaveRow(const Vector *old,
                             std::integer_sequence<int, Lane...>) {
    rows[Row] = __builtin_shufflevector(
        old[Row / 2], old[(Row + Registers) / 2],
        (Row % 2 * Lanes / 2 + Lane / 2 + Lane % 2 * Lanes)...);
  }

  /// Puts the keys in the order of memory.
  template <int Rounds, int... Row>
  INLINED void interleave(std::integer_sequence<int, Row...> all) {
    if constexpr (Rounds > 0) {
      const Vector old[] = {rows[Row]...};
      (interleaveRow<Row>(old, LaneNumbers()), ...);
      interleave<Rounds - 1>(all);
    }
  }

  INLINED static void sort(Key *keys, int64_t count) {
    if constexpr (Registers > 1)
      if (count <= Lanes * Registers / 2)
        return Network<Key, Lanes, Registers / 2>::sort(keys, count);
    Network network;
    for (Vector &row : network.rows)
      row = Vector{} + std::numeric_limits<Key>::max();
    std::memcpy(network.rows, keys, count * sizeof(Key));
    network.template sortRuns<Lanes * Registers>();
    network.template interleave<std::countr_zero(unsigned(Registers))>(
        std::make_integer_sequence<int, Registers>());
    std::memcpy(keys, network.rows, count * sizeof(Key));
  }
};

template <typename Key>
WITH_AVX2 void sortShortWithAVX2(Key *keys, int64_t count) {
  Network<Key, 32 / sizeof(Key), mostRegisters>::sort(keys, count);
}

template <typename Key>
WITH_AVX512 void sortShortWithAVX512(Key *keys, int64_t count) {
  Network<Key, 64 / sizeof(Key), mostRegisters>::sort(keys, count);
}

/// For each mask of eight words: those that are clear in it, then the others.
constexpr auto wordOrders = [] {
  std::array<std::array<uint8_t, 8>, 256> orders = {};
  for (size_t mask = 0; mask < orders.size(); ++mask) {
    size_t next = 0;
    for (size_t isSet : {0, 1})
      for (uint8_t word = 0; word < 8; ++word)
        if ((mask >> word & 1) == isSet)
          orders[mask][next++] = word;
  }
  return orders;
}();

/// The gap between the keys that are known to be low and to be high.
template <typename Key>
struct Gap {
  Key *low, *high;
  Key pivot;

  /// These two move a vector of keys to the ends of the gap, and may write over
  /// a vector's room at each.
  WITH_AVX2 void placeWithAVX2(const Key *from) {
    constexpr int64_t lanes = 32 / sizeof(Key);
    __m256i keys = _mm256_loadu_si256(reinterpret_cast<const __m256i *>(from));
    unsigned isAbove = _mm256_movemask_ps(_mm256_castsi256_ps(
        lanes == 8 ? _mm256_cmpgt_epi32(keys, _mm256_set1_epi32(int(pivot)))
                   : _mm256_cmpgt_epi64(keys, _mm256_set1_epi64x(pivot))));
    keys = _mm256_permutevar8x32_epi32(
        keys, _mm256_cvtepu8_epi32(_mm_loadu_si64(&wordOrders[isAbove])));
    _mm256_storeu_si256(reinterpret_cast<__m256i *>(low), keys);
    _mm256_storeu_si256(reinterpret_cast<__m256i *>(high - lanes), keys);
    close(lanes, __builtin_popcount(isAbove) * lanes / 8);
  }

  WITH_AVX512 void placeWithAVX512(const Key *from) {
    constexpr int64_t lanes = 64 / sizeof(Key);
    __m512i keys = _mm512_loadu_si512(from);
    unsigned isAbove = 0;
    if constexpr (lanes == 16) {
      isAbove = _mm512_cmpgt_epi32_mask(keys, _mm512_set1_epi32(int(pivot)));
      // Reversed, the high keys end the vector that the low ones start.
      __m512i highs =
          _mm512_permutexvar_epi32(_mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8,
                                                    9, 10, 11, 12, 13, 14, 15),
                                   _mm512_maskz_compress_epi32(isAbove, keys));
      keys = _mm512_mask_compress_epi32(highs, ~isAbove, keys);
    } else {
      isAbove = _mm512_cmpgt_epi64_mask(keys, _mm512_set1_epi64(pivot));
      keys = _mm512_permutexvar_epi64(
          _mm512_cvtepu8_epi64(_mm_loadu_si64(&wordOrders[isAbove])), keys);
    }
    _mm512_storeu_si512(low, keys);
    _mm512_storeu_si512(high - lanes, keys);
    close(lanes, __builtin_popcount(isAbove));
  }

  INLINED void close(int64_t count, int64_t above) {
    low += count - above;
    high -= above;
  }

  /// A block from each end is set aside, which makes room there. Each further
  /// one is read from the end that has less.
  template <int64_t Lanes, auto Place>
  INLINED Key *partition() {
    constexpr int64_t block = Lanes * mostRegisters / 2;
    Key aside[3 * block];
    Key *first = low + block, *end = high - block;
    std::memcpy(aside, low, block * sizeof(Key));
    std::memcpy(aside + block, end, block * sizeof(Key));
    while (end - first >= block) {
      Key taken[block];
      bool fromStart = first - low < high - end;
      std::memcpy(taken, fromStart ? first : end - block, sizeof(taken));
      first += fromStart ? block : 0;
      end -= fromStart ? 0 : block;
#pragma GCC unroll 4
      for (int64_t vector = 0; vector < block; vector += Lanes)
        (this->*Place)(taken + vector);
    }
    std::memcpy(aside + 2 * block, first, block * sizeof(Key));
    // The last vector fills the gap exactly, so both its stores agree.
    const Key *next = aside;
    for (; (high - low) % Lanes; ++next) {
      *low = high[-1] = *next;
      close(1, *next > pivot);
    }
    for (; low != high; next += Lanes)
      (this->*Place)(next);
    return low;
  }
};

template <typename Key>
WITH_AVX2 int64_t partitionWithAVX2(Key *keys, int64_t count, Key pivot) {
  return Gap<Key>{keys, keys + count, pivot}
             .template partition<32 / sizeof(Key), &Gap<Key>::placeWithAVX2>() -
         keys;
}

template <typename Key>
WITH_AVX512 int64_t partitionWithAVX512(Key *keys, int64_t count, Key pivot) {
  return Gap<Key>{keys, keys + count, pivot}
             .template partition<64 / sizeof(Key),
                                 &Gap<Key>::placeWithAVX512>() -
         keys;
}

} // namespace
#endif

template <typename Key>
const SortKernels<Key> *SortKernels<Key>::get(int mostBits) {
#ifdef __x86_64__
  static constexpr SortKernels wide = {partitionWithAVX512<Key>,
                                       sortShortWithAVX512<Key>,
                                       mostRegisters * 64 / sizeof(Key)},
                               narrow = {partitionWithAVX2<Key>,
                                         sortShortWithAVX2<Key>,
                                         mostRegisters * 32 / sizeof(Key)};
  if (mostBits >= 512 && __builtin_cpu_supports("avx512f"))
    return &wide;
  if (mostBits >= 256 && __builtin_cpu_supports("avx2"))
    return &narrow;
#endif
  (void)mostBits;
  return nullptr;
}

template struct remora::runtime::SortKernels<int32_t>;
template struct remora::runtime::SortKernels<int64_t>;
