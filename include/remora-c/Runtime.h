/*===- Runtime.h - Contexts and values, for C ---------------------*- C -*-===*\
|*
|* Both the compiler's C API and the libraries from `remora build` use these.
|* Nothing here needs LLVM.
|*
\*===----------------------------------------------------------------------===*/

#ifndef REMORA_C_RUNTIME_H
#define REMORA_C_RUNTIME_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum RemoraStatus {
  RemoraSuccess,
  /* An error in the program or its arguments, at compile time or run time. */
  RemoraProgramError,
  RemoraInterrupted,
  RemoraCompilerBug
} RemoraStatus;

typedef enum RemoraAtom {
  RemoraAtomInt,     /* int64_t */
  RemoraAtomI32,     /* int32_t */
  RemoraAtomU8,      /* uint8_t */
  RemoraAtomFloat,   /* double */
  RemoraAtomF32,     /* float */
  RemoraAtomBool,    /* bool */
  RemoraAtomChar,    /* uint32_t */
  RemoraAtomU64,     /* uint64_t */
  RemoraAtomI8,      /* int8_t */
  RemoraAtomI16,     /* int16_t */
  RemoraAtomU16,     /* uint16_t */
  RemoraAtomU32,     /* uint32_t */
  RemoraAtomF16,     /* uint16_t: the bits of an IEEE 754 binary16 */
  RemoraAtomBF16,    /* uint16_t: the upper half of the bits of a float */
  RemoraAtomComplex, /* RemoraComplex */
  RemoraAtomC64      /* RemoraC64 */
} RemoraAtom;

/* These are laid out as C's complex types and C++'s std::complex are. */
typedef struct RemoraComplex {
  double re, im;
} RemoraComplex;
typedef struct RemoraC64 {
  float re, im;
} RemoraC64;

/* What an array's atoms are. */
typedef enum RemoraKind {
  RemoraKindBase,
  RemoraKindBox,
  RemoraKindRecord,
  RemoraKindFunction
} RemoraKind;

/* Holds settings and the last message. It serves one call at a time. */
typedef struct RemoraContext RemoraContext;

/* An array that never changes. It does not depend on a context. */
typedef struct RemoraValue RemoraValue;

/* The caller owns the context. */
RemoraContext *remoraContextCreate(void);
/* Accepts null. */
void remoraContextDestroy(RemoraContext *context);
/* With 0, the default, there is a thread for each core. */
void remoraContextSetThreads(RemoraContext *context, int threads);
/* The located diagnostics of the last call, or "". The context owns the text,
 * until its next call. */
const char *remoraContextGetMessage(const RemoraContext *context);
/* Stops the call that another thread is making with `context`, if any. */
void remoraContextInterrupt(RemoraContext *context);

/* Wraps dense, row-major, aligned atoms, which are neither copied nor written
 * and must outlive the value. The caller owns the value. Returns null if the
 * atom type or the shape is invalid. */
RemoraValue *remoraValueBorrowArray(RemoraAtom atom, int64_t rank,
                                    const int64_t *shape, const void *atoms);
/* Accepts null. */
void remoraValueDestroy(RemoraValue *value);

/* What these point to belongs to `value`. */
RemoraKind remoraValueGetKind(const RemoraValue *value);
int64_t remoraValueGetRank(const RemoraValue *value);
const int64_t *remoraValueGetShape(const RemoraValue *value);
/* For RemoraKindBase: the atom type, and the atoms in row-major order. */
RemoraAtom remoraValueGetAtom(const RemoraValue *value);
const void *remoraValueGetData(const RemoraValue *value);
/* The children of boxes are their contents, in row-major order. Those of
 * records are the fields, each an array with the records' shape in front. A
 * position that is out of range gives null. */
int64_t remoraValueGetChildCount(const RemoraValue *value);
const RemoraValue *remoraValueGetChild(const RemoraValue *value,
                                       int64_t position);
const char *remoraValueGetFieldName(const RemoraValue *value, int64_t position);

/* Writes one line, as `remora run` does. */
void remoraValuePrint(const RemoraValue *value, FILE *out);

#ifdef __cplusplus
}
#endif

#endif /* REMORA_C_RUNTIME_H */
