//===- Dialect.h - The remora dialect ---------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_DIALECT_H
#define REMORA_DIALECT_REMORA_IR_DIALECT_H

#include "mlir/IR/Dialect.h"

#include "remora/Dialect/Remora/IR/Dialect.h.inc"

#endif // REMORA_DIALECT_REMORA_IR_DIALECT_H
