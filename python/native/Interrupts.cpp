//===- Interrupts.cpp - Ctrl-C during a call ------------------------------===//

#include "Interrupts.h"
#include <Python.h>
#include <csignal>
#include <pthread.h>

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

/// Checked at each call, since `signal.signal` replaces the handler.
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

} // namespace

void python::setMainThread(unsigned long identifier) {
  mainThread = identifier;
  pthread_atfork(nullptr, nullptr, [] {
    mainThread = PyThread_get_thread_ident();
    interruptibleCall = nullptr;
    activeHandlers = 0;
  });
}

python::InterruptScope::InterruptScope(runtime::Call &call)
    : isActive(PyThread_get_thread_ident() == mainThread) {
  if (!isActive)
    return;
  installHandler();
  interruptibleCall = &call;
}

python::InterruptScope::~InterruptScope() {
  if (!isActive)
    return;
  interruptibleCall = nullptr;
  while (activeHandlers)
    sched_yield();
}
