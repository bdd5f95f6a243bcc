//===- Call.h - Running compiled code ---------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_CALL_H
#define REMORA_RUNTIME_CALL_H

#include "remora/Runtime/ABI.h"
#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <array>
#include <functional>
#include <mutex>
#include <span>

namespace remora::runtime {

class Call;
class InputStream;
struct Object;
class Profile;

/// Takes a value that a program gives: its result if `isResult`, else that of a
/// top-level expression.
using ValueHandler = std::function<void(Value value, bool isResult)>;

/// One thread's share of a call, and the context that its compiled code gets.
struct alignas(64) Worker : RemoraRtContext {
  Call *call = nullptr;
  /// The task in hand, or -1 on the thread that runs the entry.
  std::atomic<int64_t> task = -1;
  /// Its share of the tasks of a parallel loop that nobody has taken yet.
  std::atomic<int64_t> nextTask = 0;
  int64_t endTask = 0;
  /// The live objects that this worker made. Any worker may free them.
  Object *objects = nullptr;
  std::atomic_flag isListBusy;
  /// Small objects that it made and released, which stay on its list.
  std::array<Object *, 8> spares = {};
  size_t evictions = 0;
};

/// One run of an entry. Separate calls may run on separate threads.
class Call {
public:
  /// In the order of the C API's statuses.
  enum class Outcome {
    Finished,
    Failed,
    Interrupted,
    /// The code finished without releasing everything. This is a bug in the
    /// compiler, and is reported only if REMORA_CHECK_LEAKS is set.
    Leaked
  };

  /// With `threads` 0, `findDefaultThreadCount` decides.
  explicit Call(ValueHandler onValue, int threads = 0);
  Call(const Call &) = delete;

  /// Runs `entry` on arrays of base atoms, and frees whatever it leaves.
  Outcome run(RemoraRtEntry entry, std::span<const Value> inputs);
  /// Forgets a failure, but not an interruption, so that `run` may start again.
  void reset();
  /// Makes `run` return soon. Safe in a signal handler, and from any thread.
  void interrupt();
  bool wasInterrupted() const { return isInterrupted; }
  /// Why `run` did not finish.
  const Error &getError() const { return error; }

  /// The arguments of length ω, in order.
  std::vector<InputStream *> streams;
  /// Takes the next items of an infinite result, and returns whether it wants
  /// more. Without one, such a result is an error.
  std::function<bool(Value items)> onItems;
  /// Where to count time and memory, if anywhere.
  Profile *profile = nullptr;
  /// Whether the program came to an infinite result.
  bool isEndless() const { return hasItems; }
  /// Whether `onItems` ended the run, which then counts as finished.
  bool wasStopped() const { return isStopped; }

  // The rest serves the functions of ABI.h.

  /// As `InputStream::read`; a negative `from` is 0.
  Expected<Value> readItems(int64_t stream, int64_t from, int64_t upto);
  MaybeError writeItems(Value items);

  /// Records `reason` unless an earlier task failed, and stops the later tasks.
  void fail(Worker &worker, Error reason);
  /// Stops a worker that took its task just as an earlier one failed.
  void stopIfLate(Worker &worker);
  /// Lets a worker go on to earlier tasks than its last, without a failure
  /// stopping it on account of that one.
  void startOver(Worker &worker);
  int getThreadCount() const;
  /// One worker for each thread of a parallel loop.
  std::span<Worker> getTeam();

  const ValueHandler onValue;
  /// Whether the code recurses, so that every thread needs a large stack.
  std::atomic<bool> isRecursive = false;

private:
  std::span<Worker> getTeamIfAny();

  Worker root;
  std::unique_ptr<Worker[]> team;
  std::atomic<int> teamSize = 0;
  int threads;
  std::atomic<bool> isInterrupted = false;
  bool hasItems = false, isStopped = false;
  std::mutex errorMutex;
  std::optional<int64_t> failedTask;
  Error error;
};

/// Runs `body` on this thread, with room for deep recursion if memory allows.
/// No exception may leave it.
void runOnLargeStack(std::function<void()> body);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_CALL_H
