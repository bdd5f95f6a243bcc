//===- Threads.cpp - Parallel loops ---------------------------------------===//

#include "Objects.h"
#include <omp.h>

using namespace remora::runtime;

namespace {

struct ParallelLoop {
  Worker &root;
  int64_t count;
  RemoraRtTask task;
  void *environment;
  /// On a cache line of its own, since every thread writes it.
  alignas(64) std::atomic<int64_t> next = 0;
};

/// Tasks start in order, and one that has been taken always runs. So every task
/// before a failed one finishes, and the error is that of a serial run.
void takeTasks(RemoraRtContext *context, void *environment, int64_t) {
  auto &loop = *static_cast<ParallelLoop *>(environment);
  while (!loop.root.status) {
    int64_t task = loop.next.fetch_add(1, std::memory_order_relaxed);
    if (task >= loop.count)
      return;
    asWorker(context).task = task;
    if (loop.root.status)
      asWorker(context).call->stopIfLate(asWorker(context));
    loop.task(context, loop.environment, task);
  }
}

} // namespace

int64_t remoraRtThreadCount(RemoraRtContext *context) {
  Worker &worker = asWorker(context);
  return worker.task < 0 ? worker.call->getThreadCount() : 1;
}

void remoraRtParallel(RemoraRtContext *context, int64_t count,
                      RemoraRtTask task, void *environment) {
  if (count < 2 || remoraRtThreadCount(context) == 1) {
    for (int64_t i = 0; i < count && !context->status; ++i)
      task(context, environment, i);
    return;
  }

  Call &call = *asWorker(context).call;
  std::span<Worker> team = call.getTeam();
  ParallelLoop loop{asWorker(context), count, task, environment};
#pragma omp parallel num_threads(team.size())
  {
    Worker &worker = team[omp_get_thread_num()];
    worker.task = 0;
    if (call.isRecursive)
      remoraRtOnLargeStack(&worker, takeTasks, &loop);
    else
      takeTasks(&worker, &loop, 0);
  }
}
