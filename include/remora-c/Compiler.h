/*===- Compiler.h - Compiling and calling programs from C ---------*- C -*-===*/

#ifndef REMORA_C_COMPILER_H
#define REMORA_C_COMPILER_H

#include "remora-c/Runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A checked program. It does not depend on a context, and threads that each
 * have their own context may share it. */
typedef struct RemoraProgram RemoraProgram;

/* Checks the UTF-8 `text`, which is copied. Messages call it `name`, and
 * imports are found relative to that. On success the caller owns *program; on
 * failure it is null. The context's message holds the errors or the warnings.
 */
RemoraStatus remoraProgramCompile(RemoraContext *context, const char *name,
                                  const char *text, RemoraProgram **program);
/* Accepts null. */
void remoraProgramDestroy(RemoraProgram *program);

int64_t remoraProgramGetDefinitionCount(const RemoraProgram *program);
/* The program owns the name. A position that is out of range gives null. */
const char *remoraProgramGetDefinitionName(const RemoraProgram *program,
                                           int64_t position);

/* Applies the definition `name` to arrays of base atoms, which stay the
 * caller's. Native code is made at the first call with each combination of atom
 * types and ranks. On success the caller owns *result; on failure it is null.
 */
RemoraStatus remoraProgramCall(RemoraContext *context, RemoraProgram *program,
                               const char *name, int64_t argumentCount,
                               RemoraValue *const *arguments,
                               RemoraValue **result);

#ifdef __cplusplus
}
#endif

#endif /* REMORA_C_COMPILER_H */
