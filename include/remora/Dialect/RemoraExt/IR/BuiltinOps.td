//===- BuiltinOps.td - What the runtime does ---------------*- tablegen -*-===//
//
// Each op has the name of its builtin in the linalg form, and an attribute `x`
// is `remora.x` there.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORAEXT_IR_BUILTINOPS_TD
#define REMORA_DIALECT_REMORAEXT_IR_BUILTINOPS_TD

def RemoraExt_Handle : Type<CPred<"::llvm::isa<::mlir::LLVM::LLVMPointerType>($_self)">,
                            "handle">,
    BuildableType<"::mlir::LLVM::LLVMPointerType::get($_builder.getContext())">;
defvar RemoraExt_Atoms = 1DTensorOf<[AnySignlessInteger, AnyFloat]>;
defvar RemoraExt_Packed = AnyTypeOf<[1DTensorOf<[AnyType]>, RemoraExt_Handle,
                                     AnySignlessInteger, Index, AnyFloat]>;

def RemoraExt_Builtin : NativeOpTrait<"Builtin"> {
  let cppNamespace = "::remora::ext";
}

class RemoraExt_BuiltinOp<string mnemonic, list<Trait> traits = []>
    : RemoraExt_Op<mnemonic, !listconcat(traits, [RemoraExt_Builtin])>;

def RemoraExt_CheckOp : RemoraExt_BuiltinOp<"check", [MemoryEffects<[MemWrite]>]> {
  let summary = "Fails the call unless a condition holds";
  let description = [{
    `{0}`, `{1}`, ... in the message stand for the values. It fails even if nothing uses
    the value that it guards, and the ops that it guards must not run before it.
  }];
  let arguments = (ins I1:$condition, Variadic<I64>:$values, StrAttr:$message);
  let assemblyFormat = "$condition `,` $message `(` $values `)` attr-dict";
  let hasCanonicalizeMethod = 1;
}

def RemoraExt_PackOp : RemoraExt_BuiltinOp<"pack", [NoMemoryEffect]> {
  let summary = "Makes a handle of vectors and handles, then other scalars";
  let arguments = (ins Variadic<RemoraExt_Packed>:$values);
  let results = (outs RemoraExt_Handle:$handle);
  let assemblyFormat = "`(` ($values^ `:` type($values))? `)` attr-dict";
  let hasVerifier = 1;
}

def RemoraExt_UnpackOp : RemoraExt_BuiltinOp<"unpack", [NoMemoryEffect]> {
  let summary = "The first values that a handle packs";
  let arguments = (ins RemoraExt_Handle:$handle);
  let results = (outs Variadic<RemoraExt_Packed>:$values);
  let assemblyFormat = "$handle attr-dict (`:` type($values)^)?";
  let hasVerifier = 1;
  let hasFolder = 1;
}

class RemoraExt_OrderingOp<string mnemonic> : RemoraExt_BuiltinOp<mnemonic, [NoMemoryEffect]> {
  let description = "`atom` names the atom type, where the element type does not tell it.";
  let arguments = (ins RemoraExt_Atoms:$vector, OptionalAttr<StrAttr>:$atom);
  let assemblyFormat = "$vector attr-dict `:` type($vector) `->` type($result)";
  let hasVerifier = 1;
}

def RemoraExt_SortOp : RemoraExt_OrderingOp<"sort"> {
  let summary = "A vector's atoms in rising order";
  let results = (outs RemoraExt_Atoms:$result);
}

def RemoraExt_GradeOp : RemoraExt_OrderingOp<"grade"> {
  let summary = "The positions that a stable sort takes its atoms from";
  let results = (outs 1DTensorOf<[I64]>:$result);
}

def RemoraExt_OrdinalOp : RemoraExt_BuiltinOp<"ordinal", [MemoryEffects<[MemWrite]>]> {
  let summary = "One part of a result on two ordinals, as `computeOrdinal` gives it";
  let arguments = (ins I64:$request, I64:$leftLimit, I64:$leftFinite, I64:$rightLimit,
                       I64:$rightFinite);
  let results = (outs I64:$result);
  let assemblyFormat = "operands attr-dict";
}

def RemoraExt_ReadNumbersOp : RemoraExt_BuiltinOp<"read_numbers"> {
  let summary = "The integers left on standard input";
  let results = (outs 1DTensorOf<[I64]>:$result);
  let assemblyFormat = "attr-dict `:` type($result)";
}

def RemoraExt_ReadFileOp : RemoraExt_BuiltinOp<"read_file"> {
  let summary = "The atoms of the array with these extents that a file holds";
  let description = "With `raw` the file holds their bytes, else text.";
  let arguments = (ins 1DTensorOf<[I64]>:$path, 1DTensorOf<[I64]>:$extents,
                       OptionalAttr<StrAttr>:$atom, UnitAttr:$raw);
  let results = (outs RemoraExt_Atoms:$result);
  let assemblyFormat = "operands attr-dict `:` functional-type(operands, results)";
  let hasVerifier = 1;
}

def RemoraExt_ReadItemsOp : RemoraExt_BuiltinOp<"read_items"> {
  let summary = "The atoms of the items of an input stream, as `Call::readItems` gives them";
  let arguments = (ins I64:$stream, I64:$first, I64:$end);
  let results = (outs RemoraExt_Atoms:$result);
  let assemblyFormat = "operands attr-dict `:` type($result)";
}

def RemoraExt_TraceOp : RemoraExt_BuiltinOp<"trace"> {
  let summary = "Writes a packed value to standard error or a file";
  let arguments = (ins RemoraExt_Handle:$handle, StrAttr:$layout);
  let assemblyFormat = "$handle `,` $layout attr-dict";
}

def RemoraExt_EmitOp : RemoraExt_BuiltinOp<"emit"> {
  let summary = "Hands a packed value to the caller";
  let description = [{
    It is the entry's result if it has `result`, the next items of an infinite one if it
    has `items`, and else the value of a top-level expression.
  }];
  let arguments = (ins RemoraExt_Handle:$handle, StrAttr:$layout, UnitAttr:$result,
                       UnitAttr:$items);
  let assemblyFormat = "$handle `,` $layout attr-dict";
}

#endif // REMORA_DIALECT_REMORAEXT_IR_BUILTINOPS_TD
