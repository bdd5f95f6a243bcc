//===- Primitives.h - The built-in functions --------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_IR_PRIMITIVES_H
#define REMORA_DIALECT_REMORA_IR_PRIMITIVES_H

#include "remora/Dialect/Remora/IR/Types.h"

namespace remora {

/// A set of atom types: one bit for each base atom, and one for all the others.
struct AtomSet {
  uint32_t bits;

  static constexpr AtomSet of(Atom atom) { return {1U << unsigned(atom)}; }
  /// The bit that `atom` belongs to.
  static AtomSet of(mlir::Type atom);
  static constexpr AtomSet where(bool (*predicate)(Atom)) {
    AtomSet set = {};
    for (const AtomInfo &row : atomTable)
      if (predicate(row.atom))
        set = set | of(row.atom);
    return set;
  }
  constexpr AtomSet operator|(AtomSet other) const {
    return {bits | other.bits};
  }
  constexpr AtomSet operator&(AtomSet other) const {
    return {bits & other.bits};
  }
  bool operator==(const AtomSet &) const = default;
  constexpr bool empty() const { return bits == 0; }
  constexpr bool includes(AtomSet other) const {
    return (*this & other) == other;
  }
};
static_assert(atomTable.size() < 8 * sizeof(AtomSet::bits));

namespace atoms {
inline constexpr AtomSet integers = AtomSet::where(isInteger);
inline constexpr AtomSet floats = AtomSet::where(isFloat);
inline constexpr AtomSet complexes = AtomSet::where(isComplex);
inline constexpr AtomSet reals = AtomSet::where(isReal);
inline constexpr AtomSet inexact = AtomSet::where(isInexact);
inline constexpr AtomSet numbers = AtomSet::where(isNumber);
inline constexpr AtomSet booleans = AtomSet::of(Atom::Bool);
inline constexpr AtomSet bases = AtomSet::where([](Atom) { return true; });
inline constexpr AtomSet ordered =
    AtomSet::where([](Atom atom) { return !isComplex(atom); });
/// Boxes, records and functions.
inline constexpr AtomSet others = {1U << atomTable.size()};
inline constexpr AtomSet anything = bases | others;
} // namespace atoms

enum class PrimitiveId {
#define PRIMITIVE(ID, ...) ID,
#include "remora/Dialect/Remora/IR/Primitives.def"
};

/// `expt` multiplies a complex by itself if the exponent is an integer of less
/// than this size, as NumPy does. So `(expt z 2)` is `(* z z)`.
inline constexpr unsigned multipliedPowersLimit = 100;

/// A value that every number type has, as Bool does. The extremes of a float
/// are its infinities.
enum class Landmark { Zero, One, Least, Greatest, AllOnes };

/// `landmark` as a constant of the type that stores `atom`, or its real
/// part.
mlir::TypedAttr getLandmarkAttr(mlir::MLIRContext *context, Landmark landmark,
                                Atom atom);

/// What may be assumed of a scalar primitive, up to the rounding of floats.
struct Laws {
  bool isCommutative = false;
  bool isAssociative = false;
  std::optional<Landmark> identity = std::nullopt;

  /// Whether any number of operands, or none, may be combined in any order.
  bool isCommutativeMonoid() const {
    return isCommutative && isAssociative && identity;
  }
};

/// A row of Primitives.def.
struct Primitive {
  enum Family { OnArrays, OnScalars, Promoting };

  PrimitiveId id;
  llvm::StringLiteral name;
  Family family;
  AtomSet atoms;
  unsigned inPlaceIndices;
  llvm::StringLiteral types, indices, type;
  Laws laws = {};
  /// What it converts to, if it is a CONVERSION.
  std::optional<Atom> target = std::nullopt;

  bool isScalar() const { return family != OnArrays; }
  /// Why the primitive is not defined at `terms`, if it asks more of them than
  /// its type can say.
  std::optional<std::string> findTermsError(llvm::ArrayRef<Term> terms) const;
  /// The variables of the signature, types first.
  llvm::SmallVector<Variable> getVariables() const;
  /// Whether its type has `&real`, which follows from `&t`.
  bool mentionsRealType() const { return type.contains("&real"); }
  /// The type at `terms`, which must have the sorts of the variables. While
  /// `&t` is unknown, inference gives the type that stands for `&real`.
  FnType instantiate(mlir::MLIRContext *context, llvm::ArrayRef<Term> terms,
                     mlir::Type real = nullptr) const;
};

/// Run-time errors that the interpreter and compiled code word alike.
inline constexpr llvm::StringLiteral sliceOutOfRangeMessage =
    "the slice from {0} to {1} is out of range for an axis of length {2}";
inline constexpr llvm::StringLiteral zeroStepMessage = "the step of for is 0";

llvm::ArrayRef<Primitive> getPrimitives();
const Primitive &getPrimitive(PrimitiveId id);
const Primitive *findPrimitive(llvm::StringRef name);
/// The primitive that converts to `number`.
const Primitive &getConversion(Atom number);
/// Whether `a * (b + c)` is `a * b + a * c` on `atom`, up to rounding.
bool distributesOver(PrimitiveId product, PrimitiveId sum, mlir::Type atom);

} // namespace remora

#endif // REMORA_DIALECT_REMORA_IR_PRIMITIVES_H
