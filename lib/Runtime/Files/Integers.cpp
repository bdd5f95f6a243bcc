//===- Integers.cpp - The input of read-nums ------------------------------===//

#include "Cells.h"
#include "remora/Runtime/Files.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <cerrno>
#include <cstring>

using namespace remora::runtime;

Expected<std::vector<int64_t>> remora::runtime::readIntegersFromInput() try {
  std::string bytes, storage;
  char buffer[1 << 14];
  while (size_t size = std::fread(buffer, 1, sizeof(buffer), stdin))
    bytes.append(buffer, size);
  bool hasFailed = std::ferror(stdin);
  // A terminal can be read again after the end of its input.
  std::clearerr(stdin);
  if (hasFailed)
    return Error{"", std::string("cannot read standard input: ") +
                         std::strerror(errno)};
  Expected<std::string_view> text = decodeText(bytes, storage);
  if (!text)
    return Error{"", "cannot read standard input: " + text.getError().message};

  constexpr std::string_view blanks = " \t\n\v\f";
  std::vector<int64_t> numbers;
  for (size_t start, end = 0;
       (start = text->find_first_not_of(blanks, end)) != text->npos;) {
    end = text->find_first_of(blanks, start);
    std::string_view word = text->substr(start, end - start);
    std::optional<int64_t> number = parseIntegerCell(word);
    if (!number)
      return Error{
          "", "read-nums expects 64-bit integers on standard input, but line " +
                  std::to_string(
                      std::ranges::count(text->substr(0, start), '\n') + 1) +
                  " has " + quoteCell(word)};
    numbers.push_back(*number);
  }
  return numbers;
} catch (const std::bad_alloc &) {
  return Error{"", "out of memory: standard input is too long"};
}
