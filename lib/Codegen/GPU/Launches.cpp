//===- Launches.cpp - The host's side of a launch -------------------------===//

#include "Passes.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"
#include "remora/Runtime/GPU.h"

using namespace mlir;

namespace remora::offload {

#define GEN_PASS_DEF_DEFINELAUNCHESPASS
#include "remora/Codegen/GPU/Passes.h.inc"

static nest::Values buildLaunch(nest::LoopBuilder &builder,
                                func::FuncOp function, LLVM::GlobalOp image,
                                runtime::GPUVendor vendor) {
  Type pointer = builder.getType<LLVM::LLVMPointerType>(),
       word = builder.getI64Type();
  auto kinds = function->getAttrOfType<StringAttr>(kindsMark);
  ArrayRef<int64_t> sizes =
      function->getAttrOfType<DenseI64ArrayAttr>(sizesMark);
  const auto *argument = function.getArguments().begin();
  Value blocks = *argument++;
  nest::Values words, results;
  for (char kind : kinds.getValue()) {
    words.push_back(*argument++);
    if (kind == 's' || kind == 'r')
      continue;
    words.back() = builder.callRuntime("remoraRtAllocate",
                                       {words.back(),
                                        builder.constant(sizes[results.size()]),
                                        builder.constant(0), builder.site()},
                                       pointer, /*fails=*/true);
    results.push_back(words.back());
    if (kind == 'c')
      words.push_back(*argument++);
  }

  Value buffer = LLVM::AllocaOp::create(builder, pointer, word,
                                        builder.constant(words.size()));
  for (auto [position, value] : llvm::enumerate(words))
    builder.store(value, buffer, builder.constant(position));
  auto getText = [&](Attribute text) {
    return nest::GlobalOp::create(builder, pointer, text);
  };
  builder.callRuntime(
      "remoraRtLaunch",
      {builder.constant(builder.getI32Type(), int(vendor)),
       LLVM::AddressOfOp::create(builder, image),
       builder.constant(cast<StringAttr>(image.getValueAttr()).size()),
       getText(function->getAttr(kernelMark)), blocks,
       builder.constant(builder.getI32Type(), blockSize), getText(kinds),
       buffer, builder.site()},
      {}, /*fails=*/true);
  return results;
}

namespace {
struct DefineLaunches : impl::DefineLaunchesPassBase<DefineLaunches> {
  using DefineLaunchesPassBase::DefineLaunchesPassBase;

  void runOnOperation() override {
    auto image = getOperation().lookupSymbol<LLVM::GlobalOp>(imageName);
    for (auto function : getOperation().getOps<func::FuncOp>()) {
      if (!function.isDeclaration() ||
          (!function->hasAttr(kernelMark) && !function->hasAttr(fetchMark)))
        continue;
      if (!image ||
          llvm::any_of(function.getResultTypes(), llvm::IsaPred<TensorType>)) {
        function.emitError("launches are defined after "
                           "--nest-serialize-kernels and --nest-bufferize");
        return signalPassFailure();
      }
      nest::LoopBuilder builder(function.getLoc(), &getContext());
      builder.setInsertionPointToStart(function.addEntryBlock());
      nest::Values results;
      if (function->removeAttr(fetchMark)) {
        results.push_back(function.getArgument(0));
        builder.callRuntime("remoraRtFetch", {results[0], builder.site()}, {},
                            /*fails=*/true);
        builder.callRuntime("remoraRtRetain", results);
      } else {
        results = buildLaunch(builder, function, image,
                              target == "cuda" ? runtime::GPUVendor::CUDA
                                               : runtime::GPUVendor::HIP);
        for (StringRef mark : {kernelMark, kindsMark, sizesMark})
          function->removeAttr(mark);
      }
      func::ReturnOp::create(builder, results);
    }
  }
};
} // namespace

} // namespace remora::offload
