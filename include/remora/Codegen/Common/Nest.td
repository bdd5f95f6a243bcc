//===- Nest.td - The nest dialect --------------------------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_COMMON_NEST_TD
#define REMORA_CODEGEN_COMMON_NEST_TD

include "mlir/IR/OpBase.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def Nest_Dialect : Dialect {
  let name = "nest";
  let cppNamespace = "::remora::nest";
  let summary = "Loop nests over arrays and buffers, inside the code generators";
  let description = [{
    In the *array form*, arrays are values. Their types are tensors that give only
    a rank of 1 or more and an element type; every op that needs extents takes them
    as operands. Extents and indices are `i64`. Each loop has one index, so an array
    of rank 2 is an array of cells of rank 1.

    In the *buffer form* there are no tensors. Loops load and store through
    pointers, and call the runtime to allocate and to count references.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
  let hasConstantMaterializer = 1;
}

class Nest_Op<string mnemonic, list<Trait> traits = []>
    : Op<Nest_Dialect, mnemonic, traits>;

def Nest_Pointer : Type<CPred<"::llvm::isa<::mlir::LLVM::LLVMPointerType>($_self)">,
                        "pointer">,
    BuildableType<"::mlir::LLVM::LLVMPointerType::get($_builder.getContext())">;

def Nest_YieldOp : Nest_Op<"yield", [Pure, Terminator]> {
  let summary = "Ends a region of this dialect";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
}

def Nest_ReduceOp : Nest_Op<"reduce", [RecursiveMemoryEffects]> {
  let summary = "Combines scalar items with an associative operator";
  let description = [{
    `item` gives the item at each index in `[lower, upper)`. `combine` takes a left
    and then a right operand, each with one value per result. The items may be
    regrouped, and `inits` is combined on the left.

    After `--nest-find-identities`, `inits` is an identity of the operator. Items may
    then be interleaved if the op is `commutative`, or if the operator selects one
    operand and result number `position` is the index of the selected item.
  }];
  let arguments = (ins I64:$lower, I64:$upper, Variadic<AnyType>:$inits,
                       UnitAttr:$commutative, OptionalAttr<I32Attr>:$position);
  let results = (outs Variadic<AnyType>:$results);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $lower `to` $upper `from` `(` $inits `:` type($inits) `)` `->` type($results)
    $item `combine` $combine attr-dict
  }];
  let hasVerifier = 1;
}

def Nest_CheckOp : Nest_Op<"check", [MemoryEffects<[MemWrite]>]> {
  let summary = "Fails the call, at this location, unless a condition holds";
  let description = "`{0}`, `{1}`, ... in the message stand for the values.";
  let arguments = (ins I1:$condition, Variadic<I64>:$values, StrAttr:$message);
  let assemblyFormat = "$condition `,` $message `(` $values `)` attr-dict";
  let hasCanonicalizeMethod = 1;
}

def Nest_CountOp : Nest_Op<"count", [Pure]> {
  let summary = "The product of extents, or -1 if it overflows";
  let arguments = (ins Variadic<I64>:$extents);
  let results = (outs I64:$result);
  let assemblyFormat = "`[` $extents `]` attr-dict";
  let hasFolder = 1;
}

include "remora/Codegen/Common/ArrayOps.td"
include "remora/Codegen/Common/BufferOps.td"

#endif // REMORA_CODEGEN_COMMON_NEST_TD
