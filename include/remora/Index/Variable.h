//===- Variable.h - Variables of indices and types --------------*- C++ -*-===//

#ifndef REMORA_INDEX_VARIABLE_H
#define REMORA_INDEX_VARIABLE_H

#include "llvm/ADT/Hashing.h"
#include "llvm/ADT/StringRef.h"
#include <compare>
#include <cstdint>

namespace remora {

/// What a variable stands for; the sigils are `$`, `@`, `&` and `*`. Only a
/// binder has the sort Array: it binds an Atom and a Shape variable that share
/// its name or number.
enum class Sort : uint8_t { Dim, Shape, Atom, Array };

/// What the name of a dimension variable starts with if it stands for the value
/// of an Int. Unlike the others, it may be negative.
inline constexpr llvm::StringLiteral signedSigil = "$=";

/// A variable in the locally nameless style: one that an op binds has a name,
/// one that a type binds has a de Bruijn index, and an unknown has a number.
/// A quotient is no variable, but stands for one as a factor of a Dim.
class Variable {
public:
  enum class Kind : uint8_t { Named, Bound, Unknown, Quotient };

  Variable() = default;
  /// `name` includes its sigil, and is interned for the life of the process.
  static Variable named(Sort sort, llvm::StringRef name);
  static Variable bound(Sort sort, unsigned index) {
    return {Kind::Bound, sort, index, {}};
  }
  static Variable unknown(Sort sort, unsigned number) {
    return {Kind::Unknown, sort, number, {}};
  }

  Sort getSort() const { return sort; }
  Variable withSort(Sort other) const { return {kind, other, number, name}; }
  bool isNamed() const { return kind == Kind::Named; }
  bool isBound() const { return kind == Kind::Bound; }
  bool isUnknown() const { return kind == Kind::Unknown; }
  bool isQuotient() const { return kind == Kind::Quotient; }
  bool isSigned() const { return isNamed() && name.starts_with(signedSigil); }
  llvm::StringRef getName() const { return name; }
  unsigned getNumber() const { return number; }

  bool operator==(const Variable &other) const {
    return kind == other.kind && sort == other.sort && number == other.number &&
           name.data() == other.name.data();
  }
  /// Orders by spelling, not address, so that normal forms print the same in
  /// every process.
  std::strong_ordering operator<=>(const Variable &other) const;

  // NOLINTNEXTLINE(readability-identifier-naming)
  friend llvm::hash_code hash_value(const Variable &variable) {
    return llvm::hash_combine(variable.kind, variable.sort, variable.number,
                              variable.name.data());
  }

private:
  friend class Dim;

  Variable(Kind kind, Sort sort, unsigned number, llvm::StringRef name)
      : kind(kind), sort(sort), number(number), name(name) {}

  Kind kind = Kind::Unknown;
  Sort sort = Sort::Dim;
  unsigned number = 0;
  llvm::StringRef name;
};

} // namespace remora

#endif // REMORA_INDEX_VARIABLE_H
