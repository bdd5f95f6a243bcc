//===- BufferOps.td - Ops of the buffer form ---------------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_COMMON_BUFFEROPS_TD
#define REMORA_CODEGEN_COMMON_BUFFEROPS_TD

def Nest_ParallelOp : Nest_Op<"parallel", [RecursiveMemoryEffects]> {
  let summary = "A loop whose iterations are independent";
  let arguments = (ins I64:$lower, I64:$upper);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$lower `to` $upper $body attr-dict";
  let extraClassDeclaration = [{
    ::mlir::Value getIndex() { return getBody().getArgument(0); }
  }];
}

def Nest_PrefixOp : Nest_Op<"prefix", [AttrSizedOperandSegments]> {
  let summary = "Stores the running values of a reduction";
  let description = [{
    Starts from `inits`, and stores the leading parts of the value that includes
    item `i` at `offset + i` in `buffers`. The regions are those of `nest.reduce`.
  }];
  let arguments = (ins I64:$lower, I64:$upper, Variadic<AnyType>:$inits,
                       Variadic<Nest_Pointer>:$buffers, I64:$offset);
  let regions = (region SizedRegion<1>:$item, SizedRegion<1>:$combine);
  let assemblyFormat = [{
    $lower `to` $upper `from` `(` $inits `:` type($inits) `)` `into` `(` $buffers `)`
    `[` $offset `]` $item `combine` $combine attr-dict
  }];
}

def Nest_CompressOp : Nest_Op<"compress"> {
  let summary = "Stores the items whose mask is set one after another, from `start`";
  let description = "The body is that of `nest.filter`. The result is the next free offset.";
  let arguments = (ins I64:$lower, I64:$upper, I64:$start,
                       Variadic<Nest_Pointer>:$buffers);
  let results = (outs I64:$end);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$lower `to` $upper `into` `(` $buffers `)` `[` $start `]` $body attr-dict";
}

def Nest_TasksOp : Nest_Op<"tasks", [RecursiveMemoryEffects]> {
  let summary = "Runs its body once for each task number, on any thread";
  let arguments = (ins I64:$count);
  let regions = (region SizedRegion<1>:$body);
  let assemblyFormat = "$count $body attr-dict";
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
  let arguments = (ins I64:$count, TypeAttr:$element);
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
  let description = "If the call `fails`, the enclosing function returns at once.";
  let arguments = (ins StrAttr:$callee, Variadic<AnyType>:$arguments, UnitAttr:$fails);
  let results = (outs Optional<AnyType>:$result);
  let assemblyFormat = [{
    $callee `(` $arguments `)` attr-dict `:` functional-type($arguments, results)
  }];
}

def Nest_PollOp : Nest_Op<"poll"> {
  let summary = "Returns from the enclosing function if the call failed or was interrupted";
  let assemblyFormat = "attr-dict";
}

#endif // REMORA_CODEGEN_COMMON_BUFFEROPS_TD
