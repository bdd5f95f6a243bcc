//===- Memory.cpp - The simulated device's memory -------------------------===//

#include "Memory.h"

using namespace ptxsim;

uint64_t DeviceMemory::allocate(uint64_t bytes) {
  if (bytes > capacity - used)
    return 0;
  // Addresses are never reused, and a gap follows each allocation.
  constexpr uint64_t gap = 1 << 20;
  uint64_t address = next;
  next += (bytes / gap + 2) * gap;
  used += bytes;
  allocations[address].assign(bytes, poison);
  return address;
}

bool DeviceMemory::free(uint64_t address) {
  auto found = allocations.find(address);
  if (found == allocations.end())
    return false;
  used -= found->second.size();
  allocations.erase(found);
  recent = allocations.end();
  return true;
}

uint8_t *DeviceMemory::find(uint64_t address, uint64_t bytes) {
  auto holds = [&](Allocations::iterator allocation) {
    return allocation != allocations.end() && address >= allocation->first &&
           bytes <= allocation->second.size() &&
           address - allocation->first <= allocation->second.size() - bytes;
  };
  if (!holds(recent)) {
    auto after = allocations.upper_bound(address);
    if (after == allocations.begin() || !holds(recent = std::prev(after)))
      throw Fault(Fault::BadAddress, "out-of-bounds access to global memory");
  }
  return recent->second.data() + (address - recent->first);
}
