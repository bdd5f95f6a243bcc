//===- BufferOps.td - Ops of the buffer form ---------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_NEST_IR_BUFFEROPS_TD
#define REMORA_DIALECT_NEST_IR_BUFFEROPS_TD

def Nest_ParallelOp : Nest_RangeLoop<"parallel", "getBody",
    [Nest_DivisibleLoop, RecursiveMemoryEffects]> {
  let summary = "A loop whose iterations are independent";
  let arguments = (ins I64:$lower, I64:$upper);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$lower `to` $upper $body attr-dict";
}

def Nest_PrefixOp : Nest_RangeLoop<"prefix", "getItem",
    [Nest_DivisibleLoop, Nest_CombiningOp, AttrSizedOperandSegments]> {
  let summary = "Stores the running values of a reduction";
  let description = [{
    Starts from `inits`, and stores the leading parts of the value that includes
    item `i` at `offset + i` in `buffers`. The regions are those of `nest.reduce`.

    A block of a longer float sum has `bases`, the total of the blocks before it. That
    is combined on the left of each value as it is stored, so the running value stays
    small and accurate. Then `inits` is an identity, and the results are the last
    running value.
  }];
  let arguments = (ins I64:$lower, I64:$upper, Variadic<AnyType>:$inits,
                       Variadic<Nest_Pointer>:$buffers, I64:$offset,
                       Variadic<AnyType>:$bases);
  let results = (outs Variadic<AnyType>:$totals);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $lower `to` $upper `from` `(` $inits `:` type($inits) `)` `into` `(` $buffers `)`
    `[` $offset `]` (`after` `(` $bases^ `:` type($bases) `)`)? (`->` type($totals)^)?
    $item `combine` $combine attr-dict
  }];
}

def Nest_CompressOp : Nest_RangeLoop<"compress", "getBody", [Nest_DivisibleLoop]> {
  let summary = "Stores the items whose mask is set one after another, from `start`";
  let description = "The body is that of `nest.filter`. The result is the next free offset.";
  let arguments = (ins I64:$lower, I64:$upper, I64:$start,
                       Variadic<Nest_Pointer>:$buffers);
  let results = (outs I64:$end);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$lower `to` $upper `into` `(` $buffers `)` `[` $start `]` $body attr-dict";
}

def Nest_TasksOp : Nest_ExtentLoop<"tasks", "getBody"> {
  let summary = "Runs its body once for each task number, on any thread";
  let arguments = (ins I64:$extent);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$extent $body attr-dict";
}

def Nest_LoadOp : Nest_Op<"load", [MemoryEffects<[MemRead]>]> {
  let summary = "Loads at an offset that counts elements";
  let description = [{
    A vector is loaded from consecutive elements, or gathered if the offset is a
    vector. Lanes that a mask leaves out touch no memory, and are zero. An `i1`
    takes one byte.
  }];
  let arguments = (ins Nest_Pointer:$buffer, AnyType:$offset, Optional<AnyType>:$mask);
  let results = (outs AnyType:$result);
  let assemblyFormat = [{
    $buffer `[` $offset `:` type($offset) `]` (`if` $mask^ `:` type($mask))? attr-dict
    `->` type($result)
  }];
}

def Nest_StoreOp : Nest_Op<"store", [MemoryEffects<[MemWrite]>]> {
  let summary = "The converse of `nest.load`";
  let description = "With `compress`, the lanes in the mask are stored with no gaps.";
  let arguments = (ins AnyType:$value, Nest_Pointer:$buffer, AnyType:$offset,
                       Optional<AnyType>:$mask, UnitAttr:$compress);
  let assemblyFormat = [{
    $value `:` type($value) `,` $buffer `[` $offset `:` type($offset) `]`
    (`if` $mask^ `:` type($mask))? attr-dict
  }];
}

def Nest_ScratchOp : Nest_Op<"scratch"> {
  let summary = "Memory that lasts until a `nest.free` in the same block";
  let description = [{
    With `perLane`, each lane of the vectorised loop around it gets its own.
  }];
  let arguments = (ins I64:$count, TypeAttr:$element, UnitAttr:$perLane);
  let results = (outs Nest_Pointer:$buffer);
  let assemblyFormat = "$count `x` $element attr-dict";
}

def Nest_FreeOp : Nest_Op<"free"> {
  let summary = "Ends the life of a `nest.scratch`";
  let arguments = (ins Nest_Pointer:$buffer);
  let assemblyFormat = "$buffer attr-dict";
}

def Nest_GlobalOp : Nest_Op<"global", [Pure]> {
  let summary = "The address of constant elements, or of a null-terminated string";
  let arguments = (ins AnyAttr:$contents);
  let results = (outs Nest_Pointer:$buffer);
  let assemblyFormat = "$contents attr-dict";
}

def Nest_RuntimeOp : Nest_Op<"runtime"> {
  let summary = "Calls a function of the runtime, passing the context first";
  let description = [{
    If the call `fails`, the enclosing function returns at once. Calls that are `ordered`
    read input or write output, so no loop around one may run on several threads.
  }];
  let arguments = (ins StrAttr:$callee, Variadic<AnyType>:$arguments, UnitAttr:$fails,
                       UnitAttr:$ordered);
  let results = (outs Optional<AnyType>:$result);
  let assemblyFormat = [{
    $callee `(` $arguments `)` attr-dict `:` functional-type($arguments, results)
  }];
}

def Nest_PollOp : Nest_Op<"poll"> {
  let summary = "Returns from the enclosing function if the call failed or was interrupted";
  let assemblyFormat = "attr-dict";
}

#endif // REMORA_DIALECT_NEST_IR_BUFFEROPS_TD
