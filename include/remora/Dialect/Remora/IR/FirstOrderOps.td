//===- FirstOrderOps.td - The first-order form -------------*- tablegen -*-===//
//
// No type of this form holds a function, a Forall, a Pi or a type variable. A
// function that is known only at run time is an `Opaque` atom.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_TD
#define REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_TD

include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Remora/IR/Types.td"

class Remora_FirstOrderExpression<string mnemonic, list<Trait> traits = []>
    : Remora_Op<mnemonic, traits> {
  let results = (outs Remora_ArrayType:$result);
  let hasVerifier = 1;
}

def Remora_FunctionOp : Remora_Op<"function", [Symbol, IsolatedFromAbove]> {
  let summary = "A closed function that is generic only in indices";
  let description = [{
    Rule `T-Function`: `binds` names indices, and the body has the type `type`.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, StrArrayAttr:$binds,
                       TypeAttrOf<Remora_ArrayType>:$type);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $sym_name `binds` $binds `->` qualified($type) attr-dict-with-keyword $body
  }];
  let hasVerifier = 1;
}

def Remora_CallOp : Remora_FirstOrderExpression<"call",
    [DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "Calls a `remora.function`";
  let description = [{
    Rule `T-Call`: the arguments and the result have the function's types at
    `indices`.
  }];
  let arguments = (ins FlatSymbolRefAttr:$callee, Remora_TermsAttr:$indices,
                       Variadic<Remora_ArrayType>:$arguments);
  let assemblyFormat = [{
    $callee $indices `(` $arguments `)` attr-dict
    `:` functional-type(operands, results)
  }];
  let hasVerifier = 0;
}

def Remora_ComputeOp : Remora_FirstOrderExpression<"compute"> {
  let summary = "Applies a primitive to whole cells";
  let description = [{
    ```mlir
    %sum = remora.compute "+" [i64] (%a, %b)
        : (!remora.array<Int>, !remora.array<Int>) -> !remora.array<Int>
    ```

    Rule `T-Compute`: at `terms`, the primitive's signature has a region for each
    parameter that is a function, and an operand for each of the others. The
    function of `reduce`, `reduce/L0` or `iscan` is not lifted, except for a
    reduction whose cells hold only scalars.
  }];
  let arguments = (ins StrAttr:$name, Remora_TermsAttr:$terms,
                       Variadic<Remora_ArrayType>:$arguments);
  let regions = (region VariadicRegion<SizedRegion<1>>:$functions);
  let assemblyFormat = [{
    $name $terms ` ` `(` $arguments `)` attr-dict
    `:` functional-type(operands, results) $functions
  }];
  let extraClassDeclaration = [{
    const Primitive &getPrimitive() { return *findPrimitive(getName()); }
    /// Whether `primitive`, at `terms`, would have to lift its function in a way
    /// that this op does not.
    static bool needsLiftedFunction(const Primitive &primitive,
                                    ::llvm::ArrayRef<Term> terms);
  }];
}

def Remora_ClosureOp : Remora_FirstOrderExpression<"closure", [Pure]> {
  let summary = "A function as data: a tag and what it captured";
  let description = [{
    Rule `T-Closure`: the result is a scalar `Opaque`.
  }];
  let arguments = (ins I64Attr:$tag, Optional<Remora_ArrayType>:$environment);
  let assemblyFormat = [{
    $tag `(` $environment `)` attr-dict `:` functional-type(operands, results)
  }];
}

def Remora_DispatchOp : Remora_FirstOrderExpression<"dispatch"> {
  let summary = "Evaluates the region for a closure's tag";
  let description = [{
    The closure's tag must be one of `tags`. The region takes the closure's
    environment, if it has one, at the type that it was given.

    Rule `T-Dispatch`: the closure is a scalar `Opaque`, the tags rise, and each
    has a region that has the result's type.
  }];
  let arguments = (ins Remora_ArrayType:$closure, DenseI64ArrayAttr:$tags);
  let regions = (region VariadicRegion<SizedRegion<1>>:$cases);
  let assemblyFormat = [{
    $closure $tags attr-dict `:` functional-type(operands, results) $cases
  }];
}

def Remora_CastOp : Remora_FirstOrderExpression<"cast", [Pure]> {
  let summary = "Describes an array by other indices that have the same values";
  let description = [{
    Nothing checks that they do.

    Rule `T-Cast`: the two types differ only in their shapes.
  }];
  let arguments = (ins Remora_ArrayType:$array);
  let assemblyFormat = "$array attr-dict `:` functional-type(operands, results)";
}

def Remora_NaturalOp : Remora_Op<"natural"> {
  let summary = "Fails at run time if a dimension is negative";
  let arguments = (ins Remora_DimAttr:$dim);
  let assemblyFormat = "qualified($dim) attr-dict";
}

def Remora_UndefinedOp : Remora_FirstOrderExpression<"undefined", [Pure]> {
  let summary = "Stands for a value in code that is never reached";
  let assemblyFormat = "attr-dict `:` qualified(type($result))";
  let hasVerifier = 0;
}

def Remora_OutputOp : Remora_Op<"output"> {
  let summary = "`remora.emit`, with a description of the source type";
  let description = [{
    `layout` is the `remora.layout` of the linalg form.
  }];
  let arguments = (ins Remora_ArrayType:$value, StrAttr:$layout,
                       UnitAttr:$is_result);
  let assemblyFormat = [{
    (`result` $is_result^)? $value `as` $layout attr-dict `:` qualified(type($value))
  }];
}

#endif // REMORA_DIALECT_REMORA_IR_FIRSTORDEROPS_TD
