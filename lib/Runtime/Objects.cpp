//===- Objects.cpp - Reference-counted buffers ----------------------------===//
//
// A small object is one piece from malloc, whose per-thread caches serve it
// without a lock. Each is on its maker's list, so that a failed call can free
// it. A loop makes arrays of the same sizes again and again, so each worker
// keeps the last few that it released.
//
//===----------------------------------------------------------------------===//

#include "Objects.h"
#include "remora/Runtime/Profile.h"
#include <bit>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

using namespace remora::runtime;

namespace {

constexpr size_t vectorAlignment = 64;
#ifdef REMORA_ADDRESS_SANITIZER
// The sanitizer would miss the use of a released object.
constexpr bool keepsSpares = false;
#else
constexpr bool keepsSpares = true;
#endif

class ListLock {
public:
  explicit ListLock(Worker &worker) : flag(worker.isListBusy) {
    while (flag.test_and_set(std::memory_order_acquire))
      std::this_thread::yield();
  }
  ~ListLock() { flag.clear(std::memory_order_release); }

private:
  std::atomic_flag &flag;
};

struct MemoryCount {
  void add(Object *object) {
    std::lock_guard lock(mutex);
    object->counted = object->bytes;
    ++objects;
    bytes += object->bytes;
    peak = std::max(peak, live += object->bytes);
  }

  const bool isOn = std::getenv("REMORA_COUNT_MEMORY");
  std::mutex mutex;
  int64_t objects = 0, bytes = 0, peak = 0;
  std::atomic<int64_t> live = 0;
} memoryCount;

/// One of four sizes between powers of two, so that a spare serves an array
/// that grows from step to step.
int64_t roundCapacity(int64_t bytes) {
#ifdef REMORA_ADDRESS_SANITIZER
  return bytes;
#else
  int64_t unit = std::max<int64_t>(std::bit_floor(uint64_t(bytes)) / 4, 1);
  return bytes + (-bytes & (unit - 1));
#endif
}

Object *createObject(int64_t count, int64_t size) {
  int64_t bytes = 0;
  if (count < 0 || __builtin_mul_overflow(count, size, &bytes))
    return nullptr;
  Block block;
  int64_t capacity = needsBlock(bytes) ? 0 : roundCapacity(bytes);
  size_t alignment = size_t(capacity) >= vectorAlignment ? vectorAlignment : 16;
  size_t inlineBytes = capacity + alignment - alignof(Object);
  if (needsBlock(bytes)) {
    if (!(block = takeBlock(bytes)).start)
      return nullptr;
    inlineBytes = 0;
  }
  void *memory = std::malloc(sizeof(Object) + inlineBytes);
  if (!memory) {
    if (block.start)
      returnBlock(block);
    return nullptr;
  }
  auto *object = new (memory) Object;
  void *contents = object + 1;
  object->data = block.start
                     ? block.data
                     : std::align(alignment, bytes, contents, inlineBytes);
  object->bytes = bytes;
  object->capacity = capacity;
  object->block = block;
  return object;
}

/// Whether the count that the caller held was the last.
template <typename T>
bool dropCount(std::atomic<T> &count) {
  // A sole holder races with nobody, so it can skip the atomic update.
  return count.load(std::memory_order_acquire) == 1 ||
         count.fetch_sub(1, std::memory_order_acq_rel) == 1;
}

void disown(Object *object) {
  if (!dropCount(object->owners))
    return;
  if (object->counted)
    memoryCount.live -= object->counted;
  if (object->block.start)
    returnBlock(object->block);
  std::destroy_at(object);
  std::free(object);
}

std::shared_ptr<const void> own(Object *object) {
  return {object->data, [object](const void *) { disown(object); }};
}

void enlist(Worker &worker, Object *object) {
  ListLock lock(worker);
  object->maker = &worker;
  object->next = worker.objects;
  if (worker.objects)
    worker.objects->previous = object;
  worker.objects = object;
}

void delist(Object *object) {
  ListLock lock(*object->maker);
  (object->previous ? object->previous->next : object->maker->objects) =
      object->next;
  if (object->next)
    object->next->previous = object->previous;
}

Object *takeSpare(Worker &worker, int64_t count, int64_t size) {
  int64_t bytes = 0;
  if (__builtin_mul_overflow(count, size, &bytes) || needsBlock(bytes))
    return nullptr;
  int64_t capacity = roundCapacity(bytes);
  for (Object *&spare : worker.spares)
    if (spare && spare->capacity == capacity) {
      spare->bytes = bytes;
      return std::exchange(spare, nullptr);
    }
  return nullptr;
}

/// Keeps the dead `object` as a spare if it can be one. Returns the object to
/// free, if there is one.
Object *keepSpare(Worker &worker, Object *object) {
  if (!keepsSpares || memoryCount.isOn || object->maker != &worker ||
      object->block.start || object->handles || object->isBorrowed ||
      object->owners > 1 || object->mirror)
    return object;
  object->references.store(1, std::memory_order_relaxed);
  for (Object *&spare : worker.spares)
    if (!spare)
      return std::exchange(spare, object);
  return std::exchange(worker.spares[++worker.evictions % worker.spares.size()],
                       object);
}

std::span<RemoraRtObject *> getHandles(Object *object) {
  return {static_cast<RemoraRtObject **>(object->data),
          size_t(object->handles)};
}

} // namespace

std::shared_ptr<const void> remora::runtime::allocateAtoms(int64_t count,
                                                           int64_t size) {
  Object *object = createObject(count, size);
  return object ? own(object) : nullptr;
}

std::string remora::runtime::describeFailedAllocation(int64_t count,
                                                      int64_t size) {
  int64_t bytes = 0;
  if (count < 0 || __builtin_mul_overflow(count, size, &bytes))
    return "this array is too large: its size overflows 64 bits";
  return "out of memory: an array of " + std::to_string(count) +
         " atoms needs " + std::to_string(bytes) + " bytes";
}

std::shared_ptr<const void>
remora::runtime::shareContents(RemoraRtObject *shared) {
  auto *object = static_cast<Object *>(shared);
  if (object->isBorrowed || object->owners > 1)
    return nullptr;
  object->mirror.reset();
  ++object->owners;
  return own(object);
}

void remora::runtime::reportMemory() {
  if (!memoryCount.isOn)
    return;
  std::lock_guard lock(memoryCount.mutex);
  std::fprintf(stderr,
               "allocated %" PRId64 " arrays, %" PRId64
               " bytes, at most %" PRId64 " bytes at once\n",
               std::exchange(memoryCount.objects, 0),
               std::exchange(memoryCount.bytes, 0),
               std::exchange(memoryCount.peak, 0));
}

int64_t remora::runtime::freeObjects(Worker &worker) {
  int64_t count = 0;
  for (Object *&spare : worker.spares)
    count -= std::exchange(spare, nullptr) != nullptr;
  for (; Object *object = worker.objects; ++count) {
    worker.objects = object->next;
    disown(object);
  }
  return count;
}

RemoraRtObject *remoraRtAllocate(RemoraRtContext *context, int64_t count,
                                 int64_t size, int64_t handles,
                                 const char *site) {
  if (Profile *profile = asWorker(context).call->profile;
      profile && count > 0 && count <= INT64_MAX / std::max<int64_t>(size, 1))
    profile->addBytes(count * size);
  if (Object *spare =
          handles ? nullptr : takeSpare(asWorker(context), count, size))
    return spare;
  Object *object = createObject(count, size);
  if (!object) {
    failCall(context, site, describeFailedAllocation(count, size));
    return nullptr;
  }
  if (memoryCount.isOn)
    memoryCount.add(object);
  object->handles = handles;
  if (handles)
    std::memset(object->data, 0, handles * sizeof(void *));
  enlist(asWorker(context), object);
  return object;
}

RemoraRtObject *remoraRtBorrow(RemoraRtContext *context, const void *data,
                               int64_t bytes) {
  auto *object = static_cast<Object *>(remoraRtAllocate(context, 0, 0, 0, ""));
  if (object) {
    object->data = const_cast<void *>(data);
    object->bytes = bytes;
    object->isBorrowed = true;
  }
  return object;
}

void remoraRtShrink(RemoraRtContext *context, RemoraRtObject *shrunk,
                    int64_t bytes) {
  auto *object = static_cast<Object *>(shrunk);
  object->bytes = bytes;
  int64_t kept = std::min<int64_t>(object->handles, bytes / sizeof(void *));
  for (RemoraRtObject *handle : getHandles(object).subspan(kept))
    remoraRtRelease(context, handle);
  object->handles = kept;
}

void remoraRtRetain(RemoraRtObject *object) {
  if (object)
    static_cast<Object *>(object)->references.fetch_add(
        1, std::memory_order_relaxed);
}

void remoraRtRelease(RemoraRtContext *context, RemoraRtObject *released) {
  // The dead wait on a list, since boxes may nest deeper than the stack.
  Object *dead = nullptr;
  auto drop = [&](RemoraRtObject *handle) {
    auto *object = static_cast<Object *>(handle);
    if (!object || !dropCount(object->references))
      return;
    object = keepSpare(asWorker(context), object);
    if (!object)
      return;
    delist(object);
    object->next = dead;
    dead = object;
  };
  drop(released);
  while (Object *object = dead) {
    dead = object->next;
    for (RemoraRtObject *handle : getHandles(object))
      drop(handle);
    disown(object);
  }
}

RemoraRtObject *remoraRtMakeUnique(RemoraRtContext *context,
                                   RemoraRtObject *shared, const char *site) {
  auto *object = static_cast<Object *>(shared);
  if (!object->isBorrowed && object->references == 1 && object->owners == 1) {
    // The host is about to write, which would leave a GPU's copy behind.
    object->mirror.reset();
    return object;
  }
  RemoraRtObject *copy =
      remoraRtAllocate(context, object->bytes, 1, object->handles, site);
  if (!copy)
    return nullptr;
  constexpr int64_t chunk = 1 << 19;
  forEachTask(context, (object->bytes + chunk - 1) / chunk, [&](int64_t task) {
    int64_t start = task * chunk;
    std::memcpy(static_cast<char *>(copy->data) + start,
                static_cast<const char *>(object->data) + start,
                std::min(chunk, object->bytes - start));
  });
  for (RemoraRtObject *handle : getHandles(object))
    remoraRtRetain(handle);
  remoraRtRelease(context, object);
  return copy;
}
