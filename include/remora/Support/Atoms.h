//===- Atoms.h - What is known of each base atom type -----------*- C++ -*-===//

#ifndef REMORA_SUPPORT_ATOMS_H
#define REMORA_SUPPORT_ATOMS_H

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

// A switch that forgets a row of a table does not compile. Version.inc is not
// installed, so other projects keep their own settings.
#if __has_include("remora/Version.inc")
#pragma GCC diagnostic error "-Wswitch"
#endif

namespace remora {

enum class Atom : int32_t {
#define ATOM(ID, ...) ID,
#include "remora/Support/Atoms.def"
};

/// In memory a Boolean is one byte, 0 or 1, and a character is its code point.
enum class AtomKind : uint8_t { Signed, Unsigned, Float, Boolean, Character };

/// A row of Atoms.def.
struct AtomInfo {
  Atom atom;
  AtomKind kind;
  unsigned bits;
  std::string_view name, cType, npyCode, dtype, futharkType, conversion;
};

inline constexpr std::array atomTable = {
#define ATOM(ID, KIND, BITS, CXX_TYPE, ...)                                    \
  AtomInfo{Atom::ID, AtomKind::KIND, BITS, #ID, __VA_ARGS__},
#include "remora/Support/Atoms.def"
};

/// One of an atom's names, such as `&AtomInfo::npyCode`.
using AtomColumn = std::string_view AtomInfo::*;

constexpr const AtomInfo &getInfo(Atom atom) { return atomTable[size_t(atom)]; }
constexpr std::string_view getName(Atom atom) { return getInfo(atom).name; }
/// In bytes.
constexpr int64_t getSize(Atom atom) { return (getInfo(atom).bits + 7) / 8; }

/// Whether this is a signed integer. Booleans and characters order as unsigned
/// integers do.
constexpr bool isSigned(Atom atom) {
  return getInfo(atom).kind == AtomKind::Signed;
}
constexpr bool isInteger(Atom atom) {
  return isSigned(atom) || getInfo(atom).kind == AtomKind::Unsigned;
}
constexpr bool isFloat(Atom atom) {
  return getInfo(atom).kind == AtomKind::Float;
}
constexpr bool isNumber(Atom atom) { return isInteger(atom) || isFloat(atom); }
/// Whether this is an integer with values that Int cannot hold.
constexpr bool exceedsInt(Atom atom) {
  return isInteger(atom) && getInfo(atom).bits - isSigned(atom) > 63;
}

constexpr std::optional<Atom> findAtom(std::string_view name,
                                       AtomColumn column = &AtomInfo::name) {
  for (const AtomInfo &row : atomTable)
    if (!name.empty() && row.*column == name)
      return row.atom;
  return std::nullopt;
}

/// The atom that a float or a signless integer holds, unless something names
/// another: the first with that storage. 1 bit is Bool.
constexpr std::optional<Atom> findUsualAtom(bool isFloat, unsigned bits) {
  for (const AtomInfo &row : atomTable)
    if ((row.kind == AtomKind::Float) == isFloat && row.bits == bits)
      return row.atom;
  return std::nullopt;
}

/// Calls `visitor` with a zero of the C++ type that holds `atom`.
template <typename Visitor>
decltype(auto) visitAtom(Atom atom, Visitor &&visitor) {
  switch (atom) {
#define ATOM(ID, KIND, BITS, CXX_TYPE, ...)                                    \
  case Atom::ID:                                                               \
    return visitor(CXX_TYPE());
#include "remora/Support/Atoms.def"
  }
  __builtin_unreachable();
}

/// The names in `column` for a message, as in "a, b or c".
std::string listAtoms(AtomColumn column, std::string_view conjunction,
                      std::span<const AtomInfo> rows = atomTable);

namespace runtime {
using remora::Atom;
using remora::findAtom;
using remora::getName;
using remora::getSize;
using remora::visitAtom;
} // namespace runtime

} // namespace remora

#endif // REMORA_SUPPORT_ATOMS_H
