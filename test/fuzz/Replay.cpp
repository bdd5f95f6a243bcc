//===- Replay.cpp - A fuzz target's main, without libFuzzer ---------------===//

#include "Fuzz.h"
#include <fstream>
#include <iterator>
#include <vector>

int main(int argc, char **argv) {
  for (int i = 1; i < argc; ++i) {
    std::fprintf(stderr, "Running: %s\n", argv[i]);
    std::ifstream file(argv[i], std::ios::binary);
    remora::fuzz::require(file.is_open(), "an input can be read");
    std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
  }
}
