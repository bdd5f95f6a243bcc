//===- Memory.h - The simulated device's memory and counters ----*- C++ -*-===//

#ifndef REMORA_TEST_STAND_INS_PTX_SIM_MEMORY_H
#define REMORA_TEST_STAND_INS_PTX_SIM_MEMORY_H

#include <cstdint>
#include <map>
#include <stdexcept>
#include <vector>

namespace ptxsim {

/// Something that a real device would refuse, or would get wrong in silence.
struct Fault : std::runtime_error {
  enum Kind { BadPTX, BadAddress, Misaligned, BadLaunch, Undefined };
  Fault(Kind kind, const std::string &message)
      : runtime_error(message), kind(kind) {}
  Kind kind;
};

struct Counters {
  uint64_t launches = 0;
  uint64_t copiesIn = 0, bytesIn = 0, copiesOut = 0, bytesOut = 0;
  /// Each thread's scalar loads from global memory.
  uint64_t elementsLoaded = 0;
  /// The 32-byte sectors that each warp's loads touch, and the distinct bytes
  /// of those that it asked for.
  uint64_t sectorsLoaded = 0, bytesUsed = 0;
};

/// What fresh memory holds, so that reading it gives a wrong answer.
inline constexpr uint8_t poison = 0xCD;

/// Global memory. Its addresses are not valid on the host.
class DeviceMemory {
public:
  /// Returns 0 if that would pass `capacity`.
  uint64_t allocate(uint64_t bytes);
  bool free(uint64_t address);
  /// The host's view of a range, which must lie within one allocation.
  uint8_t *find(uint64_t address, uint64_t bytes);
  size_t countAllocations() const { return allocations.size(); }

  uint64_t capacity = uint64_t(4) << 30, used = 0;

private:
  using Allocations = std::map<uint64_t, std::vector<uint8_t>>;
  Allocations allocations;
  Allocations::iterator recent = allocations.end();
  uint64_t next = uint64_t(1) << 48;
};

} // namespace ptxsim

#endif // REMORA_TEST_STAND_INS_PTX_SIM_MEMORY_H
