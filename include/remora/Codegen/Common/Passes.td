//===- Passes.td - Passes that every back end runs ---------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_COMMON_PASSES_TD
#define REMORA_CODEGEN_COMMON_PASSES_TD

include "mlir/Pass/PassBase.td"

def RaisePass : Pass<"convert-linalg-to-nest", "::mlir::ModuleOp"> {
  let summary = "Turns the linalg form into the array form of the nest dialect";
  let description = [{
    Takes the linalg form, with the ops of `remora_ext` or with the marks and calls that
    stand for them. Extents become operands, `index` becomes `i64`, and views become `nest.build`.
    Arrays of at most 16 elements cross calls and loops as scalars, but for those of more
    than 4 that a loop only updates. An entry becomes a function without arguments that holds `nest.input` and `nest.output`.
  }];
  let dependentDialects = ["::remora::nest::NestDialect", "::mlir::scf::SCFDialect",
                           "::mlir::LLVM::LLVMDialect"];
}

def InlinePass : Pass<"nest-inline", "::mlir::ModuleOp"> {
  let summary = "Inlines functions that are small or have one caller";
  let description = [{
    A function's calls of itself in tail position become a loop. One that may still call
    itself is marked `nest.recursive`. If it is small, it is copied into those
    calls. Each function and call is marked with the parameters
    that it may update.
  }];
  let dependentDialects = ["::remora::nest::NestDialect", "::mlir::scf::SCFDialect",
                           "::mlir::LLVM::LLVMDialect"];
}

def FusePass : Pass<"nest-fuse", "::mlir::func::FuncOp"> {
  let summary = "Simplifies and fuses the array form";
  let description = [{
    With `fma`, first decides which products fuse with additions, unless the module
    has the attribute `remora.strict_floats`. Then repeats these steps until none
    applies.

    | step | what it does |
    | --- | --- |
    | `exits` | once, at the start: has a named `let` give an array in the variable that it came from |
    | `updates` | once, at the start: turns a scatter of up to four items into inserts |
    | `carried` | once, at the start: replaces values that branches and loops only hand round |
    | `join` | once, at the start: makes one long reduction of a contraction's nested ones |
    | `products` | once, at the start: fuses each product with the sum that is its one use |
    | `indices` | decides comparisons, divisions and checks by the ranges of loop indices |
    | `views` | copies a cheap `nest.build` into each of its readers |
    | `unroll` | unrolls short loops, so that small cells become scalars |
    | `sorts` | turns a sort of up to nine atoms into a network of comparisons |
    | `exchange` | has a reduction of reductions read in the order of memory |
    | `merge` | merges reductions over the same range that read the same array |
    | `producers` | moves a costly `nest.build` to its readers, if no work is repeated |
    | `hoist` | moves invariant work and checks out of loops, guarded against empty ones |
    | `packs` | takes what a box holds from where it was packed |
    | `unread` | drops the updates of an array that a loop carries and nothing reads |
    | `filters` | has a reduction of what a filter keeps take every item, or else its identity |
    | `unswitch` | copies a heavy loop for each way of a choice that all its steps share |
    | `plans` | moves invariant loops, with their checks, out of a heavy loop |
    | `distribute` | gives each contraction in a cell a loop nest of its own |
    | `triangles` | once, near the end: makes a contraction for each block of steps of a loop that multiplies row by row |
    | `checks` | drops a check that has been made already, and gives one name to sizes that a check finds equal |
    | `lifted` | in a loop, turns a map that updates a few atoms of each cell into a loop over the array itself |
    | `nested` | turns an update of a part that is then put back into one of the array |
    | `choices` | moves an update into the branch, or the side of a select, that uses it |
    | `borders` | makes a stencil's interior and copies its border in one map |
    | `reads` | once, at the end: takes what is read of an old array before its update |
    | `places` | once, at the end: has a part's value made just before its insert |
  }];
  let options = [ListOption<"steps", "steps", "std::string",
                            "The steps to take; by default, all">,
                 Option<"hasFusedMultiplyAdd", "fma", "bool", "false",
                        "Whether the target has a fused multiply-add">,
                 Option<"explain", "explain", "bool", "false",
                        "Say in remarks why each array was not fused, and which updates copy">];
  let dependentDialects = ["::remora::nest::NestDialect", "::mlir::math::MathDialect",
                           "::mlir::scf::SCFDialect",
                           "::mlir::LLVM::LLVMDialect"];
}

def FindIdentitiesPass : Pass<"nest-find-identities", "::mlir::func::FuncOp"> {
  let summary = "Starts every reduction and scan from an identity";
  let description = [{
    A part of the range can then be reduced by itself. An operator with no known
    identity gets one, by a flag that tells whether an operand holds an item. Also
    marks the reductions whose items may be interleaved.
  }];
  let dependentDialects = ["::mlir::scf::SCFDialect"];
}

def FindContractionsPass : Pass<"nest-find-contractions", "::mlir::func::FuncOp"> {
  let summary = "Turns maps around a reduction into `nest.contract`";
  let description = [{
    Runs after `--nest-find-identities`. It applies if the maps hold nothing else that is
    costly, and the item is a function of values of two kinds: those that do not vary
    with one map, the column, and those that do not vary with others, the rows.
  }];
  let options = [Option<"explain", "explain", "bool", "false",
                        "Say in remarks why a nest that comes close is no contraction">];
}

def BufferizePass : Pass<"nest-bufferize", "::mlir::ModuleOp"> {
  let summary = "Turns the array form into the buffer form";
  let description = [{
    A cell is built in its place in the enclosing array. An array that is only read
    gets scratch memory, and any other a reference-counted object. Both are released
    after their last use. A function owns its results and the arguments that it may
    update, and borrows the others. Inserts and scatters write in place, into a copy if
    the array is shared.
  }];
  let dependentDialects = ["::mlir::scf::SCFDialect", "::mlir::LLVM::LLVMDialect"];
}

#endif // REMORA_CODEGEN_COMMON_PASSES_TD
