//===- Profile.cpp - Time and memory by source line -----------------------===//

#include "remora/Runtime/Profile.h"
#include "Objects.h"
#include <algorithm>
#include <cinttypes>
#include <map>
#include <sstream>
#include <utility>

using namespace remora::runtime;

const char *Profile::enter(const char *site) {
  Clock::time_point now = Clock::now();
  current->time += now - std::exchange(since, now);
  current = &costs[site];
  return std::exchange(running, site);
}

void Profile::addBytes(int64_t bytes) {
  std::lock_guard lock(bytesMutex);
  current->bytes += bytes;
}

/// The start of the line at `place`, which is "file:line".
static std::string quoteLine(const std::string &place,
                             const SourceTexts &sources) {
  constexpr size_t mostBytes = 60;
  size_t colon = place.rfind(':');
  auto source = sources.find(place.substr(0, colon));
  if (source == sources.end())
    return "";
  std::istringstream lines{std::string(source->second)};
  std::string line;
  for (long number = std::atol(place.c_str() + colon + 1); number > 0; --number)
    std::getline(lines, line);
  std::ranges::replace_if(
      line, [](char byte) { return uint8_t(byte) < ' '; }, ' ');
  line.erase(0, line.find_first_not_of(' '));
  if (line.size() <= mostBytes)
    return "  " + line;
  size_t end = mostBytes;
  while (end && (line[end] & 0xC0) == 0x80)
    --end;
  return "  " + line.substr(0, end) + "...";
}

std::string Profile::format(const SourceTexts &sources) const {
  constexpr const char *noLine = "elsewhere";
  constexpr int thousandths = 1000;
  std::map<std::string, Cost> byLine;
  Clock::duration total(1);
  for (const auto &[site, cost] : costs) {
    std::string_view text = site ? site : noLine;
    Cost &sum = byLine[std::string(text.substr(0, text.rfind(':')))];
    sum.time += cost.time;
    sum.bytes += cost.bytes;
    total += cost.time;
  }
  std::vector<std::pair<std::string, Cost>> lines(byLine.begin(), byLine.end());
  std::ranges::stable_sort(lines, std::greater(),
                           [](const auto &line) { return line.second.time; });
  std::string table = "   time (ms)  share  bytes allocated  line\n";
  for (const auto &[place, cost] : lines) {
    if (!cost.bytes && cost.time * thousandths < total && place != noLine)
      continue;
    char figures[64];
    std::snprintf(figures, sizeof(figures), "%12.3f %5.0f%% %16" PRId64 "  ",
                  std::chrono::duration<double, std::milli>(cost.time).count(),
                  100 * double(cost.time.count()) / double(total.count()),
                  cost.bytes);
    table += figures + place + quoteLine(place, sources) + "\n";
  }
  return table;
}

const char *remoraRtEnter(RemoraRtContext *context, const char *site) {
  // A task's time is that of the nest which it is part of.
  Worker &worker = asWorker(context);
  return worker.call->profile && worker.task < 0
             ? worker.call->profile->enter(site)
             : nullptr;
}
