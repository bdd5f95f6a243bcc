//===- Dim.h - Dimensions in polynomial normal form -------------*- C++ -*-===//

#ifndef REMORA_INDEX_DIM_H
#define REMORA_INDEX_DIM_H

#include "remora/Index/Variable.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/SmallVector.h"
#include <optional>

namespace remora {

/// A polynomial with integer coefficients, kept in normal form so that `==` is
/// equality of dimensions. A factor of sort Shape stands for that shape's rank,
/// and one that is a quotient for another Dim over a constant, rounded down.
class Dim {
public:
  struct Term {
    int64_t coefficient;
    /// Sorted, with repeats for powers; empty in the constant term.
    llvm::SmallVector<Variable, 1> factors;
    bool operator==(const Term &) const = default;
  };

  Dim() = default;
  Dim(int64_t constant);
  explicit Dim(Variable variable);

  /// The non-zero terms, by rising degree and then by their factors.
  llvm::ArrayRef<Term> getTerms() const { return terms; }
  std::optional<int64_t> asConstant() const;
  /// The variable, if this is one variable of sort Dim and nothing else.
  std::optional<Variable> asVariable() const;
  int64_t getConstantTerm() const;
  /// Whether no coefficient or factor can be negative, which makes it natural
  /// for any values.
  bool isNatural() const;
  /// Whether it mentions a signed variable.
  bool isSigned() const;
  /// Whether it holds a signed variable or a quotient. Inference leaves the
  /// sign of such a dimension to a check at run time.
  bool isComputed() const;
  /// The terms whose coefficients are positive.
  Dim getAddedTerms() const;
  /// Whether arithmetic overflowed 64 bits or passed the limits on terms and
  /// degree. Such a dimension has no terms, is no constant, and infects others.
  bool isTooLarge() const { return tooLarge; }

  /// The polynomial `q` with `q * divisor == *this`, if there is one.
  std::optional<Dim> divideExactly(const Dim &divisor) const;
  /// This over `divisor`, which is positive, rounded down.
  Dim floorDivide(int64_t divisor) const;
  /// What a factor that is a quotient divides. Its number is the divisor.
  static const Dim &getDividend(Variable quotient);

  friend Dim operator+(const Dim &left, const Dim &right);
  friend Dim operator-(const Dim &left, const Dim &right);
  friend Dim operator*(const Dim &left, const Dim &right);
  bool operator==(const Dim &) const = default;

private:
  static Dim makeTooLarge();
  static Dim ofTerms(llvm::SmallVector<Term, 1> summands);
  static Dim makeQuotient(const Dim &dividend, int64_t divisor);

  llvm::SmallVector<Term, 1> terms;
  bool tooLarge = false;
};

Dim operator+(const Dim &left, const Dim &right);
Dim operator-(const Dim &left, const Dim &right);
Dim operator*(const Dim &left, const Dim &right);
// NOLINTNEXTLINE(readability-identifier-naming)
llvm::hash_code hash_value(const Dim &dim);

} // namespace remora

#endif // REMORA_INDEX_DIM_H
