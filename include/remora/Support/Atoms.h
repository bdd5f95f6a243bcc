//===- Atoms.h - What is known of each base atom type -----------*- C++ -*-===//

#ifndef REMORA_SUPPORT_ATOMS_H
#define REMORA_SUPPORT_ATOMS_H

#include "remora/Support/ShortFloat.h"
#include <array>
#include <complex>
#include <concepts>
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
/// A complex is its real part and then its imaginary one.
enum class AtomKind : uint8_t {
  Signed,
  Unsigned,
  Float,
  Boolean,
  Character,
  Complex
};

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
constexpr bool isShortFloat(Atom atom) {
  return isFloat(atom) && getInfo(atom).bits == 16;
}
constexpr bool isComplex(Atom atom) {
  return getInfo(atom).kind == AtomKind::Complex;
}
constexpr bool isReal(Atom atom) { return isInteger(atom) || isFloat(atom); }
constexpr bool isInexact(Atom atom) { return isFloat(atom) || isComplex(atom); }
constexpr bool isNumber(Atom atom) { return isReal(atom) || isComplex(atom); }
/// The atom of the parts of a complex. Any other atom is its own.
constexpr Atom getRealAtom(Atom atom) {
  if (!isComplex(atom))
    return atom;
  return atom == Atom::C64 ? Atom::F32 : Atom::Float;
}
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

/// The atom that a signless integer holds, unless something names another: the
/// first of that width. 1 bit is Bool.
constexpr std::optional<Atom> findUsualAtom(unsigned bits) {
  for (const AtomInfo &row : atomTable)
    if (!isInexact(row.atom) && row.bits == bits)
      return row.atom;
  return std::nullopt;
}

/// The C++ types of atoms that are not C++'s own numbers.
template <typename T>
concept ShortAtom = std::same_as<T, Half> || std::same_as<T, BrainFloat>;
template <typename T>
concept ComplexAtom = std::same_as<T, std::complex<double>> ||
                      std::same_as<T, std::complex<float>>;

/// One atom as another, as C++ converts numbers, but with one rounding to a
/// short float. A complex that becomes anything else gives its real part.
template <typename To, typename From>
To castAtom(From atom) {
  if constexpr (ComplexAtom<From> && ComplexAtom<To>)
    return To(atom);
  else if constexpr (ComplexAtom<From>)
    return castAtom<To>(atom.real());
  else if constexpr (ComplexAtom<To>)
    return To(castAtom<typename To::value_type>(atom));
  else if constexpr (ShortAtom<To>)
    return To(double(atom));
  else
    return static_cast<To>(atom);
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
