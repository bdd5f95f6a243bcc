//===- EinsumOps.td - Einsum and broadcasting --------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_EINSUMOPS_TD
#define REMORA_DIALECT_REMORA_IR_EINSUMOPS_TD

include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Remora/IR/Types.td"

def Remora_EinsumOp : Remora_Op<"einsum", [Pure, AttrSizedOperandSegments]> {
  let summary = "Reduces products of atoms that a spec lines up";
  let description = [{
    ```mlir
    %c = remora.einsum "ij;jk=>ik" (%a, %b) {reduction = "min", product = "+"}
        : (!remora.unknown, !remora.unknown) -> !remora.unknown
    ```

    `reduction` and `product` each name one of the primitives `+`, `*`, `min`,
    `max`, `and`, `or`, `bit-and`, `bit-or` and `bit-xor`. The implicit form may
    give any two scalar functions instead, as `with (%reduction, %product)`, and
    lifts over the frames of its operands.

    The explicit form has `terms`: a shape for each label and row variable, in the
    order that axes first mention them. A `_` is a label, and so are the items after
    an operand's fixed index. A size that is a difference is a run-time error if it
    is negative.

    Rule `T-Einsum`: the operands and the result have one atom type, and the spec's
    shapes at `terms`. Unless the spec only moves atoms, the primitives that it needs
    are defined on them.
  }];
  let arguments = (ins StrAttr:$spec, Variadic<Remora_Value>:$arrays,
                       Variadic<Remora_Value>:$functions,
                       DefaultValuedStrAttr<StrAttr, "+">:$reduction,
                       DefaultValuedStrAttr<StrAttr, "*">:$product,
                       OptionalAttr<TypedArrayAttrBase<Remora_ShapeAttr, "shapes">>:$terms);
  let results = (outs Remora_Value:$result);
  let builders = [OpBuilder<(ins "const SizedEinsum &":$einsum,
      "::mlir::ValueRange":$arrays, CArg<"::llvm::StringRef", "\"+\"">:$reduction,
      CArg<"::llvm::StringRef", "\"*\"">:$product)>];
  let assemblyFormat = [{
    $spec ` ` `(` $arrays `)` (`with` ` ` `(` $functions^ `)`)? (`at` $terms^)? attr-dict
    `:` functional-type(operands, results)
  }];
  let hasVerifier = 1;
  let extraClassDeclaration = [{
    /// The spec of an explicit op, with its sizes.
    SizedEinsum getEinsum();
    /// The primitive `name`, if it may be a `reduction` or a `product`.
    static const Primitive *findOperator(::llvm::StringRef name);
    /// Whether a padded axis reads zeros past its ends. If not, the terms that
    /// would read there are left out.
    bool padsWithZeros() { return getReduction() == "+" && getProduct() == "*"; }
  }];
}

def Remora_BroadcastOp : Remora_Op<"broadcast"> {
  let summary = "Applies a scalar function under the broadcast order (implicit form only)";
  let description = [{
    ```mlir
    %sum = remora.broadcast %plus(%matrix, %row)
        : (!remora.unknown, !remora.unknown, !remora.unknown) -> !remora.unknown
    ```

    The result's row is below each argument's: an argument gains axes at its marker,
    and a dimension that is known to be 1, and has no basis, stretches. The marker is
    in front of all axes, unless the argument is the result of a `remora.mark`, or of
    a `remora.broadcast` of one.
  }];
  let arguments = (ins Remora_Value:$function, Variadic<Remora_Value>:$arguments);
  let results = (outs Remora_Value:$result);
  let assemblyFormat = [{
    $function `(` $arguments `)` attr-dict `:` functional-type(operands, results)
  }];
}

def Remora_MarkOp : Remora_Op<"mark", [Pure]> {
  let summary = "Gives an array's row a marker and basis tags (implicit form only)";
  let description = [{
    ```mlir
    %image = remora.mark %pixels after 1 bases ["", "", "rgb"]
        : (!remora.unknown) -> !remora.unknown
    ```

    The result is the same array, with the marker after its first `marker` axes.
    `bases` has a tag for each axis, or `""` to leave it as it is. Dimensions of
    different bases are never equal, and one with a basis does not stretch. The basis
    `"default"` is that of a dimension with none, except that its 1 does not stretch
    either. Tags flow through every op, and are gone after inference.

    Rule `T-Mark`: `marker` is at most the rank, and a tag is letters, digits and `_`.
  }];
  let arguments = (ins Remora_Value:$array, DefaultValuedAttr<I64Attr, "0">:$marker,
                       OptionalAttr<StrArrayAttr>:$bases);
  let results = (outs Remora_Value:$result);
  let assemblyFormat = [{
    $array (`after` $marker^)? (`bases` $bases^)? attr-dict
    `:` functional-type(operands, results)
  }];
  let hasVerifier = 1;
}

#endif // REMORA_DIALECT_REMORA_IR_EINSUMOPS_TD
