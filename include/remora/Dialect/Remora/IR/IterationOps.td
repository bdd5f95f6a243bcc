//===- IterationOps.td - Explicit iteration ----------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_ITERATIONOPS_TD
#define REMORA_DIALECT_REMORA_IR_ITERATIONOPS_TD

include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Remora/IR/Types.td"

def Remora_MapOp : Remora_Op<"map"> {
  let summary = "Evaluates a region on the cells at each position of a frame";
  let description = [{
    The region may also use values from outside. It is not evaluated if the frame
    is empty.

    ```mlir
    %sums = remora.map #remora.shape<2> (%matrix)
        : (!remora.array<Int 2 3>) -> !remora.array<Int 2> {
    ^bb0(%row: !remora.array<Int 3>):
      ...
      remora.yield %sum : !remora.array<Int>
    }
    ```

    Rule `T-Map`: the operands are the region's arguments, and the results are
    what it yields, each with `frame` in front. There is at least one result.
  }];
  let arguments = (ins Remora_ShapeAttr:$frame,
                       Variadic<Remora_ArrayType>:$arrays);
  let results = (outs Variadic<Remora_ArrayType>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    qualified($frame) ` ` `(` $arrays `)` attr-dict
    `:` functional-type(operands, results) $body
  }];
  let hasVerifier = 1;
}

def Remora_RepOp : Remora_Op<"rep", [Pure]> {
  let summary = "Replicates each cell of a frame";
  let description = [{
    ```mlir
    %matrix = remora.rep #remora.shape<2> by #remora.shape<3> (%vector)
        : (!remora.array<Int 2>) -> !remora.array<Int 2 3>
    ```

    Rule `T-Rep`: the array's shape starts with `frame`, and the result has
    `expansion` between that and the rest.
  }];
  let arguments = (ins Remora_ArrayType:$array, Remora_ShapeAttr:$frame,
                       Remora_ShapeAttr:$expansion);
  let results = (outs Remora_ArrayType:$result);
  let builders = [OpBuilder<(ins "::mlir::Value":$array, "const Shape &":$frame,
                                 "const Shape &":$expansion)>];
  let assemblyFormat = [{
    qualified($frame) `by` qualified($expansion) ` ` `(` $array `)` attr-dict
    `:` functional-type(operands, results)
  }];
  let hasVerifier = 1;
}

#endif // REMORA_DIALECT_REMORA_IR_ITERATIONOPS_TD
