//===- Syntax.h - The two surface syntaxes ----------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_REMORA_SYNTAX_H
#define REMORA_FRONTEND_REMORA_SYNTAX_H

#include <cstdint>

namespace remora {

/// `Reference` is the explicitly typed syntax of the remora-lang compiler.
enum class Syntax : uint8_t { Detect, Native, Reference };

} // namespace remora

#endif // REMORA_FRONTEND_REMORA_SYNTAX_H
