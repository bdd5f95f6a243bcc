//===- Precision.h - Conversions that the finished program gets -*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_PRECISION_H
#define REMORA_DIALECT_REMORA_ANALYSIS_PRECISION_H

#include "Reporter.h"
#include "mlir/IR/BuiltinOps.h"
#include "remora/Support/Atoms.h"

namespace remora::inference {

/// Applies to `array`, whose type is known, the conversion to `atom`.
mlir::Value convertAtoms(mlir::OpBuilder &builder, mlir::Location loc,
                         mlir::Value array, Atom atom);

/// Reports each primitive whose `&real` did not turn out to be that of its
/// `&t`.
void checkRealTypes(mlir::ModuleOp module, Reporter &reporter);

/// Makes each `reduce` and `iscan` of 16-bit floats by a primitive work in F32,
/// and round once. Done here, it holds for the interpreter and every target.
void widenShortReductions(mlir::ModuleOp module);

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_PRECISION_H
