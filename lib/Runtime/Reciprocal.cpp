//===- Reciprocal.cpp - Division by multiplication ------------------------===//

#include "remora/Runtime/ABI.h"
#include <bit>

uint64_t remoraRtReciprocal(RemoraRtContext *, uint64_t divisor) {
  __extension__ using Wide = unsigned __int128;
  if (!divisor)
    return 0;
  Wide excess = (Wide(1) << std::bit_width(divisor - 1)) - divisor;
  return uint64_t((excess << 64) / divisor) + 1;
}
