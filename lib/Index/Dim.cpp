//===- Dim.cpp - Dimensions in polynomial normal form ---------------------===//

#include "remora/Index/Dim.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"
#include <algorithm>

using namespace remora;

static constexpr size_t maxTerms = 512;
static constexpr size_t maxDegree = 64;

/// Degree, then factors: multiplication preserves this order.
static bool precedes(const Dim::Term &left, const Dim::Term &right) {
  if (left.factors.size() != right.factors.size())
    return left.factors.size() < right.factors.size();
  return std::ranges::lexicographical_compare(left.factors, right.factors);
}

Dim::Dim(int64_t constant) {
  tooLarge = constant == INT64_MIN;
  if (constant != 0 && !tooLarge)
    terms.push_back({constant, {}});
}

Dim::Dim(Variable variable) { terms.push_back({1, {variable}}); }

Dim Dim::makeTooLarge() { return INT64_MIN; }

Dim Dim::ofTerms(llvm::SmallVector<Term, 1> summands) {
  llvm::sort(summands, precedes);
  Dim sum;
  for (Term &term : summands) {
    if (sum.terms.empty() || sum.terms.back().factors != term.factors)
      sum.terms.push_back(std::move(term));
    else if (int64_t &total = sum.terms.back().coefficient;
             llvm::AddOverflow(total, term.coefficient, total))
      return makeTooLarge();
  }
  llvm::erase_if(sum.terms,
                 [](const Term &term) { return term.coefficient == 0; });
  // Without INT64_MIN, every coefficient can be negated and divided.
  auto isOverLimit = [](const Term &term) {
    return term.coefficient == INT64_MIN || term.factors.size() > maxDegree;
  };
  if (sum.terms.size() > maxTerms || llvm::any_of(sum.terms, isOverLimit))
    return makeTooLarge();
  return sum;
}

std::optional<int64_t> Dim::asConstant() const {
  if (tooLarge || (!terms.empty() && !terms.back().factors.empty()))
    return std::nullopt;
  return getConstantTerm();
}

std::optional<Variable> Dim::asVariable() const {
  if (terms.size() != 1 || terms[0].coefficient != 1 ||
      terms[0].factors.size() != 1 ||
      terms[0].factors[0].getSort() != Sort::Dim)
    return std::nullopt;
  return terms[0].factors[0];
}

int64_t Dim::getConstantTerm() const {
  return !terms.empty() && terms[0].factors.empty() ? terms[0].coefficient : 0;
}

bool Dim::isNatural() const {
  return !tooLarge && llvm::all_of(terms, [](const Term &term) {
    return term.coefficient > 0;
  });
}

std::optional<Dim> Dim::divideExactly(const Dim &divisor) const {
  if (divisor.terms.empty())
    return std::nullopt;
  const Term &leading = divisor.terms.back();
  Dim quotient, rest = *this;
  while (!rest.terms.empty() && !quotient.tooLarge) {
    const Term &top = rest.terms.back();
    if (top.coefficient % leading.coefficient != 0 ||
        !std::ranges::includes(top.factors, leading.factors))
      return std::nullopt;
    Term ratio{top.coefficient / leading.coefficient, {}};
    std::ranges::set_difference(top.factors, leading.factors,
                                std::back_inserter(ratio.factors));
    Dim step = ofTerms({ratio});
    quotient = quotient + step;
    rest = rest - step * divisor;
  }
  if (rest.tooLarge || quotient.tooLarge)
    return std::nullopt;
  return quotient;
}

Dim remora::operator+(const Dim &left, const Dim &right) {
  if (left.tooLarge || right.tooLarge)
    return Dim::makeTooLarge();
  auto terms = left.terms;
  terms.append(right.terms);
  return Dim::ofTerms(std::move(terms));
}

Dim remora::operator-(const Dim &left, const Dim &right) {
  Dim negated = right;
  for (Dim::Term &term : negated.terms)
    term.coefficient = -term.coefficient;
  return left + negated;
}

Dim remora::operator*(const Dim &left, const Dim &right) {
  if (left.tooLarge || right.tooLarge)
    return Dim::makeTooLarge();
  llvm::SmallVector<Dim::Term, 1> terms;
  for (const Dim::Term &first : left.terms) {
    for (const Dim::Term &second : right.terms) {
      Dim::Term &product = terms.emplace_back();
      if (llvm::MulOverflow(first.coefficient, second.coefficient,
                            product.coefficient))
        return Dim::makeTooLarge();
      std::ranges::merge(first.factors, second.factors,
                         std::back_inserter(product.factors));
    }
  }
  return Dim::ofTerms(std::move(terms));
}

llvm::hash_code remora::hash_value(const Dim &dim) {
  llvm::hash_code hash = llvm::hash_value(dim.isTooLarge());
  for (const Dim::Term &term : dim.getTerms())
    hash = llvm::hash_combine(hash, term.coefficient,
                              llvm::hash_combine_range(term.factors));
  return hash;
}
