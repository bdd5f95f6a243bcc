//===- LinkLibrary.cpp - The library, for other front ends ----------------===//

#include "remora/Frontend/Remora/LinkLibrary.h"
#include "Program.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Dialect/Remora/IR/Library.h"
#include "remora/Frontend/Remora/Import.h"
#include "remora/Syntax/Spelling.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

namespace remora {
#define GEN_PASS_DEF_LINKLIBRARYPASS
#include "remora/Frontend/Remora/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora;
using namespace remora::frontend;

static LogicalResult reportNotInLibrary(RefOp ref, StringRef name,
                                        const SourceFile &library) {
  SmallVector<StringRef> names(library.visible.keys());
  for (const Primitive &primitive : getPrimitives())
    names.push_back(primitive.name);
  llvm::erase_if(names, [](StringRef known) { return known.starts_with("%"); });
  InFlightDiagnostic error = emitError(ref.getLoc(), "the library has no ")
                             << name;
  if (StringRef best = syntax::findNearestName(name, names); !best.empty())
    error.attachNote(ref.getLoc()) << "did you mean " << best << "?";
  return error;
}

/// Imports a program that just mentions `names`, and takes its definitions.
static LogicalResult addLibraryDefinitions(ModuleOp module,
                                           ArrayRef<StringRef> names) {
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(llvm::join(names, " "), "<library>"),
      {});
  OwningOpRef<ModuleOp> imported = importRemora(
      sources, module.getContext(),
      {.call = ImportOptions::Call::None, .syntax = Syntax::Native});
  if (!imported)
    return failure();
  SymbolTable own(module), added(*imported);
  SmallVector<DefOp> definitions(imported->getOps<DefOp>());
  for (DefOp def : definitions)
    if (own.lookup(def.getSymName()) &&
        failed(added.renameToUnique(def, {&own})))
      return failure();
  for (DefOp def : llvm::reverse(definitions))
    def->moveBefore(module.getBody(), module.getBody()->begin());
  return success();
}

LogicalResult remora::linkLibrary(ModuleOp module) {
  SymbolTableCollection symbols;
  SmallVector<RefOp> unlinked;
  module.walk([&](RefOp ref) {
    if (isUnlinked(ref, symbols))
      unlinked.push_back(ref);
  });
  if (unlinked.empty())
    return success();

  llvm::SourceMgr sources;
  ImportedFiles noFiles;
  Program program(sources, module.getContext(), noFiles);
  llvm::SetVector<StringRef> names;
  for (RefOp ref : unlinked) {
    StringRef name = ref.getDefinition().drop_front(librarySymbolPrefix.size());
    if (SymbolTable::getNearestSymbolTable(ref) != module)
      return emitError(ref.getLoc(),
                       "the library is not linked into a nested module");
    if (program.getLibrary().visible.contains(name)) {
      names.insert(name);
      continue;
    }
    const Primitive *primitive = findPrimitive(name);
    if (!primitive)
      return reportNotInLibrary(ref, name, program.getLibrary());
    OpBuilder builder(ref);
    ref->replaceAllUsesWith(PrimitiveOp::create(builder, ref.getLoc(),
                                                ref.getType(), *primitive, {}));
    ref.erase();
  }
  return addLibraryDefinitions(module, names.getArrayRef());
}

namespace {
struct LinkLibrary : remora::impl::LinkLibraryPassBase<LinkLibrary> {
  void runOnOperation() override {
    if (failed(linkLibrary(getOperation())))
      signalPassFailure();
  }
};
} // namespace
