// Compiles a function, and lifts it over the rows of a matrix.

#include "remora-c/Compiler.h"

int main(void) {
  const char *text = "(define (vec-mean (v 1)) (/ (sum v) (length v)))";
  const double atoms[] = {1, 2, 3, 4, 5, 9};
  const int64_t shape[] = {2, 3};

  RemoraContext *context = remoraContextCreate();
  RemoraValue *matrix =
      remoraValueBorrowArray(RemoraAtomFloat, 2, shape, atoms);
  RemoraProgram *program = NULL;
  RemoraValue *result = NULL;
  RemoraStatus status =
      remoraProgramCompile(context, "mean.remora", text, &program);
  if (status == RemoraSuccess)
    status =
        remoraProgramCall(context, program, "vec-mean", 1, &matrix, &result);

  if (status == RemoraSuccess) {
    const double *means = remoraValueGetData(result);
    printf("%g and %g\n", means[0], means[1]);
  } else {
    fputs(remoraContextGetMessage(context), stderr);
  }
  remoraValueDestroy(result);
  remoraValueDestroy(matrix);
  remoraProgramDestroy(program);
  remoraContextDestroy(context);
  return status;
}
