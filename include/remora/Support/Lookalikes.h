//===- Lookalikes.h - Characters that pass for ASCII ------------*- C++ -*-===//

#ifndef REMORA_SUPPORT_LOOKALIKES_H
#define REMORA_SUPPORT_LOOKALIKES_H

#include <string>
#include <string_view>

namespace remora {

/// If UTF-8 `text` starts with a character that word processors and papers put
/// in place of ASCII, a message that names it and the fix. Otherwise empty.
std::string describeLookalike(std::string_view text);

} // namespace remora

#endif // REMORA_SUPPORT_LOOKALIKES_H
