//===- HostTest.cpp - Containers' limits, on mock trees -------------------===//

#include "remora/Runtime/Host.h"
#include <filesystem>
#include <fstream>
#include <gtest/gtest.h>
#include <sched.h>
#include <unistd.h>

using namespace remora::runtime;

namespace {
class Groups : public testing::Test {
protected:
  void TearDown() override { std::filesystem::remove_all(root); }

  void write(const std::string &path, const std::string &text) {
    std::filesystem::path file = root + path;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::app) << text << "\n";
  }
  void mount(const std::string &topAndFolder, const std::string &type) {
    write("/proc/self/mountinfo",
          "33 32 0:30 " + topAndFolder + " rw,relatime shared:9 - " + type);
  }
  /// Memory and cores, with 0 for no limit.
  std::pair<int64_t, int64_t> read() {
    GroupLimits limits = readGroupLimits(root);
    return {limits.memoryBytes.value_or(0), limits.cores.value_or(0)};
  }

  using Limits = std::pair<int64_t, int64_t>;
  std::string root =
      testing::TempDir() + "remora-groups-" + std::to_string(getpid());
};
} // namespace

TEST_F(Groups, AContainerWithoutProcHasItsOwnGroup) {
  EXPECT_EQ(read(), Limits(0, 0));
  write("/sys/fs/cgroup/memory.max", "4096");
  write("/sys/fs/cgroup/cpu.max", "5000 100000");
  EXPECT_EQ(read(), Limits(4096, 1));
}

TEST_F(Groups, TheTightestOfNestedGroupsCounts) {
  mount("/ /sys/fs/cgroup", "cgroup2 cgroup2 rw,nsdelegate");
  write("/proc/self/cgroup", "0::/jobs/job:7/step");
  write("/sys/fs/cgroup/jobs/job:7/step/memory.max", "max");
  write("/sys/fs/cgroup/jobs/job:7/step/cpu.max", "max 100000");
  write("/sys/fs/cgroup/jobs/other/memory.max", "1");
  EXPECT_EQ(read(), Limits(0, 0));
  write("/sys/fs/cgroup/jobs/memory.max", "8000");
  write("/sys/fs/cgroup/jobs/cpu.max", "800000 100000");
  write("/sys/fs/cgroup/jobs/job:7/memory.max", "9000");
  write("/sys/fs/cgroup/jobs/job:7/cpu.max", "250000 100000");
  EXPECT_EQ(read(), Limits(8000, 3));
}

TEST_F(Groups, VersionOneHasAHierarchyForEachController) {
  mount("/ /sets", "cgroup cgroup rw,cpuset");
  mount("/ /c\\040pu", "cgroup cgroup rw,cpu,cpuacct");
  mount("/ /memory", "cgroup cgroup rw,memory");
  write("/proc/self/cgroup",
        "4:memory:/a/b\n3:cpuset:/\n2:cpu,cpuacct:/c\n0::/");
  write("/memory/memory.limit_in_bytes", "9223372036854771712");
  write("/memory/a/memory.limit_in_bytes", "7000");
  write("/c pu/cpu.cfs_quota_us", "-1");
  write("/c pu/cpu.cfs_period_us", "100000");
  write("/c pu/c/cpu.cfs_quota_us", "100000");
  write("/c pu/c/cpu.cfs_period_us", "50000");
  EXPECT_EQ(read(), Limits(7000, 2));
}

TEST_F(Groups, AMountMayShowOnlyPartOfTheHierarchy) {
  mount("/docker/ab /mine", "cgroup cgroup rw,memory");
  mount("/docker/a /theirs", "cgroup cgroup rw,memory");
  write("/proc/self/cgroup", "4:memory:/docker/ab");
  write("/theirs/memory.limit_in_bytes", "1");
  write("/mine/memory.limit_in_bytes", "6000");
  EXPECT_EQ(read(), Limits(6000, 0));
  write("/mine/memory.stat", "cache 1\nhierarchical_memory_limit 5000");
  EXPECT_EQ(read(), Limits(5000, 0));
}

TEST(DefaultThreads, FollowTheSettingAndThenTheAffinityMask) {
  cpu_set_t before, one;
  ASSERT_EQ(sched_getaffinity(0, sizeof(before), &before), 0);
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  ASSERT_EQ(sched_setaffinity(0, sizeof(one), &one), 0);
  for (auto [setting, count] : {std::pair{"3", 3},
                                {" 4,2", 4},
                                {"99999", maxThreads},
                                {"", 1},
                                {"0", 1},
                                {"many", 1}}) {
    setenv("OMP_NUM_THREADS", setting, 1);
    EXPECT_EQ(findDefaultThreadCount(), count) << setting;
  }
  unsetenv("OMP_NUM_THREADS");
  sched_setaffinity(0, sizeof(before), &before);
}
