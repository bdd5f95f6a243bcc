//===- ThreadPoolTest.cpp - Parallel loops in a busy process --------------===//

#include "remora/Runtime/Call.h"
#include <algorithm>
#include <cfenv>
#include <gtest/gtest.h>
#include <latch>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

using namespace remora::runtime;

namespace {

using Task = std::function<void(int64_t)>;

void runLoop(int threads, int64_t count, Task task) {
  RemoraRtEntry entry = [](RemoraRtContext *context,
                           const RemoraRtInput *inputs) {
    RemoraRtTask body = [](RemoraRtContext *, void *task, int64_t number) {
      (*static_cast<Task *>(task))(number);
    };
    remoraRtParallel(context, inputs->extents[0], body,
                     const_cast<void *>(inputs->data));
  };
  Value input;
  input.shape = {count};
  input.data = std::make_shared<Task>(std::move(task));
  Call(nullptr, threads).run(entry, {&input, 1});
}

/// Returns only if so many threads are in the loop at once.
void meetOnThreads(int threads, const Task &task = [](int64_t) {}) {
  std::latch everyone(threads);
  runLoop(threads, threads, [&](int64_t number) {
    everyone.arrive_and_wait();
    task(number);
  });
}

TEST(ThreadPool, EveryThreadTakesPartEvenAfterSleeping) {
  for (int threads : {2, 20, 3}) {
    std::atomic<int> arrivals = 0;
    meetOnThreads(threads, [&](int64_t) { ++arrivals; });
    EXPECT_EQ(arrivals, threads);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

TEST(ThreadPool, CallsAtOnceRunEachTaskOnce) {
  std::vector<std::jthread> callers;
  for (int threads : {2, 3, 12})
    callers.emplace_back([threads] {
      for (int64_t count = 0; count < 300; ++count) {
        std::vector<int> runs(count);
        runLoop(threads, count, [&](int64_t number) { ++runs[number]; });
        ASSERT_EQ(std::ranges::count(runs, 1), count);
      }
    });
}

TEST(ThreadPool, HelpersRoundAsTheCallerDoes) {
  meetOnThreads(3);
  std::fesetround(FE_UPWARD);
  meetOnThreads(3, [](int64_t) { EXPECT_EQ(std::fegetround(), FE_UPWARD); });
  std::fesetround(FE_TONEAREST);
}

TEST(ThreadPool, AChildForkedDuringALoopHasThreadsOfItsOwn) {
  std::latch started(2), forked(1);
  std::jthread busy([&] {
    meetOnThreads(2, [&](int64_t) {
      started.count_down();
      forked.wait();
    });
  });
  started.wait();
  meetOnThreads(3);
  pid_t child = fork();
  if (child == 0) {
    alarm(60);
    meetOnThreads(3);
    _exit(0);
  }
  forked.count_down();
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

} // namespace
