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

def FinitizePass : Pass<"remora-finitize", "::mlir::ModuleOp"> {
  let summary = "Replaces infinite arrays by their finite pieces";
  let description = [{
    Takes and leaves the explicit form. Afterwards no dimension is infinite, and
    arithmetic on ordinals is on their two Ints. Functions whose types mention
    `omega` are inlined, a finite piece of an infinite array is the finite
    program on arrays of that size, and `remora.emit` of an infinite array is a
    loop over chunks. Fails if that loop would need unbounded history.
    `--remora-explicit-iteration` runs this first, if there is anything to do.
  }];
  let dependentDialects = ["::remora::RemoraDialect"];
}

def ExplicitIterationPass : Pass<"remora-explicit-iteration", "::mlir::ModuleOp"> {
  let summary = "Turns lifting into remora.map and remora.rep";
  let description = [{
    Takes the explicit form. Afterwards `apply`, `t_app`, `i_app` and `unbox` have
    only scalar frames. There is one map for each distinct frame, shortest
    outermost, so an inner map captures the cells of shorter frames. Only the
    arguments of a function on base scalars are replicated.

    `(+ vector matrix)` becomes

    ```mlir
    %0 = remora.rep #remora.shape<2> by #remora.shape<3> (%vector) : ...
    %1 = remora.map #remora.shape<2 3> (%0, %matrix) : ... {
    ^bb0(%a: !remora.array<Int>, %b: !remora.array<Int>):
      %2 = remora.apply %plus(%a, %b) : ...
      remora.yield %2 : !remora.array<Int>
    }
    ```
  }];
  let dependentDialects = ["::remora::RemoraDialect"];
}

def SpecializePass : Pass<"remora-specialize", "::mlir::ModuleOp"> {
  let summary = "Makes the program first order, with fixed atom types and ranks";
  let description = [{
    Takes the form that `--remora-explicit-iteration` leaves, and evaluates its
    functions and abstractions at compile time. Definitions disappear. Dimensions
    stay symbolic, and so do shapes that a box hides.

    A function is inlined at its first use with given types and closures, and at
    later ones if it is small. Otherwise, and if it is recursive, it becomes a
    `remora.function` that takes what it captured as arguments. A function that
    is known only at run time becomes a `remora.closure`, and is called through a
    `remora.dispatch` over the closures whose types fit.

    `((fn ((x 0)) (* x x)) v)` becomes

    ```mlir
    %0 = remora.map #remora.shape<$n> (%v) : ... {
    ^bb0(%x: !remora.array<Int>):
      %1 = remora.compute "*" [i64] (%x, %x) : ...
      remora.yield %1 : !remora.array<Int>
    }
    ```
  }];
  let dependentDialects = ["::remora::RemoraDialect"];
}

def EraseTypesPass : Pass<"remora-erase-types", "::mlir::ModuleOp"> {
  let summary = "Turns indices into values, and arrays into tensors and scalars";
  let description = [{
    Takes the first-order form, and gives each value the representation that the
    linalg form describes. Functions, conditionals and ordered loops become `func`
    and `scf` ops, and an einsum becomes `linalg.generic`. What is left of the dialect is `remora.scalar`,
    `remora.builtin` and the `remora.tensor` ops.

    `(append v v)`, with `v` of type `[Int $n]`, becomes

    ```mlir
    %length = arith.muli %n, %c2 : index
    %0 = tensor.empty(%length) : tensor<?xi64>
    %1 = remora.tensor.view append(%v, %v) into %0 : ...
    ```
  }];
  let dependentDialects = [
    "::remora::RemoraDialect", "::mlir::arith::ArithDialect",
    "::mlir::func::FuncDialect", "::mlir::LLVM::LLVMDialect",
    "::mlir::complex::ComplexDialect", "::mlir::linalg::LinalgDialect",
    "::mlir::math::MathDialect",
    "::mlir::scf::SCFDialect", "::mlir::tensor::TensorDialect"
  ];
}

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_PASSES_TD
