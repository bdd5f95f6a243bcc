//===- Call.cpp - Running compiled code -----------------------------------===//

#include "Objects.h"
#include "ThreadPool.h"
#include "remora/Runtime/Streams.h"
#include <charconv>
#include <cstdlib>
#include <cstring>

using namespace remora::runtime;

Call::Call(ValueHandler onValue, int threads)
    : onValue(std::move(onValue)), threads(threads) {
  root.call = this;
}

Call::Outcome Call::run(RemoraRtEntry entry, std::span<const Value> inputs) {
  std::vector<RemoraRtInput> views;
  views.reserve(inputs.size());
  std::vector<std::vector<int64_t>> shapesOfParts;
  for (const Value &input : inputs) {
    views.push_back({input.data.get(), input.shape.data()});
    if (isComplex(input.atom)) {
      shapesOfParts.emplace_back(input.shape).push_back(2);
      views.back().extents = shapesOfParts.back().data();
    }
  }
  entry(&root, views.data());
  reportMemory();

  int64_t leaked = freeObjects(root);
  for (Worker &worker : getTeamIfAny())
    leaked += freeObjects(worker);
  if (isInterrupted) {
    error = {"", "interrupted"};
    return Outcome::Interrupted;
  }
  if (failedTask)
    return isStopped ? Outcome::Finished : Outcome::Failed;
  if (leaked && std::getenv("REMORA_CHECK_LEAKS")) {
    error = {"", "compiled code leaked " + std::to_string(leaked) + " objects"};
    return Outcome::Leaked;
  }
  return Outcome::Finished;
}

Expected<Value> Call::readItems(int64_t stream, int64_t from, int64_t upto) {
  if (uint64_t(stream) >= streams.size())
    return Error{"", "this call has no stream to read"};
  return streams[stream]->read(std::max<int64_t>(from, 0), upto);
}

MaybeError Call::writeItems(Value items) {
  hasItems = true;
  if (!onItems)
    return Error{"", "this value is infinite; take a finite piece of it"};
  isStopped = !onItems(std::move(items));
  return isStopped ? MaybeError(Error()) : std::nullopt;
}

void Call::reset() {
  failedTask.reset();
  root.status = 0;
  for (Worker &worker : getTeamIfAny())
    worker.status = 0;
  if (isInterrupted)
    interrupt();
}

void Call::interrupt() {
  isInterrupted = true;
  root.status = 1;
  for (Worker &worker : getTeamIfAny())
    worker.status = 1;
}

void Call::fail(Worker &worker, Error reason) {
  std::lock_guard lock(errorMutex);
  int64_t task = worker.task;
  // A worker that was already told to stop may be looking at unset values.
  if (!worker.status && (!failedTask || task < *failedTask)) {
    failedTask = task;
    error = std::move(reason);
  }
  root.status = worker.status = 1;
  for (Worker &other : getTeamIfAny())
    if (other.task > task)
      other.status = 1;
}

void Call::stopIfLate(Worker &worker) {
  std::lock_guard lock(errorMutex);
  if (isInterrupted || (failedTask && worker.task > *failedTask))
    worker.status = 1;
}

void Call::startOver(Worker &worker) {
  std::lock_guard lock(errorMutex);
  worker.task = 0;
}

int Call::getThreadCount() const {
  if (teamSize)
    return teamSize;
  return threads ? threads : getDefaultThreadCount();
}

std::span<Worker> Call::getTeamIfAny() {
  size_t size = teamSize;
  return {size ? team.get() : nullptr, size};
}

std::span<Worker> Call::getTeam() {
  if (!team) {
    int size = getThreadCount();
    team = std::make_unique<Worker[]>(size);
    for (Worker &worker : std::span(team.get(), size))
      worker.call = this;
    teamSize = size;
  }
  return getTeamIfAny();
}

void remoraRtFail(RemoraRtContext *context, const char *site,
                  const char *message, const int64_t *values) {
  std::string text;
  const char *end = message + std::strlen(message);
  for (const char *next = message; next != end; ++next) {
    if (values && *next == '{' && std::isdigit(uint8_t(next[1])) &&
        next[2] == '}') {
      text += std::to_string(values[next[1] - '0']);
      next += 2;
    } else {
      text += *next;
    }
  }
  failCall(context, site, std::move(text));
}
