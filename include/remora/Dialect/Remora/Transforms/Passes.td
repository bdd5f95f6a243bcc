//===- Passes.td - Passes on the remora dialect ------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_TD
#define REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_TD

include "mlir/Pass/PassBase.td"

def InferShapesPass : Pass<"remora-infer-shapes", "::mlir::ModuleOp"> {
  let summary = "Elaborates the implicit form into the explicit form";
  let description = [{
    Writes the answer of `ShapeAnalysis` into the IR, or fails with its errors.
    Afterwards every value of the dialect has an array type, every instantiation
    and conversion is an op, literals are constants, and a function with cell
    ranks has become one function for each set of argument types. Ops of other
    dialects stay as they are.

    ```mlir
    %0 = remora.literal ["1", "2"] shape [2] : !remora.unknown
    %1 = remora.primitive "sqrt" [] : !remora.unknown
    %2 = remora.apply %1(%0) : (!remora.unknown, !remora.unknown) -> !remora.unknown
    ```

    becomes

    ```mlir
    %0 = remora.constant dense<[1.0, 2.0]> : tensor<2xf64> -> !remora.array<Float 2>
    %1 = remora.primitive "sqrt" [f64] : !remora.array<(-> (Float) Float)>
    %2 = remora.apply %1(%0) : (!remora.array<(-> (Float) Float)>,
        !remora.array<Float 2>) -> !remora.array<Float 2>
    ```
  }];
  let dependentDialects = ["::remora::RemoraDialect"];
}

def PrintShapesPass : Pass<"remora-print-shapes", "::mlir::ModuleOp"> {
  let summary = "Reports what the shape analysis found, as remarks";
  let description = [{
    Takes the implicit or the explicit form and changes nothing. Each application
    gets a remark with its principal frame, its cells and its result.
  }];
  let dependentDialects = ["::remora::RemoraDialect"];
}

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_TD
