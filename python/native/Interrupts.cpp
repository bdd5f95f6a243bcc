//===- Interrupts.cpp - Ctrl-C during a call ------------------------------===//

#include "Interrupts.h"
#include <Python.h>
#include <csignal>
#include <pthread.h>
#include <semaphore.h>
#include <thread>

using namespace remora;

namespace {

unsigned long mainThread = 0;
std::atomic<runtime::Call *> interruptibleCall = nullptr;
/// The handler may run on any thread, so a call must wait for it before dying.
std::atomic<int> activeHandlers = 0;
struct sigaction chainedAction;

void handleInterrupt(int signal, siginfo_t *info, void *context) {
  // Python must know of the signal by the time that the call returns.
  if (chainedAction.sa_flags & SA_SIGINFO)
    chainedAction.sa_sigaction(signal, info, context);
  else
    chainedAction.sa_handler(signal);
  ++activeHandlers;
  if (runtime::Call *call = interruptibleCall)
    call->interrupt();
  --activeHandlers;
}

/// Must be done again and again, since `signal.signal` replaces the handler.
void installHandler() {
  struct sigaction action = {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_sigaction == handleInterrupt || action.sa_handler == SIG_DFL ||
      action.sa_handler == SIG_IGN)
    return;
  chainedAction = action;
  action.sa_sigaction = handleInterrupt;
  action.sa_flags |= SA_SIGINFO;
  sigaction(SIGINT, &action, nullptr);
}

/// A look at the handler is a system call, which would be a third of a tiny
/// call's time. So the calls that soon follow one look leave the next to a
/// thread, which takes it only if a call is running by then.
std::atomic<bool> isLookPending = false;
bool hasWatcher = false;
sem_t lookRequests;

void watchHandler() {
  while (true) {
    if (sem_wait(&lookRequests) != 0)
      continue;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    isLookPending = false;
    // Only the main thread sets handlers, and it cannot leave its call now.
    ++activeHandlers;
    if (interruptibleCall)
      installHandler();
    --activeHandlers;
  }
}

void requestLook() {
  if (!hasWatcher) {
    sem_init(&lookRequests, 0, 0);
    std::thread(watchHandler).detach();
    hasWatcher = true;
  }
  isLookPending = true;
  sem_post(&lookRequests);
}

} // namespace

void python::setMainThread(unsigned long identifier) {
  mainThread = identifier;
  pthread_atfork(nullptr, nullptr, [] {
    mainThread = PyThread_get_thread_ident();
    interruptibleCall = nullptr;
    activeHandlers = 0;
    isLookPending = hasWatcher = false;
  });
}

python::InterruptScope::InterruptScope(runtime::Call &call)
    : isActive(PyThread_get_thread_ident() == mainThread) {
  if (!isActive)
    return;
  interruptibleCall = &call;
  if (!isLookPending) {
    installHandler();
    requestLook();
  }
}

python::InterruptScope::~InterruptScope() {
  if (!isActive)
    return;
  interruptibleCall = nullptr;
  while (activeHandlers)
    sched_yield();
}
