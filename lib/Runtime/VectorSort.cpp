//===- VectorSort.cpp - Sorting in vector registers -----------------------===//
//
// A quicksort on signed keys. It is not stable, so a NaN or a -0.0 leaves the
// work to the radix sort.
//
//===----------------------------------------------------------------------===//

#include "VectorSort.h"
#include "Objects.h"
#include "SortKernels.h"
#include "remora/Runtime/Arrays.h"
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

using namespace remora::runtime;

namespace {

constexpr int64_t keysPerTask = 1 << 15, tasksPerThread = 8;

template <typename T>
class QuickSort {
  using Key = std::conditional_t<sizeof(T) == 4, int32_t, int64_t>;
  static constexpr Key least = std::numeric_limits<Key>::min(),
                       most = std::numeric_limits<Key>::max();

public:
  QuickSort(RemoraRtContext *context, void *to)
      : context(context), keys(static_cast<Key *>(to)) {}

  bool run(const void *from, int64_t count) {
    if (!kernels || !makeKeys(static_cast<const Key *>(from), count))
      return false;
    Piece whole = {keys, count, 2 * int(std::bit_width(uint64_t(count)))};
    if (count < 2 * keysPerTask || remoraRtThreadCount(context) == 1)
      finish(whole);
    else
      share(whole);
    return true;
  }

private:
  /// Keys that have their places among the others.
  struct Piece {
    Key *start;
    int64_t count;
    /// The splits that are left before the pivots count as hopeless.
    int splits;
    bool isConstant = false;
  };

  /// Turns an atom's bits into a key that orders as the atom does, and back.
  static Key flip(Key bits) {
    if constexpr (std::is_floating_point_v<T>)
      return bits ^ (bits < 0 ? most : 0);
    return std::is_signed_v<T> ? bits : bits ^ least;
  }

  /// Returns whether equal atoms all have the same bits.
  bool makeKeys(const Key *from, int64_t count) {
    std::atomic<bool> hasLookalikes = false;
    forEachTask(context, (count + keysPerTask - 1) / keysPerTask,
                [&, made = keys](int64_t task) {
                  const Key *atoms = from;
                  Key found = 0;
                  for (int64_t i = task * keysPerTask,
                               end = std::min(i + keysPerTask, count);
                       i < end; ++i) {
                    Key bits;
                    std::memcpy(&bits, atoms + i, sizeof(Key));
                    T atom = std::bit_cast<T>(bits);
                    if constexpr (std::is_floating_point_v<T>)
                      found |= Key(std::isnan(atom)) | Key(bits == least);
                    made[i] = flip(bits);
                  }
                  if (found)
                    hasLookalikes = true;
                });
    return !hasLookalikes;
  }

  Key choosePivot(const Key *start, int64_t count) const {
    constexpr int64_t mostSamples = 32, keysPerSample = 64;
    std::array<Key, mostSamples> samples;
    int64_t taken = std::clamp<int64_t>(count / keysPerSample, 7, mostSamples),
            spacing = count / taken;
    // Uneven places, so that no period of the data matches them.
    for (int64_t i = 0; i < taken; ++i)
      samples[i] =
          start[i * spacing + (uint16_t((i + count) * 40503) * spacing >> 16)];
    kernels->sortShort(samples.data(), taken);
    return samples[taken / 2];
  }

  std::array<Piece, 2> split(Piece piece) const {
    Key pivot = choosePivot(piece.start, piece.count);
    int64_t below = kernels->partition(piece.start, piece.count, pivot);
    bool isGreatest = below == piece.count;
    if (isGreatest)
      below = pivot == least
                  ? 0
                  : kernels->partition(piece.start, piece.count, pivot - 1);
    return {Piece{piece.start, below, piece.splits - 1},
            Piece{piece.start + below, piece.count - below, piece.splits - 1,
                  isGreatest}};
  }

  static bool maySplit(const Piece &piece, int64_t longest) {
    return piece.count > longest && piece.splits && !piece.isConstant;
  }

  void sortKeys(Piece piece) const {
    while (maySplit(piece, kernels->longest) && !context->status) {
      auto [low, high] = split(piece);
      sortKeys(low);
      piece = high;
    }
    if (piece.count <= kernels->longest)
      kernels->sortShort(piece.start, piece.count);
    else if (!piece.isConstant && !context->status)
      std::sort(piece.start, piece.start + piece.count);
  }

  /// Leaves the atoms of `piece` in order.
  void finish(Piece piece) const {
    // Keys become atoms again while they are in the cache.
    if (maySplit(piece, keysPerTask) && !context->status) {
      for (Piece half : split(piece))
        finish(half);
      return;
    }
    sortKeys(piece);
    for (Key &key : std::span(piece.start, piece.count))
      key = flip(key);
  }

  /// Splits all the long pieces at once, until each thread can have several.
  void share(Piece whole) const {
    int64_t longest =
        std::max(whole.count / (remoraRtThreadCount(context) * tasksPerThread),
                 keysPerTask);
    std::vector<Piece> open = {whole}, settled;
    while (!open.empty() && !context->status) {
      std::vector<std::array<Piece, 2>> halves(open.size());
      forEachTask(context, open.size(),
                  [&](int64_t task) { halves[task] = split(open[task]); });
      open.clear();
      for (const auto &both : halves)
        for (const Piece &piece : both)
          (maySplit(piece, longest) ? open : settled).push_back(piece);
    }
    forEachTask(context, settled.size(),
                [&](int64_t task) { finish(settled[task]); });
  }

  RemoraRtContext *context;
  Key *keys;
  const SortKernels<Key> *kernels = SortKernels<Key>::get();
};

} // namespace

bool remora::runtime::sortInVectors(RemoraRtContext *context, Atom atom,
                                    const void *from, void *to, int64_t count) {
  bool isSorted = false;
  visitAtom(atom, [&]<typename T>(T) {
    if constexpr (std::is_arithmetic_v<T> && sizeof(T) >= 4)
      isSorted = QuickSort<T>(context, to).run(from, count);
  });
  return isSorted;
}
