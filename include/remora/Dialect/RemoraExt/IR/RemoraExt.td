//===- RemoraExt.td - What linalg cannot say ---------------*- tablegen -*-===//

#ifndef REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_TD
#define REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_TD

include "mlir/IR/OpBase.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

def RemoraExt_Dialect : Dialect {
  let name = "remora_ext";
  let cppNamespace = "::remora::ext";
  let summary = "The ops on tensors that linalg and scf lack";
  let dependentDialects = ["::mlir::LLVM::LLVMDialect"];
  let description = [{
    These stand beside linalg and scf on the way to the code generators. The loops say
    what an `scf.for` cannot: that their steps may run in parallel. The *builtins* are
    what the runtime does for a program.

    An *item* of a tensor is a slice along its first axis: a tensor, or an element. An
    array of records is several tensors of one length, its *parts*. A *handle* is an
    `!llvm.ptr` to packed values. An error is reported at the location of the op.

    The dialect is internal, and has no stored form: `--convert-remora-to-linalg`
    replaces its ops with upstream's.
  }];
}

class RemoraExt_Op<string mnemonic, list<Trait> traits = []>
    : Op<RemoraExt_Dialect, mnemonic, traits>;

def RemoraExt_YieldOp : RemoraExt_Op<"yield", [Pure, Terminator,
    ParentOneOf<["ReduceOp", "ScanOp", "ScatterOp"]>]> {
  let summary = "Ends an operator";
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
}

include "remora/Dialect/RemoraExt/IR/LoopOps.td"
include "remora/Dialect/RemoraExt/IR/BuiltinOps.td"

#endif // REMORA_DIALECT_REMORAEXT_IR_REMORAEXT_TD
