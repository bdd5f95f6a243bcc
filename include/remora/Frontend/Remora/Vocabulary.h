//===- Vocabulary.h - The names that every program has ----------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_VOCABULARY_H
#define REMORA_FRONTEND_REMORA_VOCABULARY_H

#include <string>
#include <vector>

namespace remora {

/// The keywords, the primitives and the library's definitions, for completion.
std::vector<std::string> getPredefinedNames();

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_VOCABULARY_H
