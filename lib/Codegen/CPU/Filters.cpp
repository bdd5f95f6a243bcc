//===- Filters.cpp - Filters without a compressing store ------------------===//
//
// A branch on each item's mask would often be mispredicted. Instead a block of
// masks and items is computed in vectors, closed up in place with no branch,
// and copied out.
//
//===----------------------------------------------------------------------===//

#include "Loops.h"

using namespace mlir;

namespace remora::nest {

void compressInBlocks(CompressOp compress) {
  constexpr int64_t blockSize = 512;
  LoopBuilder builder(compress);
  Value zero = builder.constant(0), upper = compress.getUpper();
  SmallVector<Type> types(getYielded(compress.getBody()).getTypes());
  // The masks are as wide as a count, so that they need no packing.
  types[0] = builder.getI32Type();
  Values blocks = llvm::map_to_vector(types, [&](Type type) -> Value {
    return ScratchOp::create(builder, builder.getType<LLVM::LLVMPointerType>(),
                             builder.constant(blockSize), type);
  });
  auto copyItem = [&](Value from, ValueRange buffers, Value to) {
    for (auto [part, buffer] : llvm::enumerate(buffers))
      builder.store(builder.load(types[part + 1], blocks[part + 1], from),
                    buffer, to);
  };
  auto compressBlock = [&](Value first, ValueRange end) {
    Value length =
        builder.min(builder.sub(upper, first), builder.constant(blockSize));
    builder.parallel(zero, length, [&](Value item) {
      Values parts =
          builder.apply(compress.getBody(), builder.add(first, item));
      parts[0] = arith::ExtUIOp::create(builder, types[0], parts[0]);
      for (auto [part, block] : llvm::zip(parts, blocks))
        builder.store(part, block, item);
    });
    Value kept = builder.forLoop(
        zero, length, 1, zero, [&](Value item, ValueRange count) {
          copyItem(item, ValueRange(blocks).drop_front(), count[0]);
          return Values{builder.add(
              count[0],
              arith::ExtUIOp::create(builder, zero.getType(),
                                     builder.load(types[0], blocks[0], item)))};
        })[0];
    builder.parallel(zero, kept, [&](Value item) {
      copyItem(item, compress.getBuffers(), builder.add(end[0], item));
    });
    return Values{builder.add(end[0], kept)};
  };
  compress->replaceAllUsesWith(builder.forLoop(compress.getLower(), upper,
                                               blockSize, compress.getStart(),
                                               compressBlock));
  for (Value block : blocks)
    FreeOp::create(builder, block);
  compress.erase();
}

} // namespace remora::nest
