//===- Host.h - The memory and cores that a process may use -----*- C++ -*-===//

#ifndef REMORA_RUNTIME_HOST_H
#define REMORA_RUNTIME_HOST_H

#include <cstdint>
#include <optional>
#include <string>

namespace remora::runtime {

inline constexpr int maxThreads = 1024;

/// The tightest limits of a process's control groups and of those above them.
struct GroupLimits {
  std::optional<int64_t> memoryBytes;
  /// The quota of processor time, rounded up.
  std::optional<int64_t> cores;
};

/// Reads cgroup v1 and v2. `root` is put before every path.
GroupLimits readGroupLimits(const std::string &root = "");

/// The machine's memory, or the container's if that is less.
uint64_t findMemoryLimit();

/// OMP_NUM_THREADS, else the cores that the affinity mask and the quota allow.
int findDefaultThreadCount();

} // namespace remora::runtime

#endif // REMORA_RUNTIME_HOST_H
