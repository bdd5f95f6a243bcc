//===- ABI.h - What compiled code calls -------------------------*- C++ -*-===//
//
// Compiled code reports failure through the context's status: after any call
// that may fail it tests the status and, if that is set, returns at once
// without releasing anything. The context owns whatever is still allocated and
// frees it.
//
// A `site` is "file:line:col", or empty where the location is unknown.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_RUNTIME_ABI_H
#define REMORA_RUNTIME_ABI_H

#include <atomic>
#include <cstdint>

extern "C" {

/// The part of a call's state that compiled code reads.
struct RemoraRtContext {
  /// Zero until the call fails or is interrupted. Long loops poll it.
  std::atomic<int32_t> status;
  /// While the stack is above this address, it needs no check.
  uintptr_t stackLimit = UINTPTR_MAX;
};

/// The part of a reference-counted buffer that compiled code reads.
struct RemoraRtObject {
  void *data;
  int64_t bytes;
};

/// One dense, row-major, aligned argument. Its rank is in the entry's type.
/// Complexes, here and in `remoraRtEmitArray`, have a last axis of 2 parts.
struct RemoraRtInput {
  const void *data;
  const int64_t *extents;
};

using RemoraRtEntry = void (*)(RemoraRtContext *, const RemoraRtInput *);
using RemoraRtTask = void (*)(RemoraRtContext *, void *environment,
                              int64_t task);

/// Returns an object with one reference and room for `count` items of `size`
/// bytes, aligned to 64 bytes if it holds 64 or more. Its first `handles` words
/// are null or references, which it releases when it dies. A negative `count`
/// stands for one that overflowed. May fail.
RemoraRtObject *remoraRtAllocate(RemoraRtContext *context, int64_t count,
                                 int64_t size, int64_t handles,
                                 const char *site);
/// Wraps memory that outlives the call and must not be written. May fail.
RemoraRtObject *remoraRtBorrow(RemoraRtContext *context, const void *data,
                               int64_t bytes);
/// Lowers `bytes` of an object that has one reference; `data` stays.
void remoraRtShrink(RemoraRtContext *context, RemoraRtObject *object,
                    int64_t bytes);
/// Retain and release accept null, and are safe from several threads.
void remoraRtRetain(RemoraRtObject *object);
void remoraRtRelease(RemoraRtContext *context, RemoraRtObject *object);
/// Takes one reference, and returns an object with the same contents that may
/// be written: the same one if nothing else refers to it. May fail.
RemoraRtObject *remoraRtMakeUnique(RemoraRtContext *context,
                                   RemoraRtObject *object, const char *site);

/// Fails the call. `{0}` to `{9}` in `message` stand for `values`.
void remoraRtFail(RemoraRtContext *context, const char *site,
                  const char *message, const int64_t *values);
/// Fails the call if the stack is nearly full. Recursive functions start here.
void remoraRtCheckStack(RemoraRtContext *context, const char *site);
/// Runs `task` once, with the number 0, on a stack large enough for deep
/// recursion. May fail.
void remoraRtOnLargeStack(RemoraRtContext *context, RemoraRtTask task,
                          void *environment);

/// Runs tasks 0 to `count` - 1, which the threads share; serially
/// when called from a task. Of several failures the lowest task's is kept.
void remoraRtParallel(RemoraRtContext *context, int64_t count,
                      RemoraRtTask task, void *environment);
/// How many threads `remoraRtParallel` would use here.
int64_t remoraRtThreadCount(RemoraRtContext *context);

/// The multiplier, less 2^64, by which to divide by `divisor`; 0 for 0.
uint64_t remoraRtReciprocal(RemoraRtContext *context, uint64_t divisor);
/// In a call that is profiled, counts the time and the memory from now on for
/// the line of `site`. Returns the site that they were counted for.
const char *remoraRtEnter(RemoraRtContext *context, const char *site);

/// Return a new object: the atoms of `vector` in order, or their positions in
/// that order. `atom` is a remora::runtime::Atom. May fail.
RemoraRtObject *remoraRtSort(RemoraRtContext *context, RemoraRtObject *vector,
                             int32_t atom, const char *site);
RemoraRtObject *remoraRtGrade(RemoraRtContext *context, RemoraRtObject *vector,
                              int32_t atom, const char *site);
/// Returns a new object with the integers left on standard input. May fail.
RemoraRtObject *remoraRtReadNumbers(RemoraRtContext *context, const char *site);

/// Returns a new object with the atoms of a file, as `readArrayFile` reads it.
/// `name` and `extents` are vectors of integers. May fail.
RemoraRtObject *remoraRtReadFile(RemoraRtContext *context, RemoraRtObject *name,
                                 RemoraRtObject *extents, int32_t atom,
                                 int32_t isRaw, const char *site);
/// Gives `traceValue` the two fields of a record, which is laid out as for
/// `remoraRtEmit`. May fail.
void remoraRtTrace(RemoraRtContext *context, const char *layout,
                   RemoraRtObject *record, const char *site);

/// Returns an object with the atoms that `Call::readItems` gives. It is a copy
/// if `from` is negative, and else lasts until the next read. May fail.
RemoraRtObject *remoraRtReadItems(RemoraRtContext *context, int64_t stream,
                                  int64_t from, int64_t upto, const char *site);
/// Gives what `computeOrdinal` does. May fail.
int64_t remoraRtOrdinal(RemoraRtContext *context, int64_t request,
                        int64_t leftLimit, int64_t leftFinite,
                        int64_t rightLimit, int64_t rightFinite,
                        const char *site);

/// Hand a value to the caller, borrowing their objects. The first takes any
/// value, in the layout that docs/linalg-form.md describes; its `role` is 0 for
/// a top-level expression's value, 1 for a result, and 2 for the next items of
/// an infinite one. The second takes a result
/// that is an array of base atoms. May fail.
void remoraRtEmit(RemoraRtContext *context, const char *layout,
                  RemoraRtObject *value, int32_t role);
void remoraRtEmitArray(RemoraRtContext *context, int32_t atom, int64_t rank,
                       const int64_t *extents, RemoraRtObject *atoms);
}

#endif // REMORA_RUNTIME_ABI_H
