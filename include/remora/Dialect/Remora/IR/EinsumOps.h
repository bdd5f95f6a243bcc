//===- EinsumOps.h - Einsum and broadcasting --------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_EINSUMOPS_H
#define REMORA_DIALECT_REMORA_IR_EINSUMOPS_H

#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Index/EinsumSpec.h"

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/EinsumOps.h.inc"

#endif // REMORA_DIALECT_REMORA_IR_EINSUMOPS_H
