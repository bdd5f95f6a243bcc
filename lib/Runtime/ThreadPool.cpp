//===- ThreadPool.cpp - The threads that help with loops ------------------===//
//
// OpenMP would do, but a process can hold only one of its runtimes, and GCC's
// hangs after a fork.
//
// Each loop borrows a crew of helpers, so loops of separate calls never wait
// for each other. Nor does a loop wait for a helper that is slow to start.
//
//===----------------------------------------------------------------------===//

#include "ThreadPool.h"
#include "remora/Runtime/Host.h"
#include <algorithm>
#include <atomic>
#include <cfenv>
#include <chrono>
#include <memory>
#include <mutex>
#include <pthread.h>
#include <sched.h>
#include <utility>
#include <vector>

using namespace remora::runtime;

namespace {

/// Waking a thread takes tens of microseconds, which is little after this long.
constexpr std::chrono::microseconds timeBeforeSleeping(2000);
/// From then on, a thread that waits gives way to any that wants its core.
constexpr std::chrono::microseconds timeBeforeYielding(50);
constexpr int checksPerClockReading = 64;
/// Each member passes work on to so many others, so that a large crew starts in
/// logarithmic time.
constexpr size_t fanOut = 8;
constexpr size_t helperStackBytes = size_t(8) << 20;

void relaxProcessor() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

template <typename Condition>
bool spinUntil(Condition isMet) {
  using Clock = std::chrono::steady_clock;
  for (std::optional<Clock::time_point> start;;) {
    for (int i = 0; i < checksPerClockReading; ++i) {
      if (isMet())
        return true;
      relaxProcessor();
    }
    Clock::time_point now = Clock::now();
    start = start.value_or(now);
    if (now - *start > timeBeforeSleeping)
      return false;
    if (now - *start > timeBeforeYielding)
      sched_yield();
  }
}

/// Where one thread waits for a condition on sequentially consistent atomics.
class Waiter {
public:
  template <typename Condition>
  void await(Condition isMet) {
    // One that is woken too late spins again, to be in time for the next loop.
    while (!spinUntil(isMet)) {
      isAsleep = 1;
      if (!isMet())
        isAsleep.wait(1);
      isAsleep = 0;
    }
  }

  /// Follows each change that may meet the condition.
  void wake() {
    if (isAsleep && isAsleep.exchange(0))
      isAsleep.notify_one();
  }

private:
  /// An `int`, which the kernel can wait on directly.
  std::atomic<int> isAsleep = 0;
};

class Helper;

struct Job {
  /// Does the part of `member`, and of those that it passes the work on to.
  void run(size_t member) const;

  SharedWork work;
  void *environment;
  /// Member 1 is the first.
  const std::unique_ptr<Helper> *helpers;
  size_t members;
  /// The caller's, so that no result depends on which thread computes it.
  femode_t floatMode;
};

class alignas(64) Helper {
public:
  /// Null if the system has no thread to give.
  static std::unique_ptr<Helper> start(size_t member) {
    std::unique_ptr<Helper> helper(new (std::nothrow) Helper(member));
    if (!helper)
      return nullptr;
    auto enter = [](void *self) -> void * {
      static_cast<Helper *>(self)->serve();
      return nullptr;
    };
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, helperStackBytes);
    helper->hasThread =
        pthread_create(&helper->thread, &attributes, enter, helper.get()) == 0;
    pthread_attr_destroy(&attributes);
    return helper->hasThread ? std::move(helper) : nullptr;
  }

  ~Helper() {
    state = State::Dismissed;
    forOffer.wake();
    if (hasThread)
      pthread_join(thread, nullptr);
  }

  void offer(const Job &offered) {
    job = &offered;
    state = State::Offered;
    forOffer.wake();
  }

  void withdrawOrAwait() {
    if (state != State::Offered || !leaveOffered(State::Idle))
      forFinish.await([&] { return state == State::Idle; });
  }

private:
  enum class State { Idle, Offered, Working, Dismissed };

  explicit Helper(size_t member) : member(member) {}

  bool leaveOffered(State next) {
    State expected = State::Offered;
    return state.compare_exchange_strong(expected, next);
  }

  void serve() {
    while (state != State::Dismissed) {
      forOffer.await([&] { return state != State::Idle; });
      if (!leaveOffered(State::Working))
        continue;
      fesetmode(&job->floatMode);
      job->run(member);
      state = State::Idle;
      forFinish.wake();
    }
  }

  std::atomic<State> state = State::Idle;
  const Job *job = nullptr;
  Waiter forOffer, forFinish;
  const size_t member;
  pthread_t thread = {};
  bool hasThread = false;
};

void Job::run(size_t member) const {
  size_t first = member * fanOut + 1, end = std::min(first + fanOut, members);
  for (size_t other = first; other < end; ++other)
    helpers[other - 1]->offer(*this);
  work(environment, member);
  for (size_t other = first; other < end; ++other)
    helpers[other - 1]->withdrawOrAwait();
}

struct Crew {
  /// Stops short if the system refuses a thread.
  void growTo(size_t size) {
    while (helpers.size() < size) {
      std::unique_ptr<Helper> helper = Helper::start(helpers.size() + 1);
      if (!helper)
        return;
      helpers.push_back(std::move(helper));
    }
  }

  std::vector<std::unique_ptr<Helper>> helpers;
  Crew *nextIdle = nullptr;
};

/// The crews that no loop has borrowed. It has no destructor, because other
/// threads may still run loops while the process exits.
class Pool {
public:
  /// The last crew to come back is the likeliest to be awake.
  std::unique_ptr<Crew> borrow() {
    std::lock_guard lock(mutex);
    if (!idle)
      return std::make_unique<Crew>();
    return std::unique_ptr<Crew>(std::exchange(idle, idle->nextIdle));
  }

  void giveBack(std::unique_ptr<Crew> crew) {
    std::lock_guard lock(mutex);
    if (isClosed)
      return;
    crew->nextIdle = idle;
    idle = crew.release();
  }

  /// Ends the idle threads, and the others when their loops end.
  void close() {
    std::lock_guard lock(mutex);
    isClosed = true;
    while (idle)
      delete std::exchange(idle, idle->nextIdle);
  }

  void beforeFork() { mutex.lock(); }
  void afterForkInParent() { mutex.unlock(); }
  /// The crews have no threads here, so they cannot even be dismissed.
  void afterForkInChild() {
    idle = nullptr;
    mutex.unlock();
  }

private:
  std::mutex mutex;
  Crew *idle = nullptr;
  bool isClosed = false;
};

constinit Pool pool;
constinit std::atomic<int> defaultThreadCount = 0;

/// No helper may outlive its code, which `dlclose` unmaps.
const struct PoolLifetime {
  PoolLifetime() {
    pthread_atfork([] { pool.beforeFork(); }, [] { pool.afterForkInParent(); },
                   [] {
                     pool.afterForkInChild();
                     defaultThreadCount = 0;
                   });
  }
  ~PoolLifetime() { pool.close(); }
} poolLifetime;

} // namespace

void remora::runtime::shareWork(size_t members, SharedWork work,
                                void *environment) {
  std::unique_ptr<Crew> crew = pool.borrow();
  crew->growTo(members - 1);
  Job job{work,
          environment,
          crew->helpers.data(),
          std::min(members, crew->helpers.size() + 1),
          {}};
  fegetmode(&job.floatMode);
  job.run(0);
  pool.giveBack(std::move(crew));
}

int remora::runtime::getDefaultThreadCount() {
  if (!defaultThreadCount)
    defaultThreadCount = findDefaultThreadCount();
  return defaultThreadCount;
}
