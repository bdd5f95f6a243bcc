//===- Sort.cpp - Stable sorting ------------------------------------------===//
//
// A radix sort from the most significant digit, which each level takes from the
// range of keys that is really there. Buckets soon fit in cache, and clustered
// keys cost no extra passes.
//
//===----------------------------------------------------------------------===//

#include "Objects.h"
#include "VectorSort.h"
#include "remora/Runtime/Arrays.h"
#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <numeric>
#include <utility>

using namespace remora::runtime;

namespace {

constexpr int digitBits = 11;
/// Once the items are in cache, about one for each bucket leaves least to
/// insert.
constexpr int cachedDigitBits = 15;
constexpr int64_t insertionLimit = 32, countingLimit = 256;
constexpr int64_t parallelSortLimit = 1 << 15;
constexpr uint64_t signBit = uint64_t(1) << 63;

using Histogram = std::array<int64_t, 1 << digitBits>;

struct Graded {
  uint64_t key;
  int64_t position;
};

/// Keys order as the atoms do. The two zeros tie, as do all NaNs, at the end.
template <typename T>
uint64_t getKey(T item) {
  if constexpr (std::is_same_v<T, Graded>) {
    return item.key;
  } else if constexpr (remora::ShortAtom<T>) {
    return getKey(float(item));
  } else if constexpr (std::is_same_v<T, float>) {
    auto bits = std::bit_cast<int32_t>(item + 0.0F);
    return std::isnan(item) ? UINT32_MAX
                            : uint32_t(bits ^ ((bits >> 31) | INT32_MIN));
  } else if constexpr (std::is_floating_point_v<T>) {
    auto bits = std::bit_cast<int64_t>(double(item) + 0.0);
    return std::isnan(item) ? UINT64_MAX : bits ^ ((bits >> 63) | signBit);
  } else if constexpr (std::signed_integral<T>) {
    return uint64_t(int64_t(item)) ^ signBit;
  } else {
    static_assert(std::unsigned_integral<T>, "this atom type has no sort key");
    return item;
  }
}

struct KeyRange {
  uint64_t low = UINT64_MAX, high = 0;

  void add(uint64_t key) {
    low = std::min(low, key);
    high = std::max(high, key);
  }
};

/// The leading bits of a key's place in a range.
struct Digit {
  Digit(KeyRange range, int bits)
      : low(range.low),
        shift(std::max(int(std::bit_width(range.high - low)) - bits, 0)),
        count(((range.high - low) >> shift) + 1) {}

  template <typename T>
  size_t operator()(T item) const {
    return (getKey(item) - low) >> shift;
  }

  uint64_t low;
  int shift;
  size_t count;
};

template <typename T>
KeyRange findRange(const T *items, int64_t count) {
  KeyRange range;
  for (int64_t i = 0; i < count; ++i)
    range.add(getKey(items[i]));
  return range;
}

/// `from` and `to` may be the same.
template <typename T>
void insertInOrder(const T *from, T *to, int64_t count) {
  for (int64_t i = 0; i < count; ++i) {
    T item = from[i];
    uint64_t key = getKey(item);
    int64_t place = i;
    for (; place && getKey(to[place - 1]) > key; --place)
      to[place] = to[place - 1];
    to[place] = item;
  }
}

template <typename Key>
[[gnu::always_inline]] inline void
countLesserKeys(const Key *keys, int32_t *counts, int64_t count) {
  constexpr int64_t lanes = 128 / sizeof(Key);
  for (int64_t first = 0; first < count; first += lanes) {
    std::array<Key, lanes> own{}, lesser{};
    std::copy_n(keys + first, std::min(lanes, count - first), own.begin());
    for (int64_t other = 0; other < count; ++other)
      for (int64_t lane = 0; lane < lanes; ++lane)
        lesser[lane] += keys[other] < own[lane];
    std::copy_n(lesser.begin(), lanes, counts + first);
  }
}

template <typename Key>
void countLesser(const Key *keys, int32_t *counts, int64_t count) {
#ifdef __x86_64__
  auto withAVX2 = [&]() __attribute__((target("avx2"))) {
    countLesserKeys(keys, counts, count);
  };
  if (__builtin_cpu_supports("avx2"))
    return withAVX2();
#endif
  countLesserKeys(keys, counts, count);
}

/// Two passes from the least significant digit, with no branch to mispredict.
template <typename T>
void sortByTwoDigits(T *items, T *scratch, int64_t count, uint64_t low,
                     int bits) {
  uint64_t mask = (uint64_t(1) << bits) - 1;
  std::array<Histogram, 2> places;
  for (Histogram &histogram : places)
    std::fill_n(histogram.begin(), mask + 1, 0);
  for (int64_t i = 0; i < count; ++i) {
    uint64_t key = getKey(items[i]) - low;
    ++places[0][key & mask];
    ++places[1][key >> bits];
  }
  for (Histogram &histogram : places)
    std::exclusive_scan(histogram.begin(), histogram.begin() + mask + 1,
                        histogram.begin(), int64_t(0));
  for (int64_t i = 0; i < count; ++i)
    scratch[places[0][(getKey(items[i]) - low) & mask]++] = items[i];
  for (int64_t i = 0; i < count; ++i)
    items[places[1][(getKey(scratch[i]) - low) >> bits]++] = scratch[i];
}

template <typename T>
void sortSerially(T *items, T *scratch, int64_t count) {
  if (count <= insertionLimit)
    return insertInOrder(items, items, count);
  KeyRange range = findRange(items, count);
  int halfBits = (std::bit_width(range.high - range.low) + 1) / 2;
  if (halfBits > 4 && halfBits <= digitBits &&
      2 * count > (int64_t(1) << halfBits))
    return sortByTwoDigits(items, scratch, count, range.low, halfBits);
  Digit digit(range,
              std::min<int>(cachedDigitBits, std::bit_width(uint64_t(count))));
  if (digit.count == 1)
    return;
  std::vector<int64_t> ends(digit.count);
  for (int64_t i = 0; i < count; ++i)
    ++ends[digit(items[i])];
  int64_t total = 0;
  for (size_t bucket = 0; bucket < digit.count; ++bucket)
    total += std::exchange(ends[bucket], total);
  for (int64_t i = 0; i < count; ++i)
    scratch[ends[digit(items[i])]++] = items[i];

  int64_t start = 0;
  for (size_t bucket = 0; bucket < digit.count; start = ends[bucket++])
    if (digit.shift && ends[bucket] - start > insertionLimit)
      sortSerially(scratch + start, items + start, ends[bucket] - start);
  // One pass finishes all the small buckets, as no item leaves its own.
  insertInOrder(scratch, items, count);
}

/// Puts each item after those with lesser keys and those before it with the
/// same. That is quadratic, but it runs in vectors and has no branch.
template <typename T>
void sortByCounting(const T *from, T *to, int64_t count) {
  using Key = std::conditional_t<sizeof(T) <= 4, int32_t, int64_t>;
  std::array<Key, countingLimit> keys;
  std::array<int32_t, countingLimit> places;
  for (int64_t i = 0; i < count; ++i)
    keys[i] = std::signed_integral<T>
                  ? Key(getKey(from[i]) ^ signBit)
                  : Key(getKey(from[i])) ^ std::numeric_limits<Key>::min();
  countLesser(keys.data(), places.data(), count);
  std::array<uint8_t, countingLimit> ties{};
  for (int64_t i = 0; i < count; ++i)
    to[places[i] + ties[places[i]]++] = from[i];
}

/// Sorts `from` into `to`. `scratch` may be `from`.
template <typename T>
void sortInto(RemoraRtContext *context, const T *from, T *to, T *scratch,
              int64_t count) {
  if (count * std::max<int64_t>(sizeof(T), 4) <= 4 * countingLimit)
    return sortByCounting(from, to, count);
  if (count < parallelSortLimit) {
    std::copy_n(from, count, to);
    return sortSerially(to, scratch, count);
  }
  int64_t parts = remoraRtThreadCount(context);
  auto getStart = [&](int64_t part) { return count * part / parts; };
  std::vector<KeyRange> ranges(parts);
  forEachTask(context, parts, [&](int64_t part) {
    ranges[part] =
        findRange(from + getStart(part), getStart(part + 1) - getStart(part));
  });
  KeyRange range;
  for (KeyRange part : ranges)
    range = {std::min(range.low, part.low), std::max(range.high, part.high)};
  Digit digit(range, digitBits);

  std::vector<Histogram> places(parts);
  forEachTask(context, parts, [&, digit](int64_t part) {
    for (int64_t i = getStart(part), end = getStart(part + 1); i < end; ++i)
      ++places[part][digit(from[i])];
  });
  if (context->status)
    return;
  std::vector<int64_t> starts = {0};
  for (size_t bucket = 0; bucket < digit.count; ++bucket) {
    int64_t total = starts.back();
    for (Histogram &histogram : places)
      total += std::exchange(histogram[bucket], total);
    starts.push_back(total);
  }
  forEachTask(context, parts, [&, digit](int64_t part) {
    for (int64_t i = getStart(part), end = getStart(part + 1); i < end; ++i)
      to[places[part][digit(from[i])]++] = from[i];
  });
  if (!digit.shift)
    return;

  auto getCount = [&](size_t b) { return starts[b + 1] - starts[b]; };
  auto isLopsided = [&](size_t b) { return getCount(b) * parts > count; };
  forEachTask(context, digit.count, [&](int64_t b) {
    if (!isLopsided(b))
      sortSerially(to + starts[b], scratch + starts[b], getCount(b));
  });
  for (size_t b = 0; b < digit.count && !context->status; ++b) {
    if (!isLopsided(b))
      continue;
    T *copy = scratch + starts[b];
    std::copy_n(to + starts[b], getCount(b), copy);
    sortInto(context, copy, to + starts[b], copy, getCount(b));
  }
}

template <typename T>
T *getItems(RemoraRtObject *object) {
  return static_cast<T *>(object->data);
}

} // namespace

RemoraRtObject *remoraRtSort(RemoraRtContext *context, RemoraRtObject *vector,
                             int32_t atom, const char *site) {
  int64_t size = getSize(Atom(atom)), count = vector->bytes / size;
  RemoraRtObject *result = remoraRtAllocate(context, count, size, 0, site);
  if (!result ||
      sortInVectors(context, Atom(atom), vector->data, result->data, count))
    return result;
  RemoraRtObject *scratch = remoraRtAllocate(context, count, size, 0, site);
  if (!scratch)
    return nullptr;
  visitAtom(Atom(atom), [&]<typename T>(T) {
    if constexpr (!remora::ComplexAtom<T>)
      sortInto(context, getItems<T>(vector), getItems<T>(result),
               getItems<T>(scratch), count);
  });
  remoraRtRelease(context, scratch);
  return result;
}

RemoraRtObject *remoraRtGrade(RemoraRtContext *context, RemoraRtObject *vector,
                              int32_t atom, const char *site) {
  int64_t count = vector->bytes / getSize(Atom(atom));
  RemoraRtObject *result =
      remoraRtAllocate(context, count, sizeof(int64_t), 0, site);
  RemoraRtObject *pairs =
      remoraRtAllocate(context, 2 * count, sizeof(Graded), 0, site);
  if (!result || !pairs)
    return nullptr;
  Graded *unsorted = getItems<Graded>(pairs), *sorted = unsorted + count;
  visitAtom(Atom(atom), [&]<typename T>(T) {
    const T *atoms = getItems<T>(vector);
    if constexpr (!remora::ComplexAtom<T>)
      for (int64_t i = 0; i < count; ++i)
        unsorted[i] = {getKey(atoms[i]), i};
  });
  sortInto(context, unsorted, sorted, unsorted, count);
  std::transform(sorted, sorted + count, getItems<int64_t>(result),
                 [](Graded item) { return item.position; });
  remoraRtRelease(context, pairs);
  return result;
}
