//===- RemoraToLinalg.h - From remora to linalg -----------------*- C++ -*-===//

#ifndef REMORA_CONVERSION_REMORATOLINALG_REMORATOLINALG_H
#define REMORA_CONVERSION_REMORATOLINALG_REMORATOLINALG_H

#include "mlir/Pass/Pass.h"

namespace remora {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "remora/Conversion/RemoraToLinalg/Passes.h.inc"

} // namespace remora

#endif // REMORA_CONVERSION_REMORATOLINALG_REMORATOLINALG_H
