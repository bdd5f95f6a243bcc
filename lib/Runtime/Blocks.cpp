//===- Blocks.cpp - Large blocks of memory --------------------------------===//
//
// Faulting in fresh pages costs several times as much as a pass over them, so
// blocks use huge pages, and a bounded number of freed ones are kept.
//
//===----------------------------------------------------------------------===//

#include "Blocks.h"
#include "remora/Runtime/Host.h"
#include <algorithm>
#include <bit>
#include <cstdint>
#include <mutex>
#include <pthread.h>
#include <sys/mman.h>
#include <vector>

using namespace remora::runtime;

namespace {

constexpr size_t smallestBlock = size_t(64) << 10;
constexpr size_t hugePage = size_t(2) << 20;
constexpr size_t maxKeptBlocks = 64;
constexpr size_t maxKeptBytes = size_t(2) << 30;
/// Addresses that agree modulo this make loads wait for unrelated stores.
constexpr size_t aliasingPeriod = 4096;
constexpr size_t staggerStep = size_t(17) * 64;

size_t roundUp(size_t size, size_t unit) {
  return (size + unit - 1) / unit * unit;
}

char *mapPages(size_t capacity) {
  size_t slack = capacity >= hugePage ? hugePage : 0;
  void *mapping = mmap(nullptr, capacity + slack, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED)
    return nullptr;
  auto *start = static_cast<char *>(mapping);
  if (!slack)
    return start;
  size_t skipped = -reinterpret_cast<uintptr_t>(start) % hugePage;
  if (skipped)
    munmap(start, skipped);
  start += skipped;
  munmap(start + capacity, slack - skipped);
#ifdef MADV_HUGEPAGE
  madvise(start, capacity, MADV_HUGEPAGE);
#endif
  return start;
}

class BlockPool {
public:
  static BlockPool &get() {
    // Never destroyed: results may be freed while the process exits.
    static BlockPool &pool = *new BlockPool;
    return pool;
  }

  Block take(size_t bytes) {
    if (bytes > memoryLimit)
      return {};
    size_t needed = bytes + aliasingPeriod;
    std::lock_guard lock(mutex);
    Block block = reuse(needed);
    if (!block.start && !(block = map(needed)).start)
      return {};
    usedBytes += block.capacity;
    peakBytes = std::max(peakBytes, usedBytes);
    stagger = (stagger + staggerStep) % aliasingPeriod;
    block.data = block.start + stagger;
    return block;
  }

  void keep(Block block) {
    std::lock_guard lock(mutex);
    usedBytes -= block.capacity;
    keptBytes += block.capacity;
    kept.push_back(block);
    trimTo(std::min(maxKeptBytes, memoryLimit / 8));
  }

private:
  BlockPool() {
    kept.reserve(maxKeptBlocks + 1);
    auto unlock = [] { get().mutex.unlock(); };
    pthread_atfork([] { get().mutex.lock(); }, unlock, unlock);
  }

  /// Of the blocks that fit best, the last freed is likeliest to be in cache.
  Block reuse(size_t needed) {
    auto best = kept.end();
    for (auto it = kept.begin(); it != kept.end(); ++it)
      if (it->capacity >= needed && it->capacity / 2 <= needed &&
          (best == kept.end() || it->capacity <= best->capacity))
        best = it;
    if (best == kept.end())
      return {};
    Block block = *best;
    kept.erase(best);
    keptBytes -= block.capacity;
    return block;
  }

  Block map(size_t needed) {
    size_t capacity = roundUp(
        needed, needed > hugePage / 2 ? hugePage : std::bit_floor(needed));
    size_t used = usedBytes + capacity;
    if (used > memoryLimit)
      return {};
    // Kept blocks may raise the peak of memory by about a half.
    size_t peak = std::max(peakBytes, used);
    size_t allowed = peak + std::max(peak / 2, 16 * hugePage);
    trimTo(std::min(allowed, memoryLimit) - used);
    char *start = mapPages(capacity);
    if (!start) {
      trimTo(0);
      start = mapPages(capacity);
    }
    return {start, capacity};
  }

  void trimTo(size_t bytes) {
    while (keptBytes > bytes || kept.size() > maxKeptBlocks) {
      munmap(kept.front().start, kept.front().capacity);
      keptBytes -= kept.front().capacity;
      kept.erase(kept.begin());
    }
  }

  const size_t memoryLimit = findMemoryLimit();
  std::mutex mutex;
  /// Oldest first.
  std::vector<Block> kept;
  size_t keptBytes = 0, usedBytes = 0, peakBytes = 0, stagger = 0;
};

} // namespace

bool remora::runtime::needsBlock(size_t bytes) {
#ifdef REMORA_ADDRESS_SANITIZER
  // The sanitizer sees only what malloc gives, but aborts on absurd sizes.
  return bytes >= maxKeptBytes + smallestBlock;
#else
  return bytes >= smallestBlock;
#endif
}

Block remora::runtime::takeBlock(size_t bytes) {
  return BlockPool::get().take(bytes);
}

void remora::runtime::returnBlock(Block block) { BlockPool::get().keep(block); }
