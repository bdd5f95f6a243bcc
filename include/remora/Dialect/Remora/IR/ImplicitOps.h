//===- ImplicitOps.h - Sizes, parts and updates -----------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_IMPLICITOPS_H
#define REMORA_DIALECT_REMORA_IR_IMPLICITOPS_H

#include "remora/Dialect/Remora/IR/Ops.h"

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/ImplicitOps.h.inc"

#endif // REMORA_DIALECT_REMORA_IR_IMPLICITOPS_H
