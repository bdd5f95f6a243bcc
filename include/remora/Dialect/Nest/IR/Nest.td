//===- Nest.td - The nest dialect --------------------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_NEST_IR_NEST_TD
#define REMORA_DIALECT_NEST_IR_NEST_TD

include "mlir/Interfaces/SideEffectInterfaces.td"
include "remora/Dialect/Nest/IR/Interfaces.td"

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

    Scalars, control flow and builtins stay in `arith`, `math`, `scf` and `remora_ext`.
    The dialect is internal, and has no stored form.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect", "::mlir::scf::SCFDialect",
                           "::mlir::LLVM::LLVMDialect", "::remora::ext::RemoraExtDialect"];
  let hasConstantMaterializer = 1;
}

class Nest_Op<string mnemonic, list<Trait> traits = []>
    : Op<Nest_Dialect, mnemonic, traits> {
  let hasVerifier = 1;
}

// A loop from `lower` to `upper`, whose index `region` takes.
class Nest_RangeLoop<string mnemonic, string region, list<Trait> traits>
    : Nest_Op<mnemonic, traits> {
  code loopDeclarations = "::mlir::Region &getLoopBody() { return " # region # "(); }\n";
  let extraClassDeclaration = loopDeclarations;
}

// A loop from 0 to `extent`.
class Nest_ExtentLoop<string mnemonic, string region, list<Trait> traits = []>
    : Nest_Op<mnemonic, !listconcat(traits, [Nest_CountedLoop, RecursiveMemoryEffects])> {
  code loopDeclarations = "::mlir::Region &getLoopBody() { return " # region # "(); }\n" # [{
    ::mlir::Value getLower() { return nullptr; }
    ::mlir::Value getUpper() { return getExtent(); }
  }];
  let extraClassDeclaration = loopDeclarations;
}

def Nest_Pointer : Type<CPred<"::llvm::isa<::mlir::LLVM::LLVMPointerType>($_self)">,
                        "pointer">,
    BuildableType<"::mlir::LLVM::LLVMPointerType::get($_builder.getContext())">;

def Nest_YieldOp : Nest_Op<"yield", [Pure, Terminator]> {
  let summary = "Ends a region of this dialect";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
}

def Nest_ReduceOp : Nest_RangeLoop<"reduce", "getItem",
    [Nest_DivisibleLoop, Nest_CombiningOp, RecursiveMemoryEffects]> {
  let summary = "Combines scalar items with an associative operator";
  let description = [{
    `item` gives the item at each index in `[lower, upper)`. `combine` takes a left
    and then a right operand, each with one value per result. The items may be
    regrouped, and `inits` is combined on the left.

    After `--nest-find-identities`, `inits` is an identity of the operator. Items may
    then be interleaved if the op is `commutative`, or if the operator selects one
    operand and result number `position` is the index of the selected item. A float
    sum that is `partial` is a block of a longer one, and needs no blocks of its own.
  }];
  let arguments = (ins I64:$lower, I64:$upper, Variadic<AnyType>:$inits,
                       UnitAttr:$commutative, OptionalAttr<I32Attr>:$position,
                       UnitAttr:$partial);
  let results = (outs Variadic<AnyType>:$results);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $lower `to` $upper `from` `(` $inits `:` type($inits) `)` `->` type($results)
    $item `combine` $combine attr-dict
  }];
}

def Nest_ContractOp : Nest_Op<"contract", [AttrSizedOperandSegments, RecursiveMemoryEffects]> {
  let summary = "A reduction at each position of a frame, with the structure of a matrix product";
  let description = [{
    One axis of `frame` is the `column`, some are the `rows`, and any others are a batch.
    At each position, the terms for the steps from 0 to `depth` are combined into a total.

    | region | takes | yields |
    | --- | --- | --- |
    | `left` | an index for each axis, and the step | operands; it does not use the column |
    | `right` | the same | operands; it does not use the rows |
    | `term` | the left operands, then the right | the term |
    | `combine` | two terms | one, by an op that commutes and has `identity` |
    | `finish` | an index for each axis, and the total | a cell of each result |

    So each operand can be computed once, and used for many totals. `cellExtents` is as in
    `nest.build`. In the buffer form there are no results, and `finish` stores.
  }];
  let arguments = (ins Variadic<I64>:$frame, I64:$depth,
                       AnyTypeOf<[AnySignlessInteger, AnyFloat]>:$identity,
                       Variadic<I64>:$cellExtents, DenseI32ArrayAttr:$rows, I32Attr:$column);
  let results = (outs Variadic<AnyRankedTensor>:$results);
  let regions = (region SizedRegion<1>:$left, SizedRegion<1>:$right, SizedRegion<1>:$term,
                        SizedRegion<1>:$combine, SizedRegion<1>:$finish);
  let assemblyFormat = [{
    `[` $frame `]` `rows` $rows `column` $column `depth` $depth
    `from` $identity `:` type($identity) `[` $cellExtents `]` (`->` type($results)^)?
    `left` $left `right` $right `term` $term `combine` $combine `finish` $finish attr-dict
  }];
  let extraClassDeclaration = [{
    ::mlir::ValueRange getExtentsOfCell(unsigned result);
    /// The axes that are neither rows nor the column.
    ::llvm::SmallVector<int32_t> getBatch();
    /// The extents of `axes`.
    ::llvm::SmallVector<::mlir::Value> getExtents(::llvm::ArrayRef<int32_t> axes);
  }];
}

def Nest_CountOp : Nest_Op<"count", [Pure]> {
  let summary = "The product of extents, or -1 if it overflows";
  let arguments = (ins Variadic<I64>:$extents);
  let results = (outs I64:$result);
  let assemblyFormat = "`[` $extents `]` attr-dict";
  let hasFolder = 1;
}

include "remora/Dialect/Nest/IR/ArrayOps.td"
include "remora/Dialect/Nest/IR/BufferOps.td"

#endif // REMORA_DIALECT_NEST_IR_NEST_TD
