//===- ThreadPool.h - The threads that help with loops ----------*- C++ -*-===//

#ifndef REMORA_RUNTIME_THREADPOOL_H
#define REMORA_RUNTIME_THREADPOOL_H

#include <cstddef>

namespace remora::runtime {

using SharedWork = void (*)(void *environment, size_t member);

/// Calls `work` as member 0 on this thread, and offers each other member below
/// `members` to a thread of the pool. An offer that is still open when member 0
/// returns is withdrawn, so that one must be able to do everything. Returns
/// when all that started have finished.
void shareWork(size_t members, SharedWork work, void *environment);

/// `findDefaultThreadCount`, found once in each process.
int getDefaultThreadCount();

} // namespace remora::runtime

#endif // REMORA_RUNTIME_THREADPOOL_H
