//===- Stack.cpp - Room for deep recursion --------------------------------===//
//
// The caller's thread cannot be given a larger stack, so code that recurses
// switches to one that each thread maps when it first needs it.
//
//===----------------------------------------------------------------------===//

#include "Objects.h"
#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <utility>
#ifdef REMORA_ADDRESS_SANITIZER
#include <sanitizer/common_interface_defs.h>
#endif

using namespace remora::runtime;

namespace {

constexpr size_t largeStackBytes = size_t(512) << 20;
/// What a recursive function, and all that it calls, may use between checks.
constexpr size_t stackReserve = size_t(1) << 20;

constexpr size_t guardBytes = size_t(64) << 10;

struct ThreadStack {
  ~ThreadStack() {
    // `exit` runs this on the stack that called it.
    if (start && !isInUse)
      munmap(start, size);
  }

  /// Settles for less under a cap on address space.
  bool map() {
    for (size_t bytes = largeStackBytes; !start && bytes > 8 * stackReserve;
         bytes /= 4) {
      void *mapping =
          mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
      if (mapping != MAP_FAILED) {
        start = static_cast<char *>(mapping);
        size = bytes;
        // An overflow must fault, not write over whatever is mapped below.
        mprotect(start, guardBytes, PROT_NONE);
      }
    }
    return start;
  }

  char *start = nullptr;
  size_t size = 0;
  bool isInUse = false;
  /// Frames below `checkpoint` take the slow path of the check.
  uintptr_t checkpoint = UINTPTR_MAX;
  bool wentDeep = false;
  std::function<void()> body;
};

thread_local ThreadStack threadStack;

/// The lowest address at which a frame may start on the thread's own stack.
uintptr_t findOwnStackLimit() {
  pthread_attr_t attributes;
  void *start = nullptr;
  size_t size = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &start, &size);
    pthread_attr_destroy(&attributes);
  }
  return reinterpret_cast<uintptr_t>(start) + std::min(stackReserve, size / 4);
}

void enterLargeStack() {
#ifdef REMORA_ADDRESS_SANITIZER
  const void *start = nullptr;
  size_t size = 0;
  __sanitizer_finish_switch_fiber(nullptr, &start, &size);
  threadStack.body();
  __sanitizer_start_switch_fiber(nullptr, start, size);
#else
  threadStack.body();
#endif
}

void switchToLargeStack(ThreadStack &stack) {
  ucontext_t caller, callee;
  getcontext(&callee);
  callee.uc_stack.ss_sp = stack.start;
  callee.uc_stack.ss_size = stack.size;
  callee.uc_link = &caller;
  makecontext(&callee, enterLargeStack, 0);
#ifdef REMORA_ADDRESS_SANITIZER
  void *state = nullptr;
  __sanitizer_start_switch_fiber(&state, stack.start, stack.size);
  swapcontext(&caller, &callee);
  __sanitizer_finish_switch_fiber(state, nullptr, nullptr);
#else
  swapcontext(&caller, &callee);
#endif
}

} // namespace

#ifdef REMORA_ADDRESS_SANITIZER
/// LLVM's allocators poison their slabs in code that is inlined here, and fail
/// to unpoison them in code that is in its libraries. And an allocation that is
/// too large is an error that programs are told of.
extern "C" const char *__asan_default_options() {
  return "allow_user_poisoning=0:allocator_may_return_null=1";
}
#endif

void remora::runtime::runOnLargeStack(std::function<void()> body) {
  ThreadStack &stack = threadStack;
  if (stack.isInUse || !stack.map())
    return body();

  stack.body = std::move(body);
  stack.isInUse = true;
  stack.wentDeep = false;
  uintptr_t outerCheckpoint = stack.checkpoint;
  stack.checkpoint =
      reinterpret_cast<uintptr_t>(stack.start) + stack.size - 4 * stackReserve;
  switchToLargeStack(stack);
  stack.checkpoint = outerCheckpoint;
  stack.isInUse = false;
  if (stack.wentDeep)
    madvise(stack.start, stack.size, MADV_DONTNEED);
}

void remoraRtOnLargeStack(RemoraRtContext *context, RemoraRtTask task,
                          void *environment) {
  asWorker(context).call->isRecursive = true;
  // The limit is one stack's, and a worker may be given to another thread.
  uintptr_t outerLimit = std::exchange(context->stackLimit, UINTPTR_MAX);
  runOnLargeStack([=] { task(context, environment, 0); });
  context->stackLimit = outerLimit;
}

void remoraRtCheckStack(RemoraRtContext *context, const char *site) {
  ThreadStack &stack = threadStack;
  auto frame = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  if (frame < stack.checkpoint) {
    stack.wentDeep = true;
    stack.checkpoint =
        stack.isInUse ? reinterpret_cast<uintptr_t>(stack.start) + stackReserve
                      : findOwnStackLimit();
  }
  context->stackLimit = stack.checkpoint;
  if (frame < stack.checkpoint)
    failCall(context, site, "the recursion is too deep: the stack is full");
}
