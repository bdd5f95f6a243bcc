//===- Host.cpp - The memory and cores that a process may use -------------===//

#include "remora/Runtime/Host.h"
#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <sched.h>
#include <unistd.h>
#include <vector>

using namespace remora::runtime;

/// Empty if the file cannot be read.
static std::string readSmallFile(const std::string &path) {
  std::string text;
  if (std::FILE *file = std::fopen(path.c_str(), "re")) {
    char buffer[4096];
    while (size_t size = std::fread(buffer, 1, sizeof(buffer), file))
      text.append(buffer, size);
    std::fclose(file);
  }
  return text;
}

static std::vector<std::string_view> split(std::string_view text, char mark) {
  std::vector<std::string_view> parts;
  for (size_t start = 0, end = 0; end != text.npos; start = end + 1) {
    end = text.find(mark, start);
    parts.push_back(text.substr(start, end - start));
  }
  return parts;
}

static bool isListed(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list, ','), word) != 0;
}

/// The positive number that `text` starts with. `max` and -1 mean no limit.
static std::optional<int64_t> parseLimit(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  int64_t limit = 0;
  std::from_chars(text.data(), text.data() + text.size(), limit);
  return limit > 0 ? std::optional(limit) : std::nullopt;
}

static std::optional<int64_t> parseLimitAfter(std::string_view label,
                                              std::string_view text) {
  size_t at = text.find(label);
  return at == text.npos ? std::nullopt
                         : parseLimit(text.substr(at + label.size()));
}

static void tighten(std::optional<int64_t> &limit,
                    std::optional<int64_t> other) {
  if (other && (!limit || *other < *limit))
    limit = other;
}

static std::optional<int64_t> countCores(std::optional<int64_t> quota,
                                         std::optional<int64_t> period) {
  if (!quota || !period)
    return std::nullopt;
  return (*quota - 1) / *period + 1;
}

/// `controllers` is empty for version 2.
static void readGroup(const std::string &folder, std::string_view controllers,
                      GroupLimits &limits) {
  auto read = [&](const char *name) { return readSmallFile(folder + name); };
  if (controllers.empty()) {
    tighten(limits.memoryBytes, parseLimit(read("/memory.max")));
    std::string share = read("/cpu.max");
    tighten(limits.cores,
            countCores(parseLimit(share), parseLimitAfter(" ", share)));
  }
  if (isListed("memory", controllers)) {
    tighten(limits.memoryBytes, parseLimit(read("/memory.limit_in_bytes")));
    // This one covers the groups above that a container cannot see.
    tighten(limits.memoryBytes,
            parseLimitAfter("hierarchical_memory_limit", read("/memory.stat")));
  }
  if (isListed("cpu", controllers))
    tighten(limits.cores, countCores(parseLimit(read("/cpu.cfs_quota_us")),
                                     parseLimit(read("/cpu.cfs_period_us"))));
}

/// Undoes escapes such as `\040`, and drops a slash at the end.
static std::string decodeMountPath(std::string_view text) {
  std::string path;
  for (size_t i = 0; i < text.size(); ++i) {
    auto byte = uint8_t(text[i]);
    if (byte == '\\' && i + 3 < text.size()) {
      std::from_chars(text.data() + i + 1, text.data() + i + 4, byte, 8);
      i += 3;
    }
    path += char(byte);
  }
  return path == "/" ? "" : path;
}

namespace {
/// Where a hierarchy of groups, or a part of one, is seen.
struct Mount {
  bool holds(std::string_view controllers) const {
    return controllers.empty()
               ? type == "cgroup2"
               : type == "cgroup" &&
                     isListed(split(controllers, ',').front(), options);
  }

  std::string topGroup, folder, type, options;
};
} // namespace

/// A line is `ID PARENT DEVICE TOP FOLDER FLAGS... - TYPE SOURCE OPTIONS`.
static std::vector<Mount> readGroupMounts(const std::string &root) {
  std::string text = readSmallFile(root + "/proc/self/mountinfo");
  std::vector<Mount> mounts;
  for (std::string_view line : split(text, '\n')) {
    if (line.find(" - cgroup") == line.npos)
      continue;
    std::vector<std::string_view> words = split(line, ' ');
    if (words.size() >= 10)
      mounts.push_back({decodeMountPath(words[3]), decodeMountPath(words[4]),
                        std::string(words[words.size() - 3]),
                        std::string(words.back())});
  }
  return mounts;
}

GroupLimits remora::runtime::readGroupLimits(const std::string &root) {
  GroupLimits limits;
  // A container's own group is here even if /proc is not to be seen.
  readGroup(root + "/sys/fs/cgroup", "", limits);
  std::vector<Mount> mounts = readGroupMounts(root);
  std::string groups = readSmallFile(root + "/proc/self/cgroup");
  // A line is `ID:CONTROLLERS:GROUP`, and the group's name may hold colons.
  for (std::string_view line : split(groups, '\n')) {
    std::vector<std::string_view> parts = split(line, ':');
    if (parts.size() < 3)
      continue;
    std::string_view controllers = parts[1];
    std::string group(line.substr(parts[2].data() - line.data()));
    if (!group.ends_with('/'))
      group += '/';
    for (const Mount &mount : mounts) {
      if (!mount.holds(controllers) || !group.starts_with(mount.topGroup + "/"))
        continue;
      std::string below = group.substr(mount.topGroup.size());
      for (size_t end = 0; end != below.npos; end = below.find('/', end + 1))
        readGroup(root + mount.folder + below.substr(0, end), controllers,
                  limits);
    }
  }
  return limits;
}

uint64_t remora::runtime::findMemoryLimit() {
  std::optional<int64_t> limit =
      int64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  tighten(limit, readGroupLimits().memoryBytes);
  return *limit;
}

int remora::runtime::findDefaultThreadCount() {
  const char *setting = std::getenv("OMP_NUM_THREADS");
  std::optional<int64_t> count = parseLimit(setting ? setting : "");
  if (!count) {
    cpu_set_t allowed;
    count = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                ? CPU_COUNT(&allowed)
                : sysconf(_SC_NPROCESSORS_ONLN);
    tighten(count, readGroupLimits().cores);
  }
  return int(std::clamp<int64_t>(*count, 1, maxThreads));
}
