/*===- Dialect.h - The dialect and its passes, for MLIR's C API ---*- C -*-===*/

#ifndef REMORA_C_DIALECT_H
#define REMORA_C_DIALECT_H

#include "mlir-c/IR.h"

#ifdef __cplusplus
extern "C" {
#endif

MLIR_DECLARE_CAPI_DIALECT_REGISTRATION(Remora, remora);

/* Adds the dialect, and all that its pipelines need, to the caller's registry.
 */
void remoraRegisterDialects(MlirDialectRegistry registry);
/* Makes every pass and pipeline known to mlirParsePassPipeline. */
void remoraRegisterPasses(void);

#ifdef __cplusplus
}
#endif

#endif /* REMORA_C_DIALECT_H */
