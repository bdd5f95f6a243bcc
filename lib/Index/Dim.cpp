//===- Dim.cpp - Dimensions in polynomial normal form ---------------------===//

#include "remora/Index/Dim.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/raw_ostream.h"
#include <algorithm>
#include <mutex>
#include <numeric>

using namespace remora;

static constexpr size_t maxTerms = 512;
static constexpr size_t maxDegree = 64;
static constexpr size_t maxDividendSpelling = 4096;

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
      terms[0].factors[0].getSort() != Sort::Dim ||
      terms[0].factors[0].isQuotient())
    return std::nullopt;
  return terms[0].factors[0];
}

int64_t Dim::getConstantTerm() const {
  return !terms.empty() && terms[0].factors.empty() ? terms[0].coefficient : 0;
}

static bool mayBeNegative(Variable factor) {
  return factor.isQuotient() ? !Dim::getDividend(factor).isNatural()
                             : factor.isSigned();
}

bool Dim::isNatural() const {
  return !tooLarge && llvm::all_of(terms, [](const Term &term) {
    return term.coefficient > 0 && llvm::none_of(term.factors, mayBeNegative);
  });
}

bool Dim::isSigned() const {
  return llvm::any_of(terms, [](const Term &term) {
    return llvm::any_of(term.factors, mayBeNegative);
  });
}

bool Dim::isComputed() const {
  return llvm::any_of(terms, [](const Term &term) {
    return llvm::any_of(term.factors, [](Variable factor) {
      return factor.isSigned() || factor.isQuotient();
    });
  });
}

Dim Dim::getAddedTerms() const {
  Dim added = *this;
  llvm::erase_if(added.terms,
                 [](const Term &term) { return term.coefficient < 0; });
  return added;
}

/// A quotient's name is a key that spells its dividend, in a table that lasts
/// as long as the process.
Dim Dim::makeQuotient(const Dim &dividend, int64_t divisor) {
  std::string key;
  llvm::raw_string_ostream out(key);
  for (const Term &term : dividend.terms) {
    out << term.coefficient;
    for (Variable factor : term.factors)
      out << '*' << int(factor.kind) << int(factor.sort) << factor.number << ':'
          << factor.name.size() << ':' << factor.name;
    out << '+';
  }
  if (dividend.tooLarge || key.size() > maxDividendSpelling ||
      !llvm::isInt<32>(divisor))
    return makeTooLarge();
  static std::mutex mutex;
  static auto *dividends = new llvm::StringMap<Dim>();
  std::lock_guard lock(mutex);
  return Dim(Variable(Variable::Kind::Quotient, Sort::Dim, divisor,
                      dividends->try_emplace(key, dividend).first->getKey()));
}

const Dim &Dim::getDividend(Variable quotient) {
  return llvm::StringMapEntry<Dim>::GetStringMapEntryFromKeyData(
             quotient.name.data())
      .getValue();
}

/// The normal form divides only what it must: each coefficient of the dividend
/// is below the divisor, and they have no factor in common with it.
Dim Dim::floorDivide(int64_t divisor) const {
  if (tooLarge)
    return *this;
  llvm::SmallVector<Term, 1> whole = terms, left = terms;
  int64_t common = divisor;
  for (auto [multiple, remainder] : llvm::zip(whole, left)) {
    multiple.coefficient =
        llvm::divideFloorSigned(multiple.coefficient, divisor);
    remainder.coefficient = llvm::mod(remainder.coefficient, divisor);
    if (!remainder.factors.empty())
      common = std::gcd(common, remainder.coefficient);
  }
  for (Term &term : left)
    term.coefficient /= common;
  divisor /= common;
  Dim quotient = ofTerms(std::move(whole)), rest = ofTerms(std::move(left));
  if (rest.asConstant())
    return quotient;

  int64_t offset = rest.getConstantTerm();
  Variable inner = rest.terms.back().factors.front();
  if (inner.isQuotient() && rest == Dim(inner) + offset &&
      llvm::isInt<32>(divisor))
    return quotient + (getDividend(inner) + offset * inner.getNumber())
                          .floorDivide(divisor * inner.getNumber());
  return quotient + makeQuotient(rest, divisor);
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
