//===- Encoding.h - Text as editors and spreadsheets save it ----*- C++ -*-===//

#ifndef REMORA_SUPPORT_ENCODING_H
#define REMORA_SUPPORT_ENCODING_H

#include "remora/Support/Error.h"
#include <string_view>

namespace remora {

inline constexpr size_t maxSourceBytes = size_t(64) << 20;

/// Converts a text file to UTF-8 with `\n` line ends and no byte-order mark. It
/// may be UTF-8, UTF-16 or UTF-32; anything else is taken as Windows-1252. The
/// result points into `bytes` or into `storage`. An error has no site.
Expected<std::string_view> decodeText(std::string_view bytes,
                                      std::string &storage);

/// Appends a code point as UTF-8.
void appendUTF8(std::string &text, char32_t c);

namespace runtime {
using remora::appendUTF8;
using remora::decodeText;
using remora::maxSourceBytes;
} // namespace runtime

} // namespace remora

#endif // REMORA_SUPPORT_ENCODING_H
