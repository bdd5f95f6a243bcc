//===- Threads.cpp - Parallel loops ---------------------------------------===//

#include "Objects.h"
#include "ThreadPool.h"
#include <algorithm>

using namespace remora::runtime;

namespace {

struct ParallelLoop {
  Worker &root;
  std::span<Worker> team;
  RemoraRtTask task;
  void *environment;
};

/// Each worker has a run of tasks, the same in every loop of that length, so
/// its data stays in its cache. It takes them in order and then helps the
/// others. A failure stops only later tasks, so the error is that of a serial
/// run.
void takeTasks(RemoraRtContext *context, void *environment, int64_t) {
  auto &loop = *static_cast<ParallelLoop *>(environment);
  Worker &worker = asWorker(context);
  size_t own = &worker - loop.team.data();
  for (size_t step = 0; step < loop.team.size(); ++step) {
    Worker &owner = loop.team[(own + step) % loop.team.size()];
    if (owner.nextTask.load(std::memory_order_relaxed) >= owner.endTask)
      continue;
    if (step)
      worker.call->startOver(worker);
    while (!worker.status) {
      int64_t task = owner.nextTask.fetch_add(1, std::memory_order_relaxed);
      if (task >= owner.endTask)
        break;
      worker.task = task;
      if (loop.root.status)
        worker.call->stopIfLate(worker);
      if (!worker.status)
        loop.task(context, loop.environment, task);
    }
  }
}

void joinLoop(void *environment, size_t member) {
  Worker &worker = static_cast<ParallelLoop *>(environment)->team[member];
  if (worker.call->isRecursive)
    remoraRtOnLargeStack(&worker, takeTasks, environment);
  else
    takeTasks(&worker, environment, 0);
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
  ParallelLoop loop{asWorker(context), team, task, environment};
  int64_t size = team.size(), start = 0;
  for (int64_t i = 0; i < size; ++i) {
    team[i].task.store(0, std::memory_order_relaxed);
    team[i].nextTask.store(start, std::memory_order_relaxed);
    team[i].endTask = start += count / size + (i < count % size);
  }
  shareWork(std::min(size, count), joinLoop, &loop);
}
