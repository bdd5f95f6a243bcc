//===- ErasedOps.td - The erased form ----------------------*- tablegen -*-===//
//
// These ops work on builtin tensors and scalars. A *cell* of a tensor is what is
// left when leading axes are indexed: a tensor, or the element if no axis is left.
// An *item* is a cell along the first axis. Nothing checks that dynamic extents
// agree; the types that were erased did.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_IR_ERASEDOPS_TD
#define REMORA_DIALECT_REMORA_IR_ERASEDOPS_TD

include "mlir/IR/EnumAttr.td"
include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Remora/IR/Base.td"

class Remora_ErasedOp<string mnemonic, list<Trait> traits = []>
    : Op<Remora_Dialect, mnemonic, traits> {
  let hasVerifier = 1;
}

def Remora_ScalarOp : Remora_ErasedOp<"scalar"> {
  let summary = "Applies a scalar primitive";
  let description = [{
    `atom` names the primitive's atom type, which gives the signedness.

    ```mlir
    %less = remora.scalar "<" of "U8" (%a, %b) : (i8, i8) -> i1
    ```

    Rule `E-Scalar`: the types are those that hold the signature's atoms.
  }];
  let arguments = (ins StrAttr:$name, StrAttr:$atom,
                       Variadic<AnyType>:$arguments);
  let results = (outs AnyType:$result);
  let assemblyFormat = [{
    $name `of` $atom ` ` `(` $arguments `)` attr-dict
    `:` functional-type(operands, results)
  }];
}

def Remora_BuiltinOp : Remora_ErasedOp<"builtin"> {
  let summary = "Calls a builtin of the linalg form";
  let description = [{
    `details` become attributes of the builtin's declaration.

    Rule `E-Builtin`: the name is a builtin's, and a `check` has a condition, a
    message and no result.
  }];
  let arguments = (ins StrAttr:$name, Variadic<AnyType>:$arguments,
                       OptionalAttr<DictionaryAttr>:$details);
  let results = (outs Variadic<AnyType>:$results);
  let assemblyFormat = [{
    $name `(` $arguments `)` (`with` $details^)? attr-dict
    `:` functional-type(operands, results)
  }];
}

def Remora_TensorItemOp : Remora_ErasedOp<"tensor.item", [NoMemoryEffect]> {
  let summary = "The item at a position, which must be in range";
  let description = [{Rule `E-Item`: the result is an item of the tensor.}];
  let arguments = (ins AnyNon0RankedTensor:$tensor, Index:$position);
  let results = (outs AnyType:$result);
  let builders = [OpBuilder<(ins "::mlir::Value":$tensor, "::mlir::Value":$position)>];
  let assemblyFormat = [{
    $tensor `[` $position `]` attr-dict `:` functional-type(operands, results)
  }];
}

def Remora_TensorRepOp : Remora_ErasedOp<"tensor.rep",
    [Pure, AllTypesMatch<["init", "result"]>]> {
  let summary = "Replicates a tensor or a scalar along new axes";
  let description = [{
    The result has the shape of `init`, whose new axes start at `axis`.

    Rule `E-Rep`: without the new axes, the result is the source's type.
  }];
  let arguments = (ins AnyType:$source, I64Attr:$axis, AnyNon0RankedTensor:$init);
  let results = (outs AnyNon0RankedTensor:$result);
  let assemblyFormat = [{
    $source `at` $axis `into` $init attr-dict `:` functional-type(operands, results)
  }];
  let extraClassDeclaration = [{
    int64_t getNumNewAxes();
  }];
}

def Remora_ViewKind : I32EnumAttr<"ViewKind", "how a view finds its elements", [
    I32EnumAttrCase<"Iota", 0, "iota">,
    I32EnumAttrCase<"Reverse", 1, "reverse">,
    I32EnumAttrCase<"Rotate", 2, "rotate">,
    I32EnumAttrCase<"Slice", 3, "slice">,
    I32EnumAttrCase<"Cycle", 4, "cycle">,
    I32EnumAttrCase<"Gather", 5, "gather">,
    I32EnumAttrCase<"Append", 6, "append">,
    I32EnumAttrCase<"Windows", 7, "windows">,
    I32EnumAttrCase<"Transpose", 8, "transpose">]> {
  let cppNamespace = "::remora";
}

def Remora_TensorViewOp : Remora_ErasedOp<"tensor.view",
    [NoMemoryEffect, AllTypesMatch<["init", "result"]>]> {
  let summary = "A tensor whose elements follow from their positions";
  let description = [{
    The result has the shape of `init`. With `n` the length of `x`:

    | kind | operands | result |
    | --- | --- | --- |
    | `iota` | | each element's row-major position, an `i64` |
    | `reverse` | `x` | item `i` is `x[n - 1 - i]` |
    | `rotate` | `x`, `k : i64` | item `i` is `x[(i + k) mod n]` |
    | `slice` | `x`, `k : index` | item `i` is `x[i + k]` |
    | `cycle` | `x` | item `i` is `x[i mod n]` |
    | `gather` | `x`, `p : tensor<?xi64>` | item `i` is `x[p[i]]` |
    | `append` | `x`, `y` | the items of `x`, then those of `y` |
    | `windows` | `x` | cell `i, j` is `x[i + j]` |
    | `transpose` | `x` | cell `i, j` is `x[j, i]` |

    Rule `E-View`: the operands are those of the table.
  }];
  let arguments = (ins Remora_ViewKind:$kind, Variadic<AnyType>:$sources,
                       AnyNon0RankedTensor:$init);
  let results = (outs AnyNon0RankedTensor:$result);
  let assemblyFormat = [{
    $kind `(` $sources `)` `into` $init attr-dict
    `:` functional-type(operands, results)
  }];
}

def Remora_TensorMapOp : Remora_ErasedOp<"tensor.map", [AttrSizedOperandSegments]> {
  let summary = "Evaluates a region on the cells at each position of a frame";
  let description = [{
    The results have the shapes of `inits`, whose first `rank` axes are the frame.

    Rule `E-Map`: the frame has an axis and there is a result. The region takes
    cells of `inputs`, and yields cells of the results.
  }];
  let arguments = (ins I64Attr:$rank, Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyNon0RankedTensor>:$inits);
  let results = (outs Variadic<AnyNon0RankedTensor>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $rank ` ` `(` $inputs `)` `into` ` ` `(` $inits `)` attr-dict
    `:` functional-type(operands, results) $body
  }];
}

def Remora_TensorReduceOp : Remora_ErasedOp<"tensor.reduce", [SameVariadicOperandSize]> {
  let summary = "Combines the items of tensors by an associative function";
  let description = [{
    The region takes the accumulators, then the parts of an item. If those are all
    scalars, it is applied at each position of the items.

    Rule `E-Reduce`: the seeds and the results are items of `inputs`, and the
    region combines two items, or two of their elements, into one.
  }];
  let arguments = (ins Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyType>:$seeds);
  let results = (outs Variadic<AnyType>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    ` ` `(` $inputs `)` `from` ` ` `(` $seeds `)` attr-dict
    `:` functional-type(operands, results) $body
  }];
  let extraClassDeclaration = [{
    /// Whether the region takes only scalars.
    bool isElementwise();
  }];
}

def Remora_TensorScanOp : Remora_ErasedOp<"tensor.scan", [AttrSizedOperandSegments]> {
  let summary = "The accumulators after each item of tensors";
  let description = [{
    The region takes the accumulators, then the parts of an item. The results have
    the shapes of `inits`. If the scan is `associative`, its first result is the
    first item, and the values of the seeds are not used.

    Rule `E-Scan`: the seeds are items of the results, and so is what the region
    yields. An associative scan's results are like its inputs.
  }];
  let arguments = (ins Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyType>:$seeds,
                       Variadic<AnyNon0RankedTensor>:$inits, UnitAttr:$associative);
  let results = (outs Variadic<AnyNon0RankedTensor>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    (`associative` $associative^)? `(` $inputs `)` `from` ` ` `(` $seeds `)`
    `into` ` ` `(` $inits `)` attr-dict `:` functional-type(operands, results) $body
  }];
}

def Remora_TensorScatterOp : Remora_ErasedOp<"tensor.scatter", [SameVariadicOperandSize]> {
  let summary = "Combines items into the items of other tensors";
  let description = [{
    The region takes the old item, then the new. A position that is out of range is
    a run-time error.

    Rule `E-Scatter`: the results are like the destinations, whose items are like
    those of `inputs`, and the region combines two items into one.
  }];
  let arguments = (ins 1DTensorOf<[I64]>:$positions,
                       Variadic<AnyNon0RankedTensor>:$inputs,
                       Variadic<AnyNon0RankedTensor>:$destinations);
  let results = (outs Variadic<AnyNon0RankedTensor>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    `at` $positions ` ` `(` $inputs `)` `into` ` ` `(` $destinations `)` attr-dict
    `:` functional-type(operands, results) $body
  }];
}

def Remora_TensorFilterOp : Remora_ErasedOp<"tensor.filter", [Pure]> {
  let summary = "The elements of vectors where a mask is set, and their number";
  let description = [{
    Rule `E-Filter`: each input is a vector, and has a result with the same
    elements and a dynamic length.
  }];
  let arguments = (ins 1DTensorOf<[I1]>:$mask, Variadic<AnyNon0RankedTensor>:$inputs);
  let results = (outs Index:$count, Variadic<AnyNon0RankedTensor>:$kept);
  let assemblyFormat = [{
    `(` $inputs `)` `by` $mask attr-dict `:` functional-type(operands, results)
  }];
}

#endif // REMORA_DIALECT_REMORA_IR_ERASEDOPS_TD
