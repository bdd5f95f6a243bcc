//===- Passes.td - Math expansion --------------------------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_MATH_PASSES_TD
#define REMORA_CODEGEN_MATH_PASSES_TD

include "mlir/Pass/PassBase.td"

def ExpandMathPass : Pass<"remora-expand-math"> {
  let summary = "Expand math functions into inline arithmetic";
  let description = [{
    Rewrites the `math` dialect's exponentials, logarithms, circular and
    hyperbolic functions and their inverses, `erf`, `erfc`, `cbrt` and `powf`, on
    `f32`, `f64` and 1-D vectors of them, as a range reduction and a polynomial.
    Results are within 4 ulp for every input, and a lane of a vector gets the
    same bits as a scalar.

    Rare inputs take an `scf.if`, in which a scalar `math` op may be left for the
    C library: huge angles, and powers with a huge exponent or with a base that
    is subnormal or not finite. Without fused multiply-add, so is every `f64`
    power that is not a small constant. Run the pass once, after vectorisation.
  }];
  let options = [
    Option<"hasFusedMultiplyAdd", "fma", "bool", "true",
           "Whether the target has a fused multiply-add instruction">,
    Option<"isOnDevice", "device", "bool", "false",
           "Leave exp, log, sin, cos, tan, tanh, erf, atan2 and powf to a GPU's library">
  ];
  let dependentDialects = [
    "mlir::arith::ArithDialect", "mlir::LLVM::LLVMDialect",
    "mlir::scf::SCFDialect", "mlir::vector::VectorDialect"
  ];
}

#endif // REMORA_CODEGEN_MATH_PASSES_TD
