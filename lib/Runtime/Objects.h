//===- Objects.h - Reference-counted buffers --------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_OBJECTS_H
#define REMORA_RUNTIME_OBJECTS_H

#include "Blocks.h"
#include "remora/Runtime/Call.h"

namespace remora::runtime {

/// A copy of an object's contents on a GPU.
struct Mirror {
  virtual ~Mirror() = default;
};

struct Object : RemoraRtObject {
  /// Those that compiled code holds.
  std::atomic<int64_t> references = 1;
  /// What keeps the memory alive: compiled code as a whole, and a Value.
  std::atomic<int32_t> owners = 1;
  bool isBorrowed = false;
  int64_t handles = 0;
  /// The bytes that follow this header, if the contents are there.
  int64_t capacity = 0;
  /// The bytes that REMORA_COUNT_MEMORY counted for it.
  int64_t counted = 0;
  /// Empty if the contents follow this header, or are borrowed.
  Block block;
  std::unique_ptr<Mirror> mirror;
  Worker *maker = nullptr;
  Object *previous = nullptr, *next = nullptr;
};

inline Worker &asWorker(RemoraRtContext *context) {
  return *static_cast<Worker *>(context);
}

inline void failCall(RemoraRtContext *context, const char *site,
                     std::string message) {
  Worker &worker = asWorker(context);
  worker.call->fail(worker, {site ? site : "", std::move(message)});
}

template <typename Body>
void forEachTask(RemoraRtContext *context, int64_t count, Body body) {
  remoraRtParallel(
      context, count,
      [](RemoraRtContext *, void *body, int64_t task) {
        (*static_cast<Body *>(body))(task);
      },
      &body);
}

/// Memory for `count` items that belongs to no call, or null.
std::shared_ptr<const void> allocateAtoms(int64_t count, int64_t size);
std::string describeFailedAllocation(int64_t count, int64_t size);

/// Lets the contents of `object` outlive its call. Returns null if they are an
/// input's or a constant's, or have been shared already.
std::shared_ptr<const void> shareContents(RemoraRtObject *object);

/// Prints what was allocated since it last ran, if REMORA_COUNT_MEMORY is set.
void reportMemory();

/// Frees the objects that `worker` made and nothing released, and counts them.
int64_t freeObjects(Worker &worker);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_OBJECTS_H
