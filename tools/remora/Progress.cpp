//===- Progress.cpp - A sign of life during long work ---------------------===//

#include "Progress.h"
#include <cstdio>
#include <unistd.h>
#include <utility>

using namespace remora::tool;

Progress::Progress(const char *activity, bool readsInput) {
  if (isatty(STDERR_FILENO) && !(readsInput && isatty(STDIN_FILENO)))
    ticker = std::thread([this, activity] { tick(activity); });
}

void Progress::stop() {
  {
    std::unique_lock lock = pause();
    hasEnded = true;
  }
  isDone.notify_one();
  if (ticker.joinable())
    ticker.join();
}

std::unique_lock<std::mutex> Progress::pause() {
  std::unique_lock lock(mutex);
  if (std::exchange(isShown, false))
    std::fputs("\r\033[K", stderr);
  return lock;
}

double Progress::getSeconds() const {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

void Progress::tick(const char *activity) {
  std::unique_lock lock(mutex);
  for (std::chrono::seconds wait(2);
       !isDone.wait_for(lock, wait, [&] { return hasEnded; });
       wait = std::chrono::seconds(1)) {
    // A job in the background would write over what its user is typing.
    if (pid_t foreground = tcgetpgrp(STDERR_FILENO);
        foreground > 0 && foreground != getpgrp())
      continue;
    std::fprintf(stderr, "\r%s, %.0f s\033[K", activity, getSeconds());
    isShown = true;
  }
}
