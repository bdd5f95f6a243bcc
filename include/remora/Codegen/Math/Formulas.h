//===- Formulas.h - Functions that the math dialect lacks -------*- C++ -*-===//

#ifndef REMORA_CODEGEN_MATH_FORMULAS_H
#define REMORA_CODEGEN_MATH_FORMULAS_H

#include "mlir/IR/Builders.h"

namespace remora {

/// These take scalars of `f32` or `f64`, and write `arith`, `math` and `scf`
/// ops. They stay accurate if a product that has one use is fused with a sum.
mlir::Value createHypot(mlir::OpBuilder &builder, mlir::Location loc,
                        mlir::Value x, mlir::Value y);
mlir::Value createLgamma(mlir::OpBuilder &builder, mlir::Location loc,
                         mlir::Value x);

} // namespace remora

#endif // REMORA_CODEGEN_MATH_FORMULAS_H
