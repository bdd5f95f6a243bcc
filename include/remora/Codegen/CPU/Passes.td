//===- Passes.td - Passes of the CPU back end --------------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_CPU_PASSES_TD
#define REMORA_CODEGEN_CPU_PASSES_TD

include "mlir/Pass/PassBase.td"

def SplitLoopsPass : Pass<"nest-split-loops", "::mlir::func::FuncOp"> {
  let summary = "Finds the work in sequential loops that need not wait";
  let description = [{
    Takes and leaves the array form, after `--nest-find-identities`.

    | step | what it does |
    | --- | --- |
    | `independent` | marks a loop in which no step takes or writes what another writes |
    | `reuse` | makes a loop's next array in the memory of its last, if no element needs another |
    | `time` | runs many steps of a stencil on each tile of its rows |
    | `forward` | carries in a register the atom that a step stores and the next reads |
    | `ahead` | starts the reductions of several steps together, on the items that are already final |
    | `bands` | makes a loop over bands of rows of a product and the maps that alone read it |
  }];
  let options = [
    ListOption<"steps", "steps", "std::string", "The steps to take; by default, all">,
    Option<"cacheBytes", "cache-bytes", "int64_t", "32768", "The size of the first data cache">,
    Option<"explain", "explain", "bool", "false", "Say in remarks what became of each loop">
  ];
  let dependentDialects = ["::mlir::scf::SCFDialect"];
}

def ShareScattersPass : Pass<"nest-share-scatters", "::mlir::func::FuncOp"> {
  let summary = "Splits a long scatter into chunks with destinations of their own";
  let description = [{
    Takes and leaves the array form. It applies if the operator is one op with an
    identity, and the items far outnumber the destinations. A scatter whose items are
    costly makes them in blocks, so that they can be made in vectors.
  }];
  let options = [Option<"explain", "explain", "bool", "false",
                        "Say in remarks which scatters threads share">];
}

def OptimizeLoopsPass : Pass<"nest-optimize-loops", "::mlir::func::FuncOp"> {
  let summary = "Packs contractions, and runs loops on threads and in vectors";
  let description = [{
    Takes and leaves the buffer form.

    | step | what it does |
    | --- | --- |
    | `contractions` | packs the operands of each contraction, and keeps a block of totals in registers |
    | `sweeps` | has a reduction down the columns of an array read it row by row, in one pass with a map over those rows |
    | `profile` | with `profile`, tells the runtime which nest is running |
    | `tasks` | splits each outermost loop into as many tasks as its work is worth |
    | `tiles` | runs maps that transpose in tiles |
    | `vectors` | runs one loop of each nest in vector lanes, with masks where lanes part ways |
    | `divisors` | divides by an invariant through its reciprocal, exactly |
    | `scratch` | allocates a loop's scratch memory once |
  }];
  let options = [
    ListOption<"steps", "steps", "std::string", "The steps to take; by default, all">,
    Option<"vectorBits", "vector-bits", "int64_t", "128", "The width of a vector register">,
    Option<"registers", "registers", "int64_t", "16", "How many vector registers there are">,
    Option<"cacheBytes", "cache-bytes", "int64_t", "32768", "The size of the first data cache">,
    Option<"explain", "explain", "bool", "false", "Say in remarks what became of each loop">,
    Option<"profile", "profile", "bool", "false", "Have the code time its loop nests">
  ];
  let dependentDialects = ["::mlir::LLVM::LLVMDialect", "::mlir::math::MathDialect",
                           "::mlir::scf::SCFDialect", "::mlir::vector::VectorDialect"];
}

def LowerToLLVMPass : Pass<"convert-nest-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Turns the buffer form into the LLVM dialect";
  let description = [{
    Every function takes the runtime's context first, and each `nest.tasks` becomes
    a function of its own. A failure returns from each function in turn. Math
    functions are expanded.
  }];
  let options = [Option<"hasFusedMultiplyAdd", "fma", "bool", "false",
                        "Whether the processor has a fused multiply-add">,
                 Option<"isX86", "x86", "bool", "false",
                        "Whether to build minimum and maximum from x86's">,
                 Option<"convertsHalves", "f16c", "bool", "false",
                        "Whether the processor converts between f16 and f32">,
                 Option<"maskBits", "mask-bits", "int64_t", "0",
                        "The width of a vector register, if masks are kept in those">];
  let dependentDialects = ["::mlir::cf::ControlFlowDialect", "::mlir::LLVM::LLVMDialect",
                           "::mlir::math::MathDialect", "::mlir::scf::SCFDialect",
                           "::mlir::vector::VectorDialect"];
}

#endif // REMORA_CODEGEN_CPU_PASSES_TD
