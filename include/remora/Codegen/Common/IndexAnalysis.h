//===- IndexAnalysis.h - Indices as polynomials with ranges -----*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_INDEXANALYSIS_H
#define REMORA_CODEGEN_COMMON_INDEXANALYSIS_H

#include "remora/Dialect/Nest/IR/LoopBuilder.h"

#include <map>

namespace remora::nest {

/// A polynomial over numbered unknowns, in normal form.
class Polynomial {
public:
  /// A sorted product of unknowns.
  using Monomial = llvm::SmallVector<unsigned, 3>;

  Polynomial(int64_t constant = 0) { addTerm({}, constant); }
  static Polynomial getUnknown(unsigned unknown);

  Polynomial operator+(const Polynomial &other) const;
  Polynomial operator-(const Polynomial &other) const;
  Polynomial operator*(const Polynomial &other) const;
  bool operator==(const Polynomial &other) const {
    return !overflowed && !other.overflowed && terms == other.terms;
  }

  const std::map<Monomial, int64_t> &getTerms() const { return terms; }
  /// The unknowns that occur, in ascending order.
  llvm::SmallVector<unsigned> getUnknowns() const;
  bool contains(unsigned unknown) const;
  std::optional<int64_t> getConstant() const;
  /// Whether a coefficient overflowed, or the terms are too many to be useful.
  bool isUnwieldy() const { return overflowed || terms.size() > 24; }

  /// Returns `q` and `r` with `*this == q * divisor + r`. `q` has the terms
  /// that `divisor` divides, if that is a single term.
  std::pair<Polynomial, Polynomial> divide(const Polynomial &divisor) const;
  /// This with `replacement` for `unknown`, which is a single unknown.
  Polynomial substitute(const Polynomial &unknown,
                        const Polynomial &replacement) const;

private:
  void addTerm(const Monomial &monomial, int64_t coefficient);

  std::map<Monomial, int64_t> terms;
  bool overflowed = false;
};

/// Describes `i64` values exactly, as polynomials. Arithmetic that might wrap
/// is an unknown. Results are cached, so no value may be erased meanwhile.
class IndexAnalysis {
public:
  Polynomial get(mlir::Value value, unsigned depth = 0);
  mlir::Value getValue(unsigned unknown) const {
    return unknowns[unknown].value;
  }

  /// A new unknown that stands for no value, with inclusive bounds.
  Polynomial addUnknown(Polynomial lower, Polynomial upper);
  /// A bound on `polynomial` that holds no value for which `varies` is true.
  std::optional<Polynomial>
  findBound(Polynomial polynomial, bool isUpper,
            llvm::function_ref<bool(mlir::Value)> varies);

  /// Describes `x` for an extent `max(x, 0)`. That is exact wherever the extent
  /// is positive.
  Polynomial getUnclamped(mlir::Value extent, unsigned depth = 0);

  bool isEqual(mlir::Value a, mlir::Value b) {
    return a == b || get(a) == get(b);
  }
  bool isNonNegative(const Polynomial &polynomial, unsigned depth = 0);
  /// Whether `0 <= index < extent` is proved.
  bool isInRange(const Polynomial &index, const Polynomial &extent) {
    return isNonNegative(index) && isNonNegative(extent - index - 1);
  }
  bool isInRange(mlir::Value index, mlir::Value extent) {
    return isInRange(get(index), get(extent));
  }

  /// The row-major offset of `indices`, with each quotient and remainder of one
  /// division joined again.
  Polynomial linearize(mlir::ValueRange indices, mlir::ValueRange extents);
  mlir::Value materialize(LoopBuilder &builder, const Polynomial &polynomial);

private:
  /// An unknown's bounds are inclusive, and hold only earlier unknowns.
  struct Unknown {
    mlir::Value value;
    std::optional<Polynomial> lower, upper;
    /// A maximum is at least each of its operands.
    std::optional<Polynomial> otherLower = std::nullopt;
  };

  std::optional<Polynomial> expand(mlir::Value value, unsigned depth);
  Unknown bound(mlir::Value value, unsigned depth);
  bool cannotWrap(const Polynomial &polynomial);

  llvm::DenseMap<mlir::Value, Polynomial> known;
  std::vector<Unknown> unknowns;
};

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_INDEXANALYSIS_H
