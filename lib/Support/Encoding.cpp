//===- Encoding.cpp - Text as editors and spreadsheets save it ------------===//

#include "remora/Support/Encoding.h"
#include <algorithm>
#include <bit>
#include <cstdint>

using namespace remora;
using namespace std::string_view_literals;

namespace {
struct WideEncoding {
  std::string_view mark;
  size_t unitSize;
  bool isBigEndian;
};
} // namespace

/// UTF-32 comes first, because its mark starts with that of UTF-16.
static constexpr WideEncoding wideEncodings[] = {{"\xFF\xFE\0\0"sv, 4, false},
                                                 {"\0\0\xFE\xFF"sv, 4, true},
                                                 {"\xFF\xFE", 2, false},
                                                 {"\xFE\xFF", 2, true}};

void remora::appendUTF8(std::string &text, char32_t c) {
  int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
  text += char((more ? 0xFF80 >> more : 0) | c >> (6 * more));
  while (more--)
    text += char(0x80 | (c >> (6 * more) & 0x3F));
}

static bool isScalarValue(char32_t c) {
  return c < 0xD800 || (c > 0xDFFF && c <= 0x10FFFF);
}

/// The length of the prefix that is ASCII, in whole blocks that vectorise.
static size_t measureASCIIBlocks(std::string_view bytes) {
  constexpr size_t block = 64;
  size_t length = 0;
  for (; length + block <= bytes.size(); length += block) {
    uint8_t all = 0;
    for (char byte : bytes.substr(length, block))
      all |= byte;
    if (all >= 0x80)
      break;
  }
  return length;
}

static bool isUTF8(std::string_view bytes) {
  constexpr char32_t leastOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  for (size_t i = measureASCIIBlocks(bytes); i < bytes.size();) {
    auto lead = uint8_t(bytes[i++]);
    size_t length = std::countl_one(lead);
    if (length == 0)
      continue;
    if (length == 1 || length > 4 || bytes.size() - i < length - 1)
      return false;
    char32_t c = lead & 0x7F >> length;
    for (size_t end = i + length - 1; i < end; ++i) {
      if ((bytes[i] & 0xC0) != 0x80)
        return false;
      c = c << 6 | (bytes[i] & 0x3F);
    }
    if (c < leastOfLength[length] || !isScalarValue(c))
      return false;
  }
  return true;
}

/// Removes the byte-order mark, if there is one. Without one, UTF-16 shows in
/// the zero halves of the first two characters.
static const WideEncoding *takeWideEncoding(std::string_view &bytes) {
  for (const WideEncoding &encoding : wideEncodings) {
    if (bytes.starts_with(encoding.mark)) {
      bytes.remove_prefix(encoding.mark.size());
      return &encoding;
    }
  }
  for (const WideEncoding &encoding : wideEncodings) {
    size_t low = encoding.isBigEndian, high = 1 - low;
    if (encoding.unitSize == 2 && bytes.size() >= 4 && bytes[low] &&
        !bytes[high] && bytes[2 + low] && !bytes[2 + high])
      return &encoding;
  }
  return nullptr;
}

static bool decodeWide(std::string_view bytes, const WideEncoding &encoding,
                       std::string &text) {
  size_t size = encoding.unitSize;
  auto takeUnit = [&] {
    char32_t unit = 0;
    for (size_t i = 0; i < size; ++i)
      unit =
          unit << 8 | uint8_t(bytes[encoding.isBigEndian ? i : size - 1 - i]);
    bytes.remove_prefix(size);
    return unit;
  };
  while (bytes.size() >= size) {
    char32_t c = takeUnit();
    if (size == 2 && c >> 10 == 0xD800 >> 10 && bytes.size() >= size) {
      char32_t second = takeUnit();
      if (second >> 10 == 0xDC00 >> 10)
        c = 0x10000 + ((c & 0x3FF) << 10 | (second & 0x3FF));
    }
    if (!isScalarValue(c))
      return false;
    appendUTF8(text, c);
  }
  return bytes.empty();
}

static void decodeWindows1252(std::string_view bytes, std::string &text) {
  // Where it differs from Latin-1, from 0x80.
  constexpr std::u16string_view differences =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(differences.size() == 32);
  for (uint8_t byte : bytes)
    appendUTF8(text, byte >> 5 == 4 ? differences[byte - 0x80] : byte);
}

static void normaliseLineEnds(std::string &text) {
  char *out = text.data();
  char previous = 0;
  for (char c : text) {
    if (c != '\n' || previous != '\r')
      *out++ = c == '\r' ? '\n' : c;
    previous = c;
  }
  text.resize(out - text.data());
}

Expected<std::string_view> remora::decodeText(std::string_view bytes,
                                              std::string &storage) {
  storage.clear();
  std::string_view text = bytes;
  if (const WideEncoding *encoding = takeWideEncoding(bytes)) {
    if (!decodeWide(bytes, *encoding, storage))
      return Error{"", "this UTF-" + std::to_string(8 * encoding->unitSize) +
                           " text is damaged or cut short"};
    text = storage;
  } else {
    if (constexpr auto mark = "\xEF\xBB\xBF"sv; text.starts_with(mark))
      text.remove_prefix(mark.size());
    if (!isUTF8(text)) {
      decodeWindows1252(text, storage);
      text = storage;
    }
  }
  if (text.find('\0') != text.npos)
    return Error{"", "this is not a text file: it holds a zero byte"};
  if (text.find('\r') == text.npos)
    return text;
  if (text.data() != storage.data())
    storage = text;
  normaliseLineEnds(storage);
  return std::string_view(storage);
}
