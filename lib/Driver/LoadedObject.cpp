//===- LoadedObject.cpp - An object file in this process ------------------===//
//
// ORC's C interface does all that is needed here, and its C++ headers take many
// times as long to compile.
//
//===----------------------------------------------------------------------===//

#include "LoadedObject.h"
#include "NativeCode.h"
#include "remora/Runtime/GPU.h"
#include "llvm-c/Core.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/TargetSelect.h"

using namespace remora;

/// The runtime is linked statically, so the dynamic linker cannot find these.
static LLVMOrcMaterializationUnitRef defineRuntime(LLVMOrcLLJITRef jit) {
  std::vector<LLVMOrcCSymbolMapPair> symbols;
  auto define = [&](const char *name, auto *function) {
    symbols.push_back({LLVMOrcLLJITMangleAndIntern(jit, name),
                       {reinterpret_cast<uintptr_t>(function),
                        {LLVMJITSymbolGenericFlagsExported |
                             LLVMJITSymbolGenericFlagsCallable,
                         0}}});
  };
#define DEFINE(function) define(#function, function)
  DEFINE(remoraRtAllocate);
  DEFINE(remoraRtBorrow);
  DEFINE(remoraRtShrink);
  DEFINE(remoraRtRetain);
  DEFINE(remoraRtRelease);
  DEFINE(remoraRtMakeUnique);
  DEFINE(remoraRtFail);
  DEFINE(remoraRtCheckStack);
  DEFINE(remoraRtOnLargeStack);
  DEFINE(remoraRtParallel);
  DEFINE(remoraRtThreadCount);
  DEFINE(remoraRtReciprocal);
  DEFINE(remoraRtEnter);
  DEFINE(remoraRtSort);
  DEFINE(remoraRtGrade);
  DEFINE(remoraRtReadNumbers);
  DEFINE(remoraRtReadFile);
  DEFINE(remoraRtTrace);
  DEFINE(remoraRtReadItems);
  DEFINE(remoraRtOrdinal);
  DEFINE(remoraRtEmit);
  DEFINE(remoraRtEmitArray);
  DEFINE(remoraRtLaunch);
  DEFINE(remoraRtFetch);
#undef DEFINE
  return LLVMOrcAbsoluteSymbols(symbols.data(), symbols.size());
}

LLVMErrorRef LoadedObject::link(std::string_view object,
                                const std::string &entryName) {
  llvm::InitializeNativeTarget();
  if (LLVMErrorRef error = LLVMOrcCreateLLJIT(&jit, nullptr))
    return error;
  LLVMOrcJITDylibRef library = LLVMOrcLLJITGetMainJITDylib(jit);
  if (LLVMErrorRef error = LLVMOrcJITDylibDefine(library, defineRuntime(jit)))
    return error;
  if (LLVMErrorRef error = LLVMOrcLLJITAddObjectFile(
          jit, library,
          LLVMCreateMemoryBufferWithMemoryRangeCopy(object.data(),
                                                    object.size(), "remora")))
    return error;
  LLVMOrcExecutorAddress address = 0;
  LLVMErrorRef error = LLVMOrcLLJITLookup(jit, &address, entryName.c_str());
  entry = reinterpret_cast<RemoraRtEntry>(address);
  return error;
}

Result<std::unique_ptr<LoadedObject>>
LoadedObject::load(std::string_view object, const std::string &entryName) {
  auto loaded = std::make_unique<LoadedObject>();
  if (LLVMErrorRef error = loaded->link(object, entryName))
    return makeFailure(Failure::Kind::CompilerBug,
                       llvm::toString(llvm::unwrap(error)));
  return loaded;
}

LoadedObject::~LoadedObject() {
  if (jit)
    LLVMConsumeError(LLVMOrcDisposeLLJIT(jit));
}
