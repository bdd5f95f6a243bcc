//===- Block.cpp - Scheduling, control flow and warp instructions ---------===//

#include "Block.h"
#include <algorithm>
#include <cstring>

using namespace ptxsim;

Block::Block(const Module &module, const Function &kernel, const Launch &launch,
             DeviceMemory &memory, Counters &counters)
    : module(module), kernel(kernel), launch(launch), memory(memory),
      counters(counters),
      warps(
          (launch.block[0] * launch.block[1] * launch.block[2] + warpSize - 1) /
          warpSize),
      shared(module.variables.size()) {
  for (Warp &warp : warps) {
    warp.number = &warp - warps.data();
    warp.registers.resize(module.functions.size());
    warp.locals.resize(module.variables.size());
    for (size_t i = 0; i < kernel.parameters.size(); ++i) {
      uint64_t bytes = module.variables[kernel.parameters[i]].bytes;
      for (unsigned lane = 0; lane < warpSize; ++lane)
        std::memcpy(findLocal(warp, lane,
                              uint64_t(kernel.parameters[i]) << offsetBits,
                              bytes),
                    launch.arguments[i], bytes);
    }
  }
}

void Block::enter(Warp &warp, const Function &function) {
  std::vector<Register> &registers = warp.registers[function.number];
  if (registers.empty()) {
    for (uint64_t value : function.initialRegisters)
      registers.emplace_back().fill(value);
    for (unsigned lane = 0; lane < warpSize; ++lane) {
      registers[LaneId][lane] = lane;
      unsigned thread = warp.number * warpSize + lane;
      for (unsigned axis = 0; axis < 3; thread /= launch.block[axis++]) {
        registers[ThreadId + axis][lane] = thread % launch.block[axis];
        registers[BlockSize + axis][lane] = launch.block[axis];
        registers[GridSize + axis][lane] = launch.grid[axis];
      }
    }
  }
  for (unsigned axis = 0; axis < 3; ++axis)
    registers[BlockId + axis].fill(position[axis]);
}

static uint64_t readOperand(const Operand &operand, const Register *registers,
                            unsigned lane) {
  return (registers[operand.registers[0]][lane] + operand.offset) ^
         operand.isNegated;
}

void Block::compute(const Instruction &instruction, Register *registers,
                    Lanes lanes) {
  const std::vector<Operand> &operands = instruction.operands;
  if (instruction.kind == Instruction::Compute) {
    auto source = [&](size_t i) -> const Operand & {
      return operands[std::min(i, operands.size() - 1)];
    };
    const Operand &a = source(1), &b = source(2), &c = source(3),
                  &d = source(4);
    Register &result = registers[operands[0].registers[0]];
    return forEachLane(lanes, [&](unsigned lane) {
      result[lane] = instruction.evaluate(
          {readOperand(a, registers, lane), readOperand(b, registers, lane),
           readOperand(c, registers, lane), readOperand(d, registers, lane),
           registers[Carry][lane]});
    });
  }
  bool packs = instruction.kind == Instruction::Pack;
  const std::vector<unsigned> &parts = operands[packs].registers;
  ScalarType part{'b', unsigned(instruction.type.bits / parts.size())};
  forEachLane(lanes, [&](unsigned lane) {
    uint64_t whole = packs ? 0 : readOperand(operands[1], registers, lane);
    for (size_t i = 0; i < parts.size(); ++i) {
      if (packs)
        whole |= part.extend(registers[parts[i]][lane]) << i * part.bits;
      else
        registers[parts[i]][lane] = part.extend(whole >> i * part.bits);
    }
    if (packs)
      registers[operands[0].registers[0]][lane] = whole;
  });
}

/// A call or a return. No function recurses, so each has one frame.
void Block::transferControl(Warp &warp, unsigned counter, Lanes lanes) {
  const Instruction &instruction = module.instructions[counter];
  bool isCall = instruction.kind == Instruction::Call;
  const Function &callee = isCall ? *instruction.callee : *instruction.function;
  enter(warp, callee);
  Register &calls = warp.registers[callee.number][ReturnAddress];
  forEachLane(lanes, [&](unsigned lane) {
    if (isCall)
      calls[lane] = counter;
    const Instruction &call = module.instructions[calls[lane]];
    size_t end = isCall ? call.passed.size() : callee.resultCount;
    for (size_t i = isCall ? callee.resultCount : 0; i < end; ++i) {
      uint64_t bytes = module.variables[callee.parameters[i]].bytes;
      uint8_t *inner = findLocal(
          warp, lane, uint64_t(callee.parameters[i]) << offsetBits, bytes);
      uint8_t *outer =
          findLocal(warp, lane, uint64_t(call.passed[i]) << offsetBits, bytes);
      std::memcpy(isCall ? inner : outer, isCall ? outer : inner, bytes);
    }
    warp.next[lane] = isCall ? *callee.entry : calls[lane] + 1;
  });
}

/// The lane that `lane` reads in a shuffle, if that is in range.
static std::optional<unsigned>
findShuffleSource(int mode, int lane, uint64_t distance, uint64_t limits) {
  enum Mode { Up, Down, Butterfly, Indexed };
  int amount = distance & 31, segment = limits >> 8 & 31;
  int bound = (lane & segment) | (limits & 31 & ~segment);
  int source = mode == Up          ? lane - amount
               : mode == Down      ? lane + amount
               : mode == Butterfly ? lane ^ amount
                                   : (lane & segment) | (amount & ~segment);
  return (mode == Up ? source >= bound : source <= bound)
             ? std::optional(source)
             : std::nullopt;
}

/// Runs an instruction that names its threads, if they are all here.
bool Block::exchange(Warp &warp, unsigned counter, Lanes lanes) {
  const Instruction &instruction = module.instructions[counter];
  const std::vector<Operand> &operands = instruction.operands;
  Register *registers = warp.registers[instruction.function->number].data();
  auto read = [&](size_t operand, unsigned lane) {
    return readOperand(operands[operand], registers, lane);
  };
  bool isComplete = true;
  forEachLane(lanes, [&](unsigned lane) {
    auto members = Lanes(read(operands.size() - 1, lane));
    if (!(members >> lane & 1))
      throw Fault(Fault::Undefined, "a thread is not in its own member mask");
    isComplete &= !(members & warp.live & ~lanes);
  });
  if (!isComplete)
    return false;
  if (instruction.kind == Instruction::WarpBarrier) {
    warp.epoch += lanes == warp.live;
    return true;
  }

  Register results, inRange;
  forEachLane(lanes, [&](unsigned lane) {
    Lanes members = Lanes(read(operands.size() - 1, lane)) & lanes;
    if (instruction.kind == Instruction::Vote) {
      Lanes ballot = 0;
      forEachLane(members, [&](unsigned voter) {
        ballot |= Lanes(read(1, voter) & 1) << voter;
      });
      results[lane] = std::array<uint64_t, 3>{
          ballot, ballot != 0, ballot == members}[instruction.mode];
      return;
    }
    std::optional<unsigned> source =
        findShuffleSource(instruction.mode, lane, read(2, lane), read(3, lane));
    inRange[lane] = source.has_value();
    results[lane] = members >> source.value_or(lane) & 1
                        ? read(1, source.value_or(lane))
                        : 0x01010101U * poison;
  });
  forEachLane(lanes, [&](unsigned lane) {
    registers[operands[0].registers[0]][lane] = results[lane];
    if (operands[0].registers.size() > 1)
      registers[operands[0].registers[1]][lane] = inRange[lane];
  });
  return true;
}

bool Block::step(Warp &warp, unsigned counter, Lanes group) {
  const Instruction &instruction = module.instructions[counter];
  Register *registers = warp.registers[instruction.function->number].data();
  Lanes lanes = group;
  if (instruction.guard)
    forEachLane(group, [&](unsigned lane) {
      lanes ^= Lanes(~readOperand(*instruction.guard, registers, lane) & 1)
               << lane;
    });
  if (!lanes)
    return true;
  auto moveTo = [&](Lanes moved, unsigned target) {
    forEachLane(moved, [&](unsigned lane) { warp.next[lane] = target; });
  };

  switch (instruction.kind) {
  case Instruction::Compute:
  case Instruction::Pack:
  case Instruction::Unpack:
    compute(instruction, registers, lanes);
    return true;
  case Instruction::Load:
  case Instruction::Store:
  case Instruction::Atomic:
    access(warp, instruction, registers, lanes);
    return true;
  case Instruction::ActiveMask:
    forEachLane(lanes, [&](unsigned lane) {
      registers[instruction.operands.at(0).registers[0]][lane] = lanes;
    });
    return true;
  case Instruction::Fence:
    return true;
  case Instruction::Trap:
    throw Fault(Fault::Undefined, "trap");
  case Instruction::Shuffle:
  case Instruction::Vote:
  case Instruction::WarpBarrier:
    if (exchange(warp, counter, lanes))
      return true;
    warp.atWarpInstruction |= lanes;
    moveTo(lanes, counter);
    break;
  case Instruction::Barrier:
    warp.atBarrier |= lanes;
    moveTo(lanes, counter + 1);
    break;
  case Instruction::Branch:
    forEachLane(lanes, [&](unsigned lane) {
      uint32_t choice =
          instruction.operands.empty()
              ? 0
              : readOperand(instruction.operands[0], registers, lane);
      if (choice >= instruction.targets.size())
        throw Fault(Fault::Undefined, "a branch's index is out of range");
      warp.next[lane] = instruction.targets[choice];
    });
    break;
  case Instruction::Call:
  case Instruction::Return:
    transferControl(warp, counter, lanes);
    break;
  case Instruction::Exit:
    warp.live &= ~lanes;
    warp.hasExits = true;
    // Threads that waited for these may now go on.
    warp.atWarpInstruction = 0;
    break;
  }
  moveTo(group & ~lanes, counter + 1);
  return false;
}

void Block::runWarp(Warp &warp) {
  while (Lanes ready = warp.live & ~warp.atBarrier & ~warp.atWarpInstruction) {
    unsigned counter = ~0U, meeting = ~0U;
    forEachLane(ready, [&](unsigned lane) {
      counter = std::min(counter, warp.next[lane]);
    });
    Lanes group = 0;
    forEachLane(warp.live & ~warp.atBarrier, [&](unsigned lane) {
      if (warp.next[lane] == counter)
        group |= Lanes(1) << lane;
      else if (warp.next[lane] > counter)
        meeting = std::min(meeting, warp.next[lane]);
    });
    warp.atWarpInstruction &= ~group;
    try {
      while (counter != meeting && step(warp, counter, group))
        ++counter;
    } catch (const Fault &fault) {
      throw Fault(fault.kind,
                  std::string(fault.what()) + " at line " +
                      std::to_string(module.instructions[counter].line));
    }
    if (counter == meeting)
      forEachLane(group, [&](unsigned lane) { warp.next[lane] = counter; });
  }
  if (warp.atWarpInstruction)
    throw Fault(
        Fault::Undefined,
        "divergent barrier: some threads of a member mask never arrive");
}

void Block::releaseBarrier() {
  std::optional<unsigned> place;
  for (Warp &warp : warps) {
    bool isDivergent = warp.hasExits;
    forEachLane(warp.atBarrier, [&](unsigned lane) {
      isDivergent |= place.value_or(warp.next[lane]) != warp.next[lane];
      place = warp.next[lane];
    });
    if (isDivergent)
      throw Fault(
          Fault::Undefined,
          "divergent barrier: not every thread of the block reaches it");
    warp.atBarrier = 0;
  }
  ++barrier;
}

void Block::run(std::array<unsigned, 3> blockPosition) {
  position = blockPosition;
  ++barrier;
  for (unsigned variable : kernel.sharedVariables)
    std::ranges::fill(shared[variable].bytes, poison);
  unsigned threads = launch.block[0] * launch.block[1] * launch.block[2];
  for (Warp &warp : warps) {
    warp.live =
        ~Lanes(0) >>
        (warpSize - std::min(warpSize, threads - warp.number * warpSize));
    warp.hasExits = false;
    warp.next.fill(*kernel.entry);
    enter(warp, kernel);
  }
  for (;; releaseBarrier()) {
    for (Warp &warp : warps)
      runWarp(warp);
    if (std::ranges::none_of(warps, &Warp::live))
      return;
  }
}

static void checkLaunch(const Module &module, const Function &kernel,
                        const Launch &launch) {
  constexpr unsigned gridLimits[] = {0x7FFFFFFF, 65535, 65535},
                     blockLimits[] = {1024, 1024, 64};
  for (unsigned axis = 0; axis < 3; ++axis)
    if (!launch.grid[axis] || !launch.block[axis] ||
        launch.grid[axis] > gridLimits[axis] ||
        launch.block[axis] > blockLimits[axis])
      throw Fault(Fault::BadLaunch, "a grid or block extent is out of range");
  if (launch.block[0] * launch.block[1] * launch.block[2] >
      std::min<uint64_t>(kernel.maxThreads, 1024))
    throw Fault(Fault::BadLaunch, "too many threads in a block");
  uint64_t sharedBytes = launch.dynamicSharedBytes, parameterBytes = 0;
  for (unsigned variable : kernel.sharedVariables)
    sharedBytes += module.variables[variable].bytes;
  for (unsigned variable : kernel.parameters)
    parameterBytes += module.variables[variable].bytes;
  if (sharedBytes > 48 * 1024 || parameterBytes > 4096)
    throw Fault(Fault::BadLaunch,
                "too much shared memory, or too many parameters");
}

void ptxsim::runKernel(const Module &module, const Function &kernel,
                       const Launch &launch, DeviceMemory &memory,
                       Counters &counters) {
  checkLaunch(module, kernel, launch);
  ++counters.launches;
  Block block(module, kernel, launch, memory, counters);
  // Backwards, so that a kernel that counts on the order of blocks goes wrong.
  for (unsigned z = launch.grid[2]; z--;)
    for (unsigned y = launch.grid[1]; y--;)
      for (unsigned x = launch.grid[0]; x--;)
        block.run({x, y, z});
}
