//===- Profile.h - Time and memory by source line ---------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_PROFILE_H
#define REMORA_RUNTIME_PROFILE_H

#include "remora/Support/Error.h"
#include <chrono>
#include <mutex>
#include <unordered_map>

namespace remora::runtime {

/// What a call spends on each line, if its code was compiled to say.
class Profile {
public:
  /// Counts from now on for `site`, which outlives this, or with null for no
  /// line. Returns the site that it counted for.
  const char *enter(const char *site);
  /// Safe from any thread.
  void addBytes(int64_t bytes);
  /// A table of the lines that matter, the slowest first.
  std::string format(const SourceTexts &sources) const;

private:
  using Clock = std::chrono::steady_clock;
  struct Cost {
    Clock::duration time = {};
    int64_t bytes = 0;
  };

  std::unordered_map<const char *, Cost> costs;
  const char *running = nullptr;
  Cost *current = &costs[nullptr];
  Clock::time_point since = Clock::now();
  std::mutex bytesMutex;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_PROFILE_H
