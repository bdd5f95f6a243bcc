//===- Ops.td - The implicit and explicit language ---------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_OPS_TD
#define REMORA_DIALECT_REMORA_IR_OPS_TD

include "mlir/IR/BuiltinAttributes.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Remora/IR/Types.td"

class Remora_Expression<string mnemonic, list<Trait> traits = []>
    : Remora_Op<mnemonic, traits> {
  let results = (outs Remora_Value:$result);
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// Structure
//===----------------------------------------------------------------------===//

def Remora_YieldOp : Remora_Op<"yield", [Pure, Terminator]> {
  let summary = "Gives the value of a region";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` qualified(type($values)))?";
}

def Remora_DefOp : Remora_Op<"def", [Symbol, IsolatedFromAbove]> {
  let summary = "A top-level definition";
  let description = [{
    The body is evaluated at most once in each call of an entry function, at the
    first `remora.ref`. Inference puts a `remora.ref` to each definition that is
    not an abstraction directly in the entry function, ahead of all its uses.

    Only an abstraction with a `type` may be recursive. `source_name` is the name
    for messages where that is not the symbol's, and `library` marks a definition
    that came from the library.

    Rule `T-Def`: the body has the type `type`.
  }];
  let arguments = (ins SymbolNameAttr:$sym_name,
                       OptionalAttr<StrAttr>:$sym_visibility,
                       TypeAttrOf<Remora_Value>:$type,
                       OptionalAttr<StrAttr>:$source_name, UnitAttr:$library);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$sym_name `:` $type attr-dict-with-keyword $body";
  let hasVerifier = 1;
  let extraClassDeclaration = [{
    /// Whether the body is one `fn`, `t_fn` or `i_fn`, and so computes nothing.
    bool isAbstraction();
    ::llvm::StringRef getDisplayName() {
      return getSourceName().value_or(getSymName());
    }
  }];
}

def Remora_RefOp : Remora_Expression<"ref",
    [DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "The value of a definition";
  let description = [{Rule `T-Var`: it has the definition's type.}];
  let arguments = (ins FlatSymbolRefAttr:$definition);
  let assemblyFormat = "$definition attr-dict `:` qualified(type($result))";
  let hasVerifier = 0;
}

def Remora_AnnotateOp : Remora_Expression<"annotate", [Pure]> {
  let summary = "Checks a value against a type (implicit form only)";
  let arguments = (ins Remora_Value:$value,
                       TypeAttrOf<Remora_ArrayType>:$expected);
  let assemblyFormat = [{
    $value `as` qualified($expected) attr-dict `:` functional-type(operands, results)
  }];
  let hasVerifier = 0;
}

def Remora_InvalidOp : Remora_Expression<"invalid"> {
  let summary = "Stands for source that was reported as wrong (implicit form only)";
  let description = [{
    Inference fails without a message of its own, but still checks whatever does
    not depend on this value.
  }];
  let assemblyFormat = "attr-dict `:` qualified(type($result))";
  let hasVerifier = 0;
}

def Remora_IfOp : Remora_Expression<"if"> {
  let summary = "Evaluates one of two regions";
  let description = [{
    Rule `T-If`: the condition is a scalar Bool, and both branches have the
    result's type.
  }];
  let arguments = (ins Remora_Value:$condition);
  let regions = (region SizedRegion<1>:$thenRegion, SizedRegion<1>:$elseRegion);
  let assemblyFormat = [{
    $condition attr-dict `:` functional-type(operands, results)
    $thenRegion `else` $elseRegion
  }];
}

//===----------------------------------------------------------------------===//
// Data
//===----------------------------------------------------------------------===//

def Remora_LiteralOp : Remora_Expression<"literal", [Pure]> {
  let summary = "Numbers whose type adapts to their use (implicit form only)";
  let description = [{
    ```mlir
    %0 = remora.literal ["1", "2.5", "-inf"] shape [3] : !remora.unknown
    ```

    Rule `T-Array`: there are as many numbers as the shape holds.
  }];
  let arguments = (ins StrArrayAttr:$numbers, DenseI64ArrayAttr:$shape);
  let assemblyFormat =
      "$numbers `shape` $shape attr-dict `:` qualified(type($result))";
}

def Remora_ConstantOp : Remora_Expression<"constant", [Pure]> {
  let summary = "An array of base atoms";
  let description = [{
    `value` is a tensor of the atom type, with `i32` for Char.

    Rule `T-Array`: it has the result's shape and atom type.
  }];
  let arguments = (ins Builtin_DenseIntOrFPElementsAttr:$value);
  let assemblyFormat =
      "qualified($value) attr-dict `->` qualified(type($result))";
}

def Remora_DimOp : Remora_Expression<"dim", [Pure]> {
  let summary = "A dimension as an Int";
  let description = [{
    It is a run-time error if it is negative, unless the op is `signed`.

    Rule `T-Dim`: the result is a scalar Int.
  }];
  let arguments = (ins Remora_DimAttr:$dim, UnitAttr:$is_signed);
  let assemblyFormat = [{
    (`signed` $is_signed^)? qualified($dim) attr-dict `->` qualified(type($result))
  }];
}

def Remora_FrameOp : Remora_Expression<"frame", [Pure]> {
  let summary = "An array made of cells";
  let description = [{
    Rule `T-Frame`: there are as many cells as `shape` holds, they have one type,
    and the result has that type with `shape` in front. With no cells, only the
    result's type says what they would be.
  }];
  let arguments = (ins Variadic<Remora_Value>:$cells, DenseI64ArrayAttr:$shape);
  let assemblyFormat =
      "$shape `(` $cells `)` attr-dict `:` functional-type(operands, results)";
}

def Remora_RecordOp : Remora_Expression<"record", [Pure]> {
  let summary = "A scalar record";
  let description = [{
    Rule `T-Record`: the names are distinct, and the result's fields are the
    operands, in order.
  }];
  let arguments = (ins Variadic<Remora_Value>:$fields, StrArrayAttr:$names);
  let assemblyFormat =
      "$names `(` $fields `)` attr-dict `:` functional-type(operands, results)";
  let extraClassDeclaration = [{
    /// The fields of the state of a named `let`: whether it goes on, its
    /// variables, and its result. One of the last two is undefined.
    static constexpr ::llvm::StringLiteral againField = "%again",
        variablesField = "%variables", resultField = "%result";
    bool isLoopState() {
      return !getNames().empty() &&
             ::llvm::cast<::mlir::StringAttr>(getNames()[0]) == againField;
    }
  }];
}

def Remora_FieldOp : Remora_Expression<"field", [Pure]> {
  let summary = "One field of each record of an array";
  let description = [{
    Rule `T-Field`: the result has the field's type, with the array's shape in
    front.
  }];
  let arguments = (ins Remora_Value:$record, StrAttr:$name);
  let assemblyFormat =
      "$record `[` $name `]` attr-dict `:` functional-type(operands, results)";
}

def Remora_BoxOp : Remora_Expression<"box", [Pure]> {
  let summary = "A scalar box that hides indices of its contents' type";
  let description = [{
    The implicit form may leave out `indices`.

    Rule `T-Box`: the result is a scalar Sigma, whose body at `indices` is the
    type of the contents.
  }];
  let arguments = (ins Remora_Value:$contents,
                       OptionalAttr<Remora_TermsAttr>:$indices);
  let assemblyFormat = [{
    $contents (`hides` $indices^)? attr-dict `:` functional-type(operands, results)
  }];
}

def Remora_UnboxOp : Remora_Expression<"unbox"> {
  let summary = "Evaluates a region on the contents of each box of an array";
  let description = [{
    `binds` names the hidden indices in the region; the implicit form may leave
    it out.

    Rule `T-Unbox`: the region's argument has the Sigma's body as its type, and
    the result is the region's, with the array's shape in front. No hidden index
    is part of it.
  }];
  let arguments = (ins Remora_Value:$boxes, OptionalAttr<StrArrayAttr>:$binds);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    $boxes (`binds` $binds^)? attr-dict `:` functional-type(operands, results) $body
  }];
}

//===----------------------------------------------------------------------===//
// Functions
//===----------------------------------------------------------------------===//

def Remora_PrimitiveOp : Remora_Expression<"primitive", [Pure]> {
  let summary = "A built-in function";
  let description = [{
    In the explicit form, `terms` instantiates every variable of the primitive's
    signature, types first. In the implicit form it holds only the indices that
    the source writes in place, as in `(take 3 xs)`, and `floats_only` makes `+`
    into `+.`.

    Rule `T-Op`: the result has the signature's type at `terms`, and arithmetic
    is given atoms that it is defined on.
  }];
  let arguments = (ins StrAttr:$name, Remora_TermsAttr:$terms,
                       UnitAttr:$floats_only);
  let builders = [OpBuilder<(ins "::mlir::Type":$type, "const Primitive &":$primitive,
      "::llvm::ArrayRef<Term>":$terms), [{
    build($_builder, $_state, type, primitive.name,
          ::remora::getTermsAttr($_builder.getContext(), terms));
  }]>];
  let assemblyFormat = "$name $terms attr-dict `:` qualified(type($result))";
  let extraClassDeclaration = [{
    const Primitive &getPrimitive() { return *findPrimitive(getName()); }
  }];
}

def Remora_FnOp : Remora_Expression<"fn", [Pure]> {
  let summary = "A scalar function";
  let description = [{
    The region's arguments have the cell types. In the implicit form an argument
    may instead be `!remora.unknown`; its entry in `ranks` is then its cell rank,
    or -1 for the whole array. Such a function is elaborated for each use, and
    `binds` names the variables of its other parameters that each use chooses.
    `names` are the parameters' names, for messages.

    Rule `T-Lam`: the result is a scalar function from the region's arguments to
    its value.
  }];
  let arguments = (ins OptionalAttr<StrArrayAttr>:$names,
                       OptionalAttr<DenseI64ArrayAttr>:$ranks,
                       OptionalAttr<StrArrayAttr>:$binds);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = [{
    ($names^)? (`ranks` $ranks^)? (`binds` $binds^)? attr-dict
    `:` qualified(type($result)) $body
  }];
  let extraClassDeclaration = [{
    static constexpr int64_t wholeArray = -1;
  }];
}

def Remora_ApplyOp : Remora_Expression<"apply"> {
  let summary = "Applies an array of functions, lifting over frames";
  let description = [{
    ```mlir
    %sum = remora.apply %plus(%vector, %matrix) : (!remora.array<(-> (Int Int) Int)>,
        !remora.array<Int 2>, !remora.array<Int 2 3>) -> !remora.array<Int 2 3>
    ```

    Rule `T-App`: each argument's shape is a frame followed by its parameter's
    cell shape. Those frames and the function's shape are prefixes of the longest,
    the principal frame, which the result has in front of the function's result.
  }];
  let arguments = (ins Remora_Value:$function, Variadic<Remora_Value>:$arguments);
  let assemblyFormat = [{
    $function `(` $arguments `)` attr-dict `:` functional-type(operands, results)
  }];
}

class Remora_Abstraction<string mnemonic>
    : Remora_Expression<mnemonic, [Pure]> {
  let arguments = (ins StrArrayAttr:$binds);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$binds attr-dict `:` qualified(type($result)) $body";
}

def Remora_TypeFnOp : Remora_Abstraction<"t_fn"> {
  let summary = "Abstracts over types";
  let description = [{
    The region is evaluated at each `remora.t_app`.

    Rule `T-TLam`: the result is a scalar Forall over the region's type.
  }];
}

def Remora_IndexFnOp : Remora_Abstraction<"i_fn"> {
  let summary = "Abstracts over indices";
  let description = [{
    The region is evaluated at each `remora.i_app`.

    Rule `T-ILam`: the result is a scalar Pi over the region's type.
  }];
}

class Remora_Instantiation<string mnemonic> : Remora_Expression<mnemonic> {
  let arguments = (ins Remora_Value:$abstraction, Remora_TermsAttr:$terms);
  let assemblyFormat =
      "$abstraction $terms attr-dict `:` functional-type(operands, results)";
}

def Remora_TypeAppOp : Remora_Instantiation<"t_app"> {
  let summary = "Instantiates each Forall of an array";
  let description = [{
    Rule `T-TApp`: the types have the binders' kinds, and the result is the body
    at them, with the array's shape in front.
  }];
}

def Remora_IndexAppOp : Remora_Instantiation<"i_app"> {
  let summary = "Instantiates each Pi of an array";
  let description = [{
    A dimension that turns out negative is a run-time error, unless the variable
    that takes it is signed.

    Rule `T-IApp`: the indices have the binders' sorts, and the result is the body
    at them, with the array's shape in front.
  }];
}

//===----------------------------------------------------------------------===//
// Edges
//===----------------------------------------------------------------------===//

def Remora_FromTensorOp : Remora_Op<"from_tensor"> {
  let summary = "Brings builtin tensors or scalars into the dialect";
  let description = [{
    Inference describes each dynamic extent by a dimension. It names in `binds`
    the variables that first appear here, which are in scope for the rest of the
    block. At run time they are solved from the extents, and an extent that then
    differs from its dimension is an error. `i64` is Int, `i32` is I32 and `i8` is U8,
    unless the operand is a function argument that names another atom of that
    width, as with `remora.atom = "Char"`.

    The operands at the positions `sizes` are scalar Ints for parameters that take
    a dimension. The result for one is the empty array `[Int 0 n]`.

    Rule `T-FromTensor`: each result has its operand's rank and atoms, and the
    extents determine the variables one after another.
  }];
  let arguments = (ins Variadic<AnyType>:$tensors,
                       OptionalAttr<StrArrayAttr>:$binds,
                       OptionalAttr<DenseI64ArrayAttr>:$sizes);
  let results = (outs Variadic<Remora_Value>:$arrays);
  let builders = [OpBuilder<(ins "::mlir::TypeRange":$arrays,
      "::mlir::ValueRange":$tensors, "::mlir::ArrayAttr":$binds), [{
    build($_builder, $_state, arrays, tensors, binds, nullptr);
  }]>];
  let extraClassDeclaration = [{
    bool isSize(int64_t position) {
      return getSizes() && ::llvm::is_contained(*getSizes(), position);
    }
  }];
  let assemblyFormat = [{
    $tensors (`binds` $binds^)? (`sizes` $sizes^)? attr-dict
    `:` functional-type(operands, results)
  }];
  let hasVerifier = 1;
}

def Remora_ToTensorOp : Remora_Op<"to_tensor", [Pure]> {
  let summary = "Turns an array of base atoms into a builtin tensor or scalar";
  let description = [{
    Rule `T-ToTensor`: the result has the array's rank and atoms, and each static
    extent is the array's dimension.
  }];
  let arguments = (ins Remora_Value:$array);
  let results = (outs AnyType:$tensor);
  let assemblyFormat = "$array attr-dict `:` functional-type(operands, results)";
  let hasVerifier = 1;
}

def Remora_EmitOp : Remora_Op<"emit"> {
  let summary = "Hands a value to whoever called the entry function";
  let description = [{
    With `result` it is the result of the call; without, the value of a top-level
    expression.
  }];
  let arguments = (ins Remora_Value:$value, UnitAttr:$is_result);
  let assemblyFormat =
      "(`result` $is_result^)? $value attr-dict `:` qualified(type($value))";
}

#endif // REMORA_DIALECT_REMORA_IR_OPS_TD
