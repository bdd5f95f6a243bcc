//===- Passes.td - From remora to linalg -------------------*- tablegen -*-===//

#ifndef REMORA_CONVERSION_REMORATOLINALG_PASSES_TD
#define REMORA_CONVERSION_REMORATOLINALG_PASSES_TD

include "mlir/Pass/PassBase.td"

def ConvertRemoraToLinalgPass : Pass<"convert-remora-to-linalg", "::mlir::ModuleOp"> {
  let summary = "Turns the erased form into upstream dialects";
  let description = [{
    Takes what `--remora-erase-types` leaves, and gives the linalg form. Maps that
    are directly nested and have scalar results become one `linalg.generic`, whose
    indexing maps also do the replication.

    ```mlir
    %0 = remora.tensor.rep %vector at 1 into %empty : ...
    %1 = remora.tensor.map 2 (%0, %matrix) into (%empty) : ... {
    ^bb0(%a: i64, %b: i64):
      %2 = remora.scalar "+" of "Int" (%a, %b) : (i64, i64) -> i64
      remora.yield %2 : i64
    }
    ```

    becomes

    ```mlir
    %1 = linalg.generic {
        indexing_maps = [affine_map<(i, j) -> (i)>, affine_map<(i, j) -> (i, j)>,
                         affine_map<(i, j) -> (i, j)>],
        iterator_types = ["parallel", "parallel"]}
        ins(%vector, %matrix : ...) outs(%empty : ...) {
    ^bb0(%a: i64, %b: i64, %out: i64):
      %2 = arith.addi %a, %b : i64
      linalg.yield %2 : i64
    } -> tensor<2x3xi64>
    ```
  }];
  let options = [Option<"keepsExtOps", "keep-ext", "bool", "false",
                        "Leave ops of the internal dialect remora_ext, for the code generators">];
  let dependentDialects = [
    "::remora::ext::RemoraExtDialect",
    "::mlir::arith::ArithDialect", "::mlir::cf::ControlFlowDialect",
    "::mlir::func::FuncDialect", "::mlir::linalg::LinalgDialect",
    "::mlir::math::MathDialect", "::mlir::scf::SCFDialect",
    "::mlir::tensor::TensorDialect"
  ];
}

#endif // REMORA_CONVERSION_REMORATOLINALG_PASSES_TD
