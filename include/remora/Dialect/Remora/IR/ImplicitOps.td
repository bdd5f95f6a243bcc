//===- ImplicitOps.td - Sizes, parts and updates -----------*- tablegen -*-===//
//
// These ops need types to be spelled out, so inference replaces them.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_IR_IMPLICITOPS_TD
#define REMORA_DIALECT_REMORA_IR_IMPLICITOPS_TD

include "remora/Dialect/Remora/IR/Types.td"

class Remora_ImplicitOp<string mnemonic> : Remora_Op<mnemonic> {
  let results = (outs Remora_Value:$result);
  let hasVerifier = 1;
}

def Remora_LetSizeOp : Remora_ImplicitOp<"let_size"> {
  let summary = "Names an Int as a dimension, in a region (implicit form only)";
  let description = [{
    If the value is a literal, a `remora.dim`, the library's `length` of an array,
    the value of another `remora.let_size`, or `+ - * div` on these, the variable
    is that dimension. Otherwise it is a dimension of its own, which may be
    negative, and a result whose type mentions it is boxed. A shape variable names
    a value that `shape-of` gave.

    ```mlir
    %zeros = remora.let_size %n binds ["$n"] : (!remora.unknown) -> !remora.unknown {
      %fill = remora.primitive "fill" [#remora.shape<$n>] : !remora.unknown
      %0 = remora.apply %fill(%zero) : (!remora.unknown, !remora.unknown) -> !remora.unknown
      remora.yield %0 : !remora.unknown
    }
    ```

    Rule `T-LetSize`: it binds one index variable, and the region has no arguments.
  }];
  let arguments = (ins Remora_Value:$value, StrArrayAttr:$binds);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $value `binds` $binds attr-dict `:` functional-type(operands, results) $body
  }];
}

def Remora_HideOp : Remora_ImplicitOp<"hide"> {
  let summary = "Boxes a value that has local sizes (implicit form only)";
  let description = [{
    `parameter` is an argument of a `remora.fn` around this op. The result is the
    value, in a box if its type mentions sizes that are bound inside that function.

    Rule `T-Hide`: `parameter` is such an argument.
  }];
  let arguments = (ins Remora_Value:$value, Remora_Value:$parameter);
  let assemblyFormat = [{
    $value `from` $parameter attr-dict `:` functional-type(operands, results)
  }];
}

def Remora_CoerceOp : Remora_ImplicitOp<"coerce"> {
  let summary = "Checks sizes at run time (implicit form only)";
  let description = [{
    The region takes the value, or the contents of a scalar box, at the type
    `expected`, in which a hole is whatever size fits. A result whose type mentions
    a size that is known only in the region is boxed.

    Rule `T-Coerce`: the region has one argument.
  }];
  let arguments = (ins Remora_Value:$value,
                       TypeAttrOf<Remora_ArrayType>:$expected);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $value `as` qualified($expected) attr-dict `:` functional-type(operands, results)
    $body
  }];
}

def Remora_AtOp : Remora_ImplicitOp<"at"> {
  let summary = "A part of an array (implicit form only)";
  let description = [{
    Each leading axis has one of `steps`:

    | step | the axis takes | meaning |
    | --- | --- | --- |
    | 0 | the next of `positions` | that item; the axis goes |
    | -1 | the next of `positions` | the same, counted from the end if it is negative |
    | positive | the next two of `bounds` | every so many items, from the first bound to just before the second |

    A hole in a bound is the length of the axis. Arrays of positions lift
    together. With `length`, the first axis must have that length.

    ```mlir
    // m[i, 1:-1]
    %part = remora.at %m[%i] steps [0, 1] bounds [#remora.dim<1>, #remora.dim<(- _ 1)>]
        : (!remora.unknown, !remora.unknown) -> !remora.unknown
    ```

    Rule `T-Part`: there is a step, and the steps take all the positions and bounds.
  }];
  let arguments = (ins Remora_Value:$array, Variadic<Remora_Value>:$positions,
                       DenseI64ArrayAttr:$steps, Remora_TermsAttr:$bounds,
                       OptionalAttr<I64Attr>:$length);
  let assemblyFormat = [{
    $array `[` $positions `]` `steps` $steps `bounds` $bounds attr-dict
    `:` functional-type(operands, results)
  }];
  let extraClassDeclaration = [{
    static constexpr int64_t position = 0, positionFromEnd = -1;
    static constexpr int64_t maxStep = INT32_MAX;
  }];
}

def Remora_SetOp : Remora_ImplicitOp<"set"> {
  let summary = "An array with a part replaced (implicit form only)";
  let description = [{
    The part is given as in `remora.at`, with scalar positions. The value has the
    part's shape, or a prefix of it.

    Rule `T-Part`.
  }];
  let arguments = (ins Remora_Value:$array, Variadic<Remora_Value>:$positions,
                       Remora_Value:$value, DenseI64ArrayAttr:$steps,
                       Remora_TermsAttr:$bounds);
  let assemblyFormat = [{
    $array `[` $positions `]` `steps` $steps `bounds` $bounds `to` $value attr-dict
    `:` functional-type(operands, results)
  }];
}

def Remora_WithOp : Remora_ImplicitOp<"with"> {
  let summary = "Records with some fields replaced (implicit form only)";
  let description = [{
    A scalar record takes each value whole. Over an array of records the op lifts,
    with the ranks of the old fields as those of the cells.

    Rule `T-With`: each value has a name of its own.
  }];
  let arguments = (ins Remora_Value:$record, Variadic<Remora_Value>:$values,
                       StrArrayAttr:$names);
  let assemblyFormat = [{
    $record $names `(` $values `)` attr-dict `:` functional-type(operands, results)
  }];
}

#endif // REMORA_DIALECT_REMORA_IR_IMPLICITOPS_TD
