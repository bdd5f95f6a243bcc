//===- Fuzz.h - What the fuzz targets share ---------------------*- C++ -*-===//

#ifndef REMORA_TEST_FUZZ_FUZZ_H
#define REMORA_TEST_FUZZ_FUZZ_H

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

/// Aborts if the input shows a fault. Each target defines it.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

namespace remora::fuzz {

inline void require(bool holds, const char *rule,
                    std::string_view details = "") {
  if (holds)
    return;
  std::fprintf(stderr, "broken rule: %s\n%.*s\n", rule, int(details.size()),
               details.data());
  std::abort();
}

} // namespace remora::fuzz

#endif // REMORA_TEST_FUZZ_FUZZ_H
