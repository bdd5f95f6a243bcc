//===- Passes.td - Passes of the GPU back end --------------*- tablegen -*-===//

#ifndef REMORA_CODEGEN_GPU_PASSES_TD
#define REMORA_CODEGEN_GPU_PASSES_TD

include "mlir/Pass/PassBase.td"

def OffloadPass : Pass<"nest-offload", "::mlir::ModuleOp"> {
  let summary = "Moves loop nests into kernels of a gpu.module";
  let description = [{
    Takes the array form after `--nest-find-identities`. Each nest that a device can
    run becomes calls of launch functions, which are only declared. A nest with
    arrays inside its cells is split into several kernels, each over the whole
    frame. Any other nest stays on the host, and calls before it fetch the arrays
    that it reads.
  }];
  let options = [Option<"explain", "explain", "bool", "false",
                        "Say in remarks what became of each nest">];
  let dependentDialects = ["::mlir::gpu::GPUDialect", "::mlir::LLVM::LLVMDialect",
                           "::mlir::scf::SCFDialect"];
}

def SerializeKernelsPass : Pass<"nest-serialize-kernels", "::mlir::ModuleOp"> {
  let summary = "Compiles the gpu.module into a constant of the host's module";
  let description = [{
    Takes a gpu.module in the NVVM or ROCDL dialect, links libdevice or ROCm's device
    libraries, and leaves the PTX, cubin or code object in the global
    `remora_device_image`.
  }];
  let options = [
    Option<"target", "target", "std::string", "\"cuda\"", "cuda or hip">,
    Option<"arch", "arch", "std::string", "\"sm_80\"", "The device's architecture">,
    Option<"assemble", "assemble", "bool", "false", "For CUDA, a cubin in place of PTX">
  ];
}

def DefineLaunchesPass : Pass<"nest-define-launches", "::mlir::ModuleOp"> {
  let summary = "Gives the launch and fetch functions their bodies";
  let description = [{
    Takes the buffer form. Each body allocates the kernel's results and calls the
    runtime.
  }];
  let options = [Option<"target", "target", "std::string", "\"cuda\"", "cuda or hip">];
}

#endif // REMORA_CODEGEN_GPU_PASSES_TD
