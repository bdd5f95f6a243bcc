//===- Mutator.cpp - Mutations that keep brackets balanced ----------------===//
//
// Nearly every change to a byte ends in the reader. Moving whole words, groups
// and lines reaches the checks behind it.
//
//===----------------------------------------------------------------------===//

#include <algorithm>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t maxSize);

namespace {

using Random = std::minstd_rand;

constexpr std::string_view openers = "([{<", closers = ")]}>",
                           breaks = "()[]{}<> \n\t,";
constexpr std::string_view extremes[] = {"0",
                                         "1",
                                         "-1",
                                         "2",
                                         "64",
                                         "65",
                                         "256",
                                         "2147483648",
                                         "4611686018427387904",
                                         "9223372036854775807",
                                         "-9223372036854775808",
                                         "1e308",
                                         "nan",
                                         "[]",
                                         "()",
                                         "{}",
                                         "\"\""};

/// A word, a bracketed group or a line of `text`, chosen at random.
std::string_view pickPiece(std::string_view text, Random &random) {
  size_t at = text.empty() ? 0 : random() % text.size();
  unsigned kind = random() % 8;
  if (kind < 5) {
    std::string_view ends = kind ? breaks : "\n";
    size_t start = text.substr(0, at).find_last_of(ends) + 1;
    size_t end = std::min(text.find_first_of(ends, at), text.size());
    return text.substr(start, end - start + (kind == 0));
  }
  size_t start = text.find_first_of(openers, at);
  if (start == text.npos)
    return text.substr(at, 0);
  char opener = text[start], closer = closers[openers.find(opener)];
  size_t end = start + 1;
  for (int depth = 1; depth && end < text.size(); ++end)
    depth += (text[end] == opener) - (text[end] == closer);
  return text.substr(start, end - start);
}

/// Puts a piece of `donor` in place of a piece of `text`, or beside it.
size_t graft(std::string_view text, std::string_view donor, Random &random,
             uint8_t *out, size_t maxSize) {
  std::string_view old = pickPiece(text, random),
                   piece = pickPiece(donor, random);
  // One that starts alike is likelier to be of the same sort.
  bool wantsAlike = random() % 2;
  for (int i = 0; wantsAlike && i < 30 &&
                  (piece.substr(0, 1) != old.substr(0, 1) || piece == old);
       ++i)
    piece = pickPiece(donor, random);
  std::string replacement(piece);
  switch (random() % 12) {
  case 0:
    replacement.clear();
    break;
  case 1:
    replacement = extremes[random() % std::size(extremes)];
    break;
  case 2:
  case 3:
    replacement.append(" ").append(old);
    break;
  case 4:
    replacement = "[" + std::string(old) + "]";
    break;
  }
  std::string result(text);
  result.replace(old.data() - text.data(), old.size(), replacement);
  return result.copy(reinterpret_cast<char *>(out), maxSize);
}

std::string_view asText(const uint8_t *bytes, size_t size) {
  return {reinterpret_cast<const char *>(bytes), size};
}

} // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size,
                                          size_t maxSize, unsigned seed) {
  Random random(seed);
  std::string_view text = asText(bytes, size);
  bool isBinary = text.find('\0') != text.npos;
  if (random() % (isBinary ? 1 : 5) == 0)
    return LLVMFuzzerMutate(bytes, size, maxSize);
  return graft(text, text, random, bytes, maxSize);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t *bytes, size_t size,
                                            const uint8_t *other,
                                            size_t otherSize, uint8_t *out,
                                            size_t maxSize, unsigned seed) {
  Random random(seed);
  return graft(asText(bytes, size), asText(other, otherSize), random, out,
               maxSize);
}
// NOLINTEND(readability-identifier-naming)
