//===- Passes.td - Linking the library ---------------------*- tablegen -*-===//

#ifndef REMORA_FRONTEND_REMORA_PASSES_TD
#define REMORA_FRONTEND_REMORA_PASSES_TD

include "mlir/Pass/PassBase.td"

def LinkLibraryPass : Pass<"remora-link-library", "::mlir::ModuleOp"> {
  let summary = "Add the library's definitions that a module refers to";
  let description = [{
    Takes the implicit form, in which `remora.ref @library.NAME` needs no
    definition. Where the module has none, the pass adds the library's, and those
    that it uses in turn. If NAME is a primitive, the reference becomes a
    `remora.primitive`. Any other NAME is an error.

    The module's own definitions never change what a linked one does: if it needs
    a symbol that is taken, it gets a copy under another.
  }];
  let dependentDialects = ["::remora::RemoraDialect", "::mlir::func::FuncDialect"];
}

#endif // REMORA_FRONTEND_REMORA_PASSES_TD
