//===- Access.cpp - Loads, stores and atomics, and their checks -----------===//

#include "Block.h"
#include <algorithm>
#include <cstring>

using namespace ptxsim;

/// Splits a shared or local address into its variable and offset.
static std::pair<unsigned, uint64_t> locate(const Module &module, Space space,
                                            uint64_t address, uint64_t bytes,
                                            uint64_t dynamicBytes) {
  uint64_t number = address >> offsetBits,
           offset = address - (number << offsetBits);
  if (number >= module.variables.size() ||
      module.variables[number].space != space ||
      offset + bytes > (module.variables[number].bytes
                            ? module.variables[number].bytes
                            : dynamicBytes))
    throw Fault(Fault::BadAddress,
                space == Space::Shared
                    ? "out-of-bounds access to shared memory"
                    : "out-of-bounds access to local memory");
  return {number, offset};
}

uint8_t *Block::findLocal(Warp &warp, unsigned lane, uint64_t address,
                          uint64_t bytes) {
  auto [number, offset] = locate(module, Space::Local, address, bytes, 0);
  uint64_t size = module.variables[number].bytes;
  warp.locals[number].resize(size * warpSize, poison);
  return warp.locals[number].data() + lane * size + offset;
}

uint8_t *Block::findShared(Warp &warp, unsigned lane, uint64_t address,
                           uint64_t bytes, Instruction::Kind kind) {
  auto [number, offset] =
      locate(module, Space::Shared, address, bytes, launch.dynamicSharedBytes);
  SharedVariable &variable = shared[number];
  if (variable.bytes.empty()) {
    uint64_t size = module.variables[number].bytes;
    variable.bytes.assign(size ? size : launch.dynamicSharedBytes, poison);
    variable.reads.resize(variable.bytes.size());
    variable.writes.resize(variable.bytes.size());
  }

  Access now{barrier, warp.epoch, uint16_t(warp.number), uint16_t(lane),
             kind == Instruction::Atomic};
  auto isConcurrent = [&](const Access &earlier) {
    return earlier.barrier == barrier &&
           (earlier.warp != now.warp ||
            (earlier.lane != now.lane && earlier.warpEpoch == now.warpEpoch));
  };
  for (uint64_t byte = offset; byte < offset + bytes; ++byte) {
    Access &read = variable.reads[byte], &write = variable.writes[byte];
    if ((isConcurrent(write) && !(write.isAtomic && now.isAtomic)) ||
        (kind != Instruction::Load && isConcurrent(read)))
      throw Fault(Fault::Undefined, "shared-memory race");
    // Accesses that may overlap one another are remembered as one.
    Access &same = kind == Instruction::Load ? read : write, merged = now;
    if (isConcurrent(same))
      (same.warp == now.warp ? merged.lane : merged.warp) =
          Access::severalThreads;
    same = merged;
  }
  return variable.bytes.data() + offset;
}

/// Counts what one warp's load of `bytes` at each of `addresses` would fetch.
static void countSectors(Counters &counters, uint64_t *addresses,
                         unsigned count, uint64_t bytes) {
  constexpr uint64_t sectorBytes = 32;
  std::sort(addresses, addresses + count);
  for (unsigned i = 0; i < count; ++i) {
    counters.bytesUsed += !i || addresses[i] != addresses[i - 1] ? bytes : 0;
    counters.sectorsLoaded +=
        !i || addresses[i] / sectorBytes != addresses[i - 1] / sectorBytes;
  }
}

void Block::access(Warp &warp, const Instruction &instruction,
                   Register *registers, Lanes lanes) {
  bool isStore = instruction.kind == Instruction::Store;
  const Operand &place = instruction.operands[!isStore];
  const std::vector<unsigned> &items = instruction.operands[isStore].registers;
  uint64_t itemBytes = instruction.type.bits / 8,
           bytes = itemBytes * items.size();
  uint64_t fetched[warpSize];
  unsigned fetchCount = 0;

  forEachLane(lanes, [&](unsigned lane) {
    uint64_t address = registers[place.registers[0]][lane] + place.offset;
    Space space = instruction.space;
    if (space == Space::Generic)
      space = address >= localWindow    ? Space::Local
              : address >= sharedWindow ? Space::Shared
                                        : Space::Global;
    if (address % bytes)
      throw Fault(Fault::Misaligned, "misaligned access");
    uint8_t *data =
        space == Space::Global ? memory.find(address, bytes)
        : space == Space::Shared
            ? findShared(warp, lane, uint32_t(address), bytes, instruction.kind)
            : findLocal(warp, lane, address % sharedWindow, bytes);
    if (space == Space::Global && instruction.kind == Instruction::Load)
      fetched[fetchCount++] = address;

    for (unsigned item : items) {
      uint64_t old = 0;
      std::memcpy(&old, data, itemBytes);
      if (instruction.kind == Instruction::Atomic) {
        auto read = [&](const Operand &operand) {
          return registers[operand.registers[0]][lane];
        };
        uint64_t updated = instruction.evaluate(
            {old, read(instruction.operands[2]),
             read(instruction.operands.back()), 0, registers[Carry][lane]});
        std::memcpy(data, &updated, itemBytes);
      }
      if (isStore)
        std::memcpy(data, &registers[item][lane], itemBytes);
      else
        registers[item][lane] = instruction.type.extend(old);
      data += itemBytes;
    }
  });
  counters.elementsLoaded += fetchCount * items.size();
  countSectors(counters, fetched, fetchCount, bytes);
}
