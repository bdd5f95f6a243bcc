//===- Block.h - The threads of one block -----------------------*- C++ -*-===//
//
// Each thread has its own program counter. A warp runs those of its threads
// that are furthest behind, together, so they meet again after a branch.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_TEST_STAND_INS_PTX_SIM_BLOCK_H
#define REMORA_TEST_STAND_INS_PTX_SIM_BLOCK_H

#include "Module.h"
#include <array>
#include <bit>

namespace ptxsim {

inline constexpr unsigned warpSize = 32;
using Lanes = uint32_t;
using Register = std::array<uint64_t, warpSize>;

template <typename Visitor>
void forEachLane(Lanes lanes, Visitor visit) {
  for (; lanes; lanes &= lanes - 1)
    visit(unsigned(std::countr_zero(lanes)));
}

struct Warp {
  unsigned number = 0;
  /// Threads that have not exited; those at the block's barrier; and those at
  /// an instruction that needs other threads of the warp.
  Lanes live = 0, atBarrier = 0, atWarpInstruction = 0;
  /// Whether some thread has exited.
  bool hasExits = false;
  std::array<unsigned, warpSize> next = {};
  /// How many times the whole warp has passed `bar.warp.sync`.
  uint32_t epoch = 0;
  /// By function, and by variable; both are filled in when first used.
  std::vector<std::vector<Register>> registers;
  std::vector<std::vector<uint8_t>> locals;
};

class Block {
public:
  Block(const Module &module, const Function &kernel, const Launch &launch,
        DeviceMemory &memory, Counters &counters);
  void run(std::array<unsigned, 3> position);

private:
  /// The last access of one kind to a byte of shared memory.
  struct Access {
    static constexpr uint16_t severalThreads = 0xFFFF;
    uint64_t barrier = 0;
    uint32_t warpEpoch = 0;
    uint16_t warp = 0, lane = 0;
    bool isAtomic = false;
  };
  struct SharedVariable {
    std::vector<uint8_t> bytes;
    std::vector<Access> reads, writes;
  };

  // Block.cpp
  void enter(Warp &warp, const Function &function);
  void runWarp(Warp &warp);
  /// Returns whether the threads go on together to the next instruction.
  bool step(Warp &warp, unsigned counter, Lanes group);
  void compute(const Instruction &instruction, Register *registers,
               Lanes lanes);
  void transferControl(Warp &warp, unsigned counter, Lanes lanes);
  bool exchange(Warp &warp, unsigned counter, Lanes lanes);
  void releaseBarrier();

  // Access.cpp
  void access(Warp &warp, const Instruction &instruction, Register *registers,
              Lanes lanes);
  uint8_t *findLocal(Warp &warp, unsigned lane, uint64_t address,
                     uint64_t bytes);
  uint8_t *findShared(Warp &warp, unsigned lane, uint64_t address,
                      uint64_t bytes, Instruction::Kind kind);

  const Module &module;
  const Function &kernel;
  const Launch &launch;
  DeviceMemory &memory;
  Counters &counters;
  std::array<unsigned, 3> position = {};
  std::vector<Warp> warps;
  std::vector<SharedVariable> shared;
  /// How many barriers and block starts there have been.
  uint64_t barrier = 0;
};

} // namespace ptxsim

#endif // REMORA_TEST_STAND_INS_PTX_SIM_BLOCK_H
