//===- Atom.h - The base types ----------------------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_ATOM_H
#define REMORA_RUNTIME_ATOM_H

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace remora::runtime {

/// Compiled code holds these numbers. In memory a Bool is one byte, 0 or 1, and
/// a Char is a 32-bit code point.
enum class Atom : int32_t { Int, I32, U8, Float, F32, Bool, Char };

inline constexpr std::array<std::string_view, 7> atomNames = {
    "Int", "I32", "U8", "Float", "F32", "Bool", "Char"};

constexpr std::string_view getName(Atom atom) {
  return atomNames[static_cast<size_t>(atom)];
}

constexpr std::optional<Atom> findAtom(std::string_view name) {
  for (size_t i = 0; i < atomNames.size(); ++i)
    if (atomNames[i] == name)
      return static_cast<Atom>(i);
  return std::nullopt;
}

constexpr int64_t getSize(Atom atom) {
  constexpr std::array<int64_t, 7> sizes = {8, 4, 1, 8, 4, 1, 4};
  return sizes[static_cast<size_t>(atom)];
}

} // namespace remora::runtime

#endif // REMORA_RUNTIME_ATOM_H
