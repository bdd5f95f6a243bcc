//===- Ordinal.cpp - Dimensions that may be infinite ----------------------===//

#include "remora/Index/Ordinal.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

Dim remora::getOmega() {
  static const Variable omega = Variable::named(Sort::Dim, omegaName);
  return Dim(omega);
}

bool remora::isInfinite(const Dim &dim) {
  return llvm::any_of(dim.getTerms(), [](const Dim::Term &term) {
    return llvm::any_of(term.factors, isOmega);
  });
}

bool remora::isInfinite(const Shape &shape) {
  return llvm::any_of(shape.getLetters(), [](const Letter &letter) {
    const auto *dim = std::get_if<Dim>(&letter);
    return dim && isInfinite(*dim);
  });
}

llvm::SmallVector<Dim, 2> remora::getCoefficients(const Dim &ordinal) {
  if (!isInfinite(ordinal))
    return {ordinal};
  llvm::SmallVector<Dim, 2> coefficients;
  for (const Dim::Term &term : ordinal.getTerms()) {
    Dim product = term.coefficient;
    size_t degree = llvm::count_if(term.factors, isOmega);
    for (Variable factor : term.factors)
      if (!isOmega(factor))
        product = product * Dim(factor);
    coefficients.resize(std::max(coefficients.size(), degree + 1));
    coefficients[degree] = coefficients[degree] + product;
  }
  return coefficients;
}

static Dim joinCoefficients(llvm::ArrayRef<Dim> coefficients) {
  Dim ordinal;
  for (const Dim &coefficient : llvm::reverse(coefficients))
    ordinal = ordinal * getOmega() + coefficient;
  return ordinal;
}

Dim remora::addOrdinals(const Dim &left, const Dim &right) {
  // The leading term of `right` absorbs all that is smaller.
  llvm::SmallVector<Dim, 2> kept = getCoefficients(left);
  std::fill_n(kept.begin(),
              std::min(kept.size(), getCoefficients(right).size() - 1), Dim());
  return (left.isTooLarge() ? left : joinCoefficients(kept)) + right;
}

Dim remora::multiplyOrdinals(const Dim &left, const Dim &right) {
  if (left == Dim(0) || right == Dim(0) || left.isTooLarge() ||
      right.isTooLarge())
    return left * right;
  llvm::SmallVector<Dim, 2> product = getCoefficients(left),
                            factors = getCoefficients(right);
  if (factors[0] == Dim(0))
    llvm::fill(product, Dim());
  product.back() = product.back() * factors[0];
  product.append(factors.begin() + 1, factors.end());
  return joinCoefficients(product);
}

std::optional<Dim> remora::subtractOrdinals(const Dim &left, const Dim &right) {
  llvm::SmallVector<Dim, 2> rest = getCoefficients(left),
                            taken = getCoefficients(right);
  if (taken.size() != rest.size())
    return taken.size() < rest.size() ? std::optional(left) : std::nullopt;
  for (; !rest.empty(); rest.pop_back(), taken.pop_back())
    if (rest.back() = rest.back() - taken.back(); rest.back() != Dim(0))
      break;
  if (!rest.empty() && !rest.back().isNatural())
    return std::nullopt;
  return joinCoefficients(rest);
}

Dim remora::countOrdinally(const Shape &shape) {
  Dim size = 1;
  for (size_t axis = shape.size(); axis-- > 0;)
    size = multiplyOrdinals(size, shape.getDim(axis));
  return size;
}
