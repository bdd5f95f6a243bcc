//===- Progress.h - A sign of life during long work -------------*- C++ -*-===//

#ifndef REMORA_TOOLS_REMORA_PROGRESS_H
#define REMORA_TOOLS_REMORA_PROGRESS_H

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace remora::tool {

/// Times an activity. On a terminal it also shows, once that has gone on for a
/// while, a line that counts the seconds.
class Progress {
public:
  /// An activity that `readsInput` shows nothing while a person types that.
  explicit Progress(const char *activity, bool readsInput = false);
  ~Progress() { stop(); }

  /// Takes the line off the screen for good.
  void stop();
  /// Keeps the line off the screen while the lock is held.
  std::unique_lock<std::mutex> pause();
  double getSeconds() const;

private:
  using Clock = std::chrono::steady_clock;

  void tick(const char *activity);

  Clock::time_point start = Clock::now();
  std::mutex mutex;
  std::condition_variable isDone;
  bool isShown = false, hasEnded = false;
  std::thread ticker;
};

} // namespace remora::tool

#endif // REMORA_TOOLS_REMORA_PROGRESS_H
