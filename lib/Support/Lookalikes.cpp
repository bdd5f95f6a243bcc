//===- Lookalikes.cpp - Characters that pass for ASCII --------------------===//

#include "remora/Support/Lookalikes.h"
#include <cstdint>
#include <cstdio>

std::string remora::describeLookalike(std::string_view text) {
  struct Range {
    char32_t first, last;
    const char *name, *fix;
  };
  constexpr const char *writeSpace = "write a plain space instead";
  static constexpr Range ranges[] = {
      {0x2018, 0x201B, "a curly quote", "write strings with \""},
      {0x201C, 0x201F, "a curly quote", "write \" instead"},
      {0xAB, 0xAB, "an angle quote", "write \" instead"},
      {0xBB, 0xBB, "an angle quote", "write \" instead"},
      {0xA0, 0xA0, "a no-break space", writeSpace},
      {0x202F, 0x202F, "a no-break space", writeSpace},
      {0x2009, 0x2009, "a thin space", writeSpace},
      {0x2000, 0x200A, "a typographic space", writeSpace},
      {0x205F, 0x205F, "a typographic space", writeSpace},
      {0x3000, 0x3000, "an ideographic space", writeSpace},
      {0x2028, 0x2029, "a line separator", "start a new line instead"},
      {0x200B, 0x200B, "a zero-width space", "delete it"},
      {0x200C, 0x200F, "an invisible character", "delete it"},
      {0x202A, 0x202E, "an invisible character", "delete it"},
      {0x2060, 0x2069, "an invisible character", "delete it"},
      {0xAD, 0xAD, "a soft hyphen", "delete it"},
      {0xFEFF, 0xFEFF, "a byte-order mark", "delete it"},
      {0x2212, 0x2212, "a minus sign", "write - instead"},
      {0x2010, 0x2012, "a typographic hyphen", "write - instead"},
      {0x2013, 0x2013, "an en dash", "write - instead"},
      {0x2014, 0x2014, "an em dash", "write - instead"},
      {0x2217, 0x2217, "an asterisk operator", "write * instead"},
      {0x223C, 0x223C, "a tilde operator", "write ~ instead"},
      {0xFB00, 0xFB04, "a ligature", "write its letters instead"},
      {0xFF01, 0xFF5E, "a full-width character", "write it in ASCII"}};

  // All of them take two or three bytes.
  auto getByte = [&](size_t i) {
    return i < text.size() ? uint8_t(text[i]) : 0;
  };
  if (getByte(0) < 0xC0 || getByte(0) >= 0xF0)
    return "";
  char32_t c = (getByte(0) & 0x1F) << 6 | (getByte(1) & 0x3F);
  if (getByte(0) >= 0xE0)
    c = c << 6 | (getByte(2) & 0x3F);
  for (const Range &range : ranges) {
    if (c < range.first || c > range.last)
      continue;
    char code[16];
    std::snprintf(code, sizeof(code), " (U+%04X); ", unsigned(c));
    return std::string("this is ") + range.name + code + range.fix;
  }
  return "";
}
