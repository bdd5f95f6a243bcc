//===- Blocks.h - Large blocks of memory ------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_BLOCKS_H
#define REMORA_RUNTIME_BLOCKS_H

#include <cstddef>

namespace remora::runtime {

/// Memory mapped from the system. `data` is 64-byte aligned and lies inside it.
struct Block {
  char *start = nullptr;
  size_t capacity = 0;
  char *data = nullptr;
};

/// Whether `bytes` should come from `takeBlock` rather than from `malloc`.
bool needsBlock(size_t bytes);
/// Returns an empty block if there is no room.
Block takeBlock(size_t bytes);
/// Keeps the block for reuse, or unmaps it.
void returnBlock(Block block);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_BLOCKS_H
