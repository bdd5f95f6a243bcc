//===- CallTest.cpp - Objects, threads and sorting ------------------------===//

#include "remora/Runtime/Call.h"
#include "remora/Runtime/Arrays.h"
#include <algorithm>
#include <cmath>
#include <cstring>
#include <gtest/gtest.h>
#include <numeric>
#include <random>
#include <thread>

using namespace remora::runtime;

namespace {

struct Finish {
  Call::Outcome outcome;
  std::string message;
  Value result;
};

/// Runs `body` as compiled code would be run.
Finish runAsEntry(std::function<void(RemoraRtContext *)> body,
                  int threads = 3) {
  static std::function<void(RemoraRtContext *)> current;
  current = std::move(body);
  setenv("REMORA_CHECK_LEAKS", "1", 1);
  Value result;
  Call call([&](Value value, bool) { result = std::move(value); }, threads);
  Call::Outcome outcome = call.run(
      [](RemoraRtContext *context, const RemoraRtInput *) { current(context); },
      {});
  return {outcome, call.getError().message, result};
}

TEST(Objects, OneThatIsNeverReleasedIsALeak) {
  EXPECT_EQ(runAsEntry([](auto *context) {
              remoraRtAllocate(context, 1, 8, 0, "");
            }).outcome,
            Call::Outcome::Leaked);
}

TEST(Objects, ALongChainIsReleasedWithoutRecursion) {
  Finish finish = runAsEntry([](auto *context) {
    RemoraRtObject *chain = nullptr;
    for (int i = 0; i < 500000; ++i) {
      RemoraRtObject *link = remoraRtAllocate(context, 1, 8, 1, "");
      *static_cast<RemoraRtObject **>(link->data) = chain;
      chain = link;
    }
    remoraRtRelease(context, chain);
  });
  EXPECT_EQ(finish.outcome, Call::Outcome::Finished);
}

TEST(Objects, AResultSharesFreshMemoryButNotBorrowed) {
  const int64_t extent = 100000;
  std::vector<int64_t> input(extent, 7);
  const void *fresh = nullptr;
  for (bool isCopied : {false, true}) {
    Finish finish = runAsEntry([&](auto *context) {
      RemoraRtObject *object =
          remoraRtBorrow(context, input.data(), 8 * extent);
      if (isCopied)
        fresh = (object = remoraRtMakeUnique(context, object, ""))->data;
      remoraRtEmitArray(context, int32_t(Atom::Int), 1, &extent, object);
      remoraRtRelease(context, object);
    });
    EXPECT_NE(finish.result.data.get(), input.data());
    EXPECT_EQ(finish.result.data.get() == fresh, isCopied);
    EXPECT_EQ(getAtoms<int64_t>(finish.result)[extent - 1], 7);
  }
}

TEST(Threads, TheLowestFailingTaskWinsThoughItFailsLast) {
  RemoraRtTask task = [](RemoraRtContext *context, void *, int64_t number) {
    remoraRtAllocate(context, 100, 8, 0, "");
    if (number == 5)
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (number >= 5 && !context->status)
      remoraRtFail(context, "", "task {0}", &number);
  };
  Finish finish = runAsEntry(
      [&](auto *context) { remoraRtParallel(context, 100, task, nullptr); });
  EXPECT_EQ(finish.outcome, Call::Outcome::Failed);
  EXPECT_EQ(finish.message, "task 5");
}

template <typename T>
void expectStableOrder(Atom atom, const std::vector<T> &items) {
  std::vector<int64_t> positions(items.size());
  std::iota(positions.begin(), positions.end(), 0);
  std::ranges::sort(positions, {}, [&](int64_t i) {
    bool isNaN = std::isnan(double(items[i]));
    return std::tuple(isNaN, isNaN ? T() : items[i], i);
  });
  Finish finish = runAsEntry([&](auto *context) {
    RemoraRtObject *vector =
        remoraRtBorrow(context, items.data(), items.size() * sizeof(T));
    RemoraRtObject *sorted = remoraRtSort(context, vector, int32_t(atom), "");
    RemoraRtObject *graded = remoraRtGrade(context, vector, int32_t(atom), "");
    size_t wrong = 0;
    for (size_t i = 0; i < items.size(); ++i)
      wrong += static_cast<int64_t *>(graded->data)[i] != positions[i] ||
               std::memcmp(static_cast<T *>(sorted->data) + i,
                           &items[positions[i]], sizeof(T)) != 0;
    EXPECT_EQ(wrong, 0U) << getName(atom) << " " << items.size();
    for (RemoraRtObject *object : {vector, sorted, graded})
      remoraRtRelease(context, object);
  });
  EXPECT_EQ(finish.outcome, Call::Outcome::Finished);
}

TEST(Sort, AgreesWithAComparisonSortToTheBit) {
  std::mt19937_64 random(1);
  const double special[] = {0.0, -0.0, NAN, -NAN, INFINITY, -INFINITY};
  for (size_t count : {0, 1, 32, 33, 1000, 70001}) {
    std::vector<double> reals;
    std::vector<int64_t> wide, clustered;
    for (size_t i = 0; i < count; ++i) {
      reals.push_back(random() % 8 ? std::normal_distribution()(random)
                                   : special[random() % 6]);
      wide.push_back(int64_t(random()) >> random() % 64);
      clustered.push_back(i == 7 ? INT64_MIN : int64_t(random() % 5000));
    }
    expectStableOrder(Atom::Float, reals);
    expectStableOrder(Atom::F32,
                      std::vector<float>(reals.begin(), reals.end()));
    expectStableOrder(Atom::Int, wide);
    expectStableOrder(Atom::Int, clustered);
    expectStableOrder(Atom::I32,
                      std::vector<int32_t>(wide.begin(), wide.end()));
    expectStableOrder(Atom::U8, std::vector<uint8_t>(wide.begin(), wide.end()));
  }
}

} // namespace
