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

static Verdict<> checkBlocks(CompressOp compress, const Machine &machine) {
  int64_t lanes =
      machine.vectorBits / LaneAnalysis(compress.getBody()).widestBits;
  if (machine.hasMasks() && lanes <= cost::mostCompressedLanes)
    return Refusal{"an instruction compresses its vectors"};
  return granted;
}

void compressInBlocks(CompressOp compress, const Machine &machine,
                      StepLog &log) {
  if (!log.admits("filters", compress, checkBlocks(compress, machine)))
    return;
  constexpr int64_t blockSize = cost::filterBlock;
  LoopBuilder builder(compress);
  Value zero = builder.constant(0), upper = compress.getUpper();
  SmallVector<Type> types(getYielded(compress.getBody()).getTypes());
  // The masks are as wide as a count, so that they need no packing.
  types[0] = builder.getI32Type();
  Values blocks = llvm::map_to_vector(types, [&](Type type) -> Value {
    return builder.allocate(builder.constant(blockSize), type);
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
  builder.release(blocks);
  compress.erase();
}

} // namespace remora::nest
