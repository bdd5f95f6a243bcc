//===- IterationOps.h - Explicit iteration ----------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_ITERATIONOPS_H
#define REMORA_DIALECT_REMORA_IR_ITERATIONOPS_H

#include "remora/Dialect/Remora/IR/Ops.h"

#define GET_OP_CLASSES
#include "remora/Dialect/Remora/IR/IterationOps.h.inc"

#endif // REMORA_DIALECT_REMORA_IR_ITERATIONOPS_H
