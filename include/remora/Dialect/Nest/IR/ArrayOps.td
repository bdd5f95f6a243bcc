//===- ArrayOps.td - Ops of the array form -----------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_NEST_IR_ARRAYOPS_TD
#define REMORA_DIALECT_NEST_IR_ARRAYOPS_TD

def Nest_BuildOp : Nest_ExtentLoop<"build", "getBody"> {
  let summary = "Makes arrays from a function of the index";
  let description = [{
    The body yields one cell of each result: a scalar or an array. `cellExtents` holds
    the extents of each result's cell in turn. Cells may be computed in any order.
    A build that is `kept` stays an array, however cheap its elements are.
  }];
  let arguments = (ins I64:$extent, Variadic<I64>:$cellExtents, UnitAttr:$kept);
  let results = (outs Variadic<AnyRankedTensor>:$results);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$extent `[` $cellExtents `]` `->` type($results) $body attr-dict";
  let extraClassDeclaration = loopDeclarations # [{
    ::mlir::ValueRange getCells();
    /// The extents of the cells of result number `result`.
    ::mlir::ValueRange getExtentsOfCell(unsigned result);
  }];
  let hasCanonicalizeMethod = 1;
}

def Nest_StackOp : Nest_Op<"stack", [Pure, AttrSizedOperandSegments]> {
  let summary = "Makes an array from a list of cells";
  let arguments = (ins Variadic<AnyType>:$cells, Variadic<I64>:$cellExtents);
  let results = (outs AnyRankedTensor:$result);
  let assemblyFormat = [{
    `(` $cells `)` `[` $cellExtents `]` attr-dict `:` functional-type($cells, $result)
  }];
}

def Nest_TableOp : Nest_Op<"table", [Pure]> {
  let summary = "A constant array";
  let arguments = (ins ElementsAttr:$elements);
  let results = (outs AnyRankedTensor:$result);
  let assemblyFormat = "$elements attr-dict `->` type($result)";
}

def Nest_EmptyOp : Nest_Op<"empty", [NoMemoryEffect]> {
  let summary = "An array whose elements are not yet written";
  let arguments = (ins Variadic<I64>:$extents);
  let results = (outs AnyRankedTensor:$result);
  let assemblyFormat = "`[` $extents `]` attr-dict `:` type($result)";
}

def Nest_ReadOp : Nest_Op<"read", [NoMemoryEffect, SameVariadicOperandSize,
    TypesMatchWith<"gives an element", "array", "result",
                   "::mlir::getElementTypeOrSelf($_self)">]> {
  let summary = "One element of an array, at indices that are in range";
  let arguments = (ins AnyRankedTensor:$array, Variadic<I64>:$indices,
                       Variadic<I64>:$extents);
  let results = (outs AnyType:$result);
  let assemblyFormat = [{
    $array `[` $indices `]` `of` `[` $extents `]` attr-dict `:` type($array)
  }];
  let hasCanonicalizeMethod = 1;
}

def Nest_InsertOp : Nest_Op<"insert", [NoMemoryEffect, AttrSizedOperandSegments,
    AllTypesMatch<["array", "result"]>]> {
  let summary = "An array with a part replaced";
  let description = [{
    The part is the cell at the leading `indices`, unless there are `steps`, one for each
    index. An axis whose step is positive then stays in the part: it starts at its index,
    and has the next of `sizes`. The part is in range.
  }];
  let arguments = (ins AnyType:$cell, AnyRankedTensor:$array, Variadic<I64>:$indices,
                       Variadic<I64>:$extents, Variadic<I64>:$sizes,
                       OptionalAttr<DenseI64ArrayAttr>:$steps);
  let results = (outs AnyRankedTensor:$result);
  let assemblyFormat = [{
    $cell `into` $array `[` $indices `]` (`by` $steps^ `sizes` `[` $sizes `]`)?
    `of` `[` $extents `]` attr-dict `:` type($cell) `into` type($array)
  }];
  let extraClassDeclaration = [{
    /// What the part takes of each axis of the array.
    Part getPart();
  }];
}

def Nest_ScanOp : Nest_ExtentLoop<"scan", "getItem", [Nest_CombiningOp]> {
  let summary = "The inclusive prefixes of scalar items, under an associative operator";
  let description = [{
    The regions are those of `nest.reduce`. `--nest-find-identities` adds the
    `identities`, and may add a part to the items that has no result.
  }];
  let arguments = (ins I64:$extent, Variadic<AnyType>:$identities);
  let results = (outs Variadic<AnyRankedTensor>:$results);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $extent (`from` `(` $identities^ `:` type($identities) `)`)? `->` type($results)
    $item `combine` $combine attr-dict
  }];
}

def Nest_FilterOp : Nest_ExtentLoop<"filter", "getBody"> {
  let summary = "The scalar items whose mask is set, and how many they are";
  let description = "The body yields the mask, then one item for each array.";
  let arguments = (ins I64:$extent);
  let results = (outs I64:$count, Variadic<AnyRankedTensor>:$arrays);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$extent `->` type($arrays) $body attr-dict";
}

def Nest_ScatterOp : Nest_RangeLoop<"scatter", "getItem",
    [Nest_CountedLoop, Nest_CombiningOp, AttrSizedOperandSegments, RecursiveMemoryEffects]> {
  let summary = "Combines items into the cells of arrays, in any order";
  let description = [{
    `item` yields a position below `length`, then a cell for each destination. `combine`
    takes the old cells and then those, and commutes. `cellExtents` is as in `nest.build`.
  }];
  let arguments = (ins I64:$lower, I64:$upper, Variadic<AnyRankedTensor>:$destinations,
                       I64:$length, Variadic<I64>:$cellExtents);
  let results = (outs Variadic<AnyRankedTensor>:$results);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $lower `to` $upper `into` `(` $destinations `:` type($destinations) `)`
    `of` $length `[` $cellExtents `]` `->` type($results) $item `combine` $combine attr-dict
  }];
  let extraClassDeclaration = loopDeclarations # [{
    ::mlir::ValueRange getExtentsOfCell(unsigned result);
  }];
}

def Nest_LengthOp : Nest_Op<"length", [NoMemoryEffect]> {
  let summary = "The length of a vector that came from the runtime or from a handle";
  let arguments = (ins AnyRankedTensor:$vector);
  let results = (outs I64:$result);
  let assemblyFormat = "$vector attr-dict `:` type($vector)";
}

def Nest_SortOp : Nest_Op<"sort", [NoMemoryEffect]> {
  let summary = "A vector's atoms in order or, with `grade`, their positions";
  let arguments = (ins AnyRankedTensor:$vector, I32Attr:$atom, UnitAttr:$grade);
  let results = (outs AnyRankedTensor:$result);
  let assemblyFormat = "$vector attr-dict `:` type($vector) `->` type($result)";
}

def Nest_InputOp : Nest_Op<"input", [Pure]> {
  let summary = "An argument of the enclosing entry, and its extents";
  let description = "A scalar argument is an array of one element, with no extents.";
  let arguments = (ins I32Attr:$number);
  let results = (outs AnyRankedTensor:$array, Variadic<I64>:$extents);
  let assemblyFormat = "$number attr-dict `:` type(results)";
}

def Nest_OutputOp : Nest_Op<"output"> {
  let summary = "Hands an array of base atoms to the caller, as a result";
  let arguments = (ins AnyRankedTensor:$array, Variadic<I64>:$extents, I32Attr:$atom);
  let assemblyFormat = "$array `of` `[` $extents `]` attr-dict `:` type($array)";
}

#endif // REMORA_DIALECT_NEST_IR_ARRAYOPS_TD
