//===- IndexAnalysis.cpp - Indices as polynomials with ranges -------------===//

#include "remora/Codegen/Common/IndexAnalysis.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;

namespace remora::nest {

Polynomial Polynomial::getUnknown(unsigned unknown) {
  Polynomial result;
  result.addTerm({unknown}, 1);
  return result;
}

void Polynomial::addTerm(const Monomial &monomial, int64_t coefficient) {
  int64_t &sum = terms[monomial];
  overflowed |= llvm::AddOverflow(sum, coefficient, sum) != 0 ||
                sum == std::numeric_limits<int64_t>::min();
  if (sum == 0)
    terms.erase(monomial);
}

Polynomial Polynomial::operator+(const Polynomial &other) const {
  Polynomial sum = *this;
  sum.overflowed |= other.overflowed;
  for (const auto &[monomial, coefficient] : other.terms)
    sum.addTerm(monomial, coefficient);
  return sum;
}

Polynomial Polynomial::operator-(const Polynomial &other) const {
  return *this + other * -1;
}

Polynomial Polynomial::operator*(const Polynomial &other) const {
  constexpr size_t maxDegree = 12;
  Polynomial product;
  product.overflowed = overflowed || other.overflowed;
  for (const auto &[left, a] : terms)
    for (const auto &[right, b] : other.terms) {
      Monomial monomial;
      std::ranges::merge(left, right, std::back_inserter(monomial));
      int64_t coefficient = 0;
      product.overflowed |= llvm::MulOverflow(a, b, coefficient) != 0 ||
                            monomial.size() > maxDegree;
      product.addTerm(monomial, coefficient);
    }
  return product;
}

SmallVector<unsigned> Polynomial::getUnknowns() const {
  SmallVector<unsigned> all;
  for (const auto &term : terms)
    llvm::append_range(all, term.first);
  llvm::sort(all);
  all.erase(llvm::unique(all), all.end());
  return all;
}

bool Polynomial::contains(unsigned unknown) const {
  return llvm::is_contained(getUnknowns(), unknown);
}

std::optional<int64_t> Polynomial::getConstant() const {
  if (overflowed || !getUnknowns().empty())
    return std::nullopt;
  return terms.empty() ? 0 : terms.begin()->second;
}

std::pair<Polynomial, Polynomial>
Polynomial::divide(const Polynomial &divisor) const {
  if (divisor.terms.empty() || overflowed || divisor.overflowed)
    return {0, *this};
  // Dividing by the term of highest degree also finds multiples of a sum.
  const auto &[factor, scale] =
      *llvm::max_element(divisor.terms, [](const auto &a, const auto &b) {
        return a.first.size() < b.first.size();
      });
  Polynomial quotient;
  for (const auto &[monomial, coefficient] : terms) {
    if (coefficient % scale != 0 || !std::ranges::includes(monomial, factor))
      continue;
    Monomial rest;
    std::ranges::set_difference(monomial, factor, std::back_inserter(rest));
    quotient.addTerm(rest, coefficient / scale);
  }
  return {quotient, *this - quotient * divisor};
}

Polynomial Polynomial::substitute(const Polynomial &unknown,
                                  const Polynomial &replacement) const {
  auto [factor, rest] = divide(unknown);
  return factor.terms.empty()
             ? *this
             : factor.substitute(unknown, replacement) * replacement + rest;
}

Polynomial IndexAnalysis::addUnknown(Polynomial lower, Polynomial upper) {
  unknowns.push_back({{}, std::move(lower), std::move(upper)});
  return Polynomial::getUnknown(unknowns.size() - 1);
}

std::optional<Polynomial>
IndexAnalysis::findBound(Polynomial polynomial, bool isUpper,
                         function_ref<bool(Value)> varies) {
  while (!polynomial.isUnwieldy()) {
    auto varying =
        llvm::filter_to_vector(polynomial.getUnknowns(), [&](unsigned number) {
          return getValue(number) && varies(getValue(number));
        });
    if (varying.empty())
      return polynomial;
    const Unknown &latest = unknowns[varying.back()];
    auto [slope, rest] =
        polynomial.divide(Polynomial::getUnknown(varying.back()));
    std::optional<int64_t> rate = slope.getConstant();
    const std::optional<Polynomial> &end =
        (rate > 0) == isUpper ? latest.upper : latest.lower;
    if (!rate || !end)
      break;
    polynomial = slope * *end + rest;
  }
  return std::nullopt;
}

Polynomial IndexAnalysis::get(Value value, unsigned depth) {
  constexpr unsigned maxDepth = 64;
  if (auto found = known.find(value); found != known.end())
    return found->second;
  Unknown unknown{value, {}, {}};
  if (depth < maxDepth) {
    std::optional<Polynomial> expanded = expand(value, depth + 1);
    if (expanded && !expanded->isUnwieldy())
      return known[value] = *expanded;
    unknown = bound(value, depth + 1);
  }
  unknowns.push_back(std::move(unknown));
  return known[value] = Polynomial::getUnknown(unknowns.size() - 1);
}

Polynomial IndexAnalysis::getUnclamped(Value extent, unsigned depth) {
  auto clamp = extent.getDefiningOp<arith::MaxSIOp>();
  // A clamped unknown says more than the unknown does.
  bool isSum =
      clamp && isZeroInteger(clamp.getRhs()) &&
      clamp.getLhs().getDefiningOp() &&
      isa<arith::AddIOp, arith::SubIOp>(clamp.getLhs().getDefiningOp());
  return get(isSum ? clamp.getLhs() : extent, depth);
}

std::optional<Polynomial> IndexAnalysis::expand(Value value, unsigned depth) {
  Operation *op = value.getDefiningOp();
  if (!op || !value.getType().isInteger(64))
    return std::nullopt;
  if (std::optional<int64_t> constant = getConstantIntValue(value))
    return Polynomial(*constant);
  if (isa<CountOp>(op)) {
    Polynomial product = 1;
    for (Value extent : op->getOperands())
      product = product * get(extent, depth);
    return product;
  }
  if (!isa<arith::AddIOp, arith::SubIOp, arith::MulIOp>(op))
    return std::nullopt;
  Polynomial a = get(op->getOperand(0), depth);
  Polynomial b = get(op->getOperand(1), depth);
  Polynomial result = isa<arith::AddIOp>(op)   ? a + b
                      : isa<arith::SubIOp>(op) ? a - b
                                               : a * b;
  if (cast<arith::ArithIntegerOverflowFlagsInterface>(op).hasNoSignedWrap() ||
      cannotWrap(result))
    return result;
  return std::nullopt;
}

/// Whether the program's own arithmetic stays within 64 bits. It does for small
/// multiples of an index or an extent, and for the product of two of them.
bool IndexAnalysis::cannotWrap(const Polynomial &polynomial) {
  constexpr double limit = 0x1p58, largeIndex = 0x1p40;
  for (const auto &[monomial, coefficient] : polynomial.getTerms()) {
    double magnitude = std::abs(double(coefficient));
    SmallVector<unsigned> open;
    for (unsigned number : monomial) {
      const Unknown &unknown = unknowns[number];
      if (!unknown.lower || unknown.lower->getConstant().value_or(-1) < 0)
        return false;
      if (unknown.upper && unknown.upper->getConstant())
        magnitude *= std::max(1.0, double(*unknown.upper->getConstant()));
      else if (isa<BlockArgument>(unknown.value) ||
               isa<InputOp, LengthOp, FilterOp>(unknown.value.getDefiningOp()))
        open.push_back(number);
      else
        return false;
    }
    bool isPair = open.size() == 2 && open[0] != open[1] && magnitude == 1;
    if (!isPair && magnitude * std::pow(largeIndex, open.size()) > limit)
      return false;
  }
  return true;
}

IndexAnalysis::Unknown IndexAnalysis::bound(Value value, unsigned depth) {
  Unknown none{value, {}, {}};
  if (!value.getType().isInteger(64))
    return none;
  Operation *op = value.getDefiningOp();
  if (!op) {
    CountedLoop loop = getCountedLoop(*value.getParentRegion());
    if (!loop || loop.getIndex() != value)
      return none;
    return {value, loop.getLower() ? get(loop.getLower(), depth) : 0,
            (startsAtZero(loop) ? getUnclamped(loop.getUpper(), depth)
                                : get(loop.getUpper(), depth)) -
                1};
  }
  if (isa<InputOp, LengthOp, FilterOp>(op))
    return {value, 0, {}};
  if (isa<arith::ExtUIOp>(op)) {
    unsigned bits = op->getOperand(0).getType().getIntOrFloatBitWidth();
    return {value, 0, Polynomial(llvm::maxUIntN(bits))};
  }
  if (!isa<arith::AndIOp, arith::RemUIOp, arith::DivUIOp, arith::MinSIOp,
           arith::MaxSIOp>(op))
    return none;
  Polynomial a = get(op->getOperand(0), depth);
  Polynomial b = get(op->getOperand(1), depth);
  if (!isNonNegative(b))
    return none;
  if (isa<arith::MaxSIOp>(op))
    return {value, b, {}, a};
  if (isa<arith::MinSIOp>(op))
    return {value,
            isNonNegative(a) ? std::optional<Polynomial>(0) : std::nullopt, b};
  if (isa<arith::AndIOp>(op))
    return {value, 0, b};
  if (isa<arith::RemUIOp>(op))
    return {value, 0, b - 1};
  if (!isNonNegative(a))
    return none;
  // The quotient of an index below `q * b` is below `q`.
  SmallVector<unsigned> parts = a.getUnknowns();
  if (parts.size() == 1 && a == Polynomial::getUnknown(parts[0]) &&
      unknowns[parts[0]].upper) {
    Polynomial largest = *unknowns[parts[0]].upper;
    if (largest.getConstant() && b.getConstant().value_or(0) > 0)
      return {value, 0, *largest.getConstant() / *b.getConstant()};
    auto [quotient, rest] = (largest + 1).divide(b);
    if (rest == 0)
      return {value, 0, quotient - 1};
  }
  return {value, 0, a};
}

bool IndexAnalysis::isNonNegative(const Polynomial &polynomial,
                                  unsigned depth) {
  constexpr unsigned maxDepth = 14;
  if (polynomial.isUnwieldy() || depth > maxDepth)
    return false;
  if (std::optional<int64_t> constant = polynomial.getConstant())
    return *constant >= 0;
  // Replaces the latest unknown by the bound that makes the polynomial least.
  unsigned latest = polynomial.getUnknowns().back();
  auto [slope, rest] = polynomial.divide(Polynomial::getUnknown(latest));
  const Unknown &unknown = unknowns[latest];
  if (unknown.lower && isNonNegative(slope, depth + 2))
    return isNonNegative(slope * *unknown.lower + rest, depth + 1) ||
           (unknown.otherLower &&
            isNonNegative(slope * *unknown.otherLower + rest, depth + 2));
  return unknown.upper && isNonNegative(slope * -1, depth + 2) &&
         isNonNegative(slope * *unknown.upper + rest, depth + 1);
}

Polynomial IndexAnalysis::linearize(ValueRange indices, ValueRange extents) {
  Polynomial offset;
  for (auto [index, extent] : llvm::zip(indices, extents))
    offset = offset * get(extent) + get(index);

  auto join = [&](unsigned remainder, unsigned quotient) {
    auto rem = getValue(remainder).getDefiningOp<arith::RemUIOp>();
    auto div = getValue(quotient).getDefiningOp<arith::DivUIOp>();
    if (!rem || !div || !llvm::equal(rem.getOperands(), div.getOperands()))
      return false;
    auto [scale, rest] = offset.divide(Polynomial::getUnknown(remainder));
    Polynomial joined =
        rest + scale * (get(rem.getLhs()) -
                        get(rem.getRhs()) * Polynomial::getUnknown(quotient));
    if (joined.contains(quotient) || joined.contains(remainder))
      return false;
    offset = joined;
    return true;
  };
  for (bool changed = true; changed;) {
    SmallVector<unsigned> parts = offset.getUnknowns();
    changed = llvm::any_of(parts, [&](unsigned a) {
      return llvm::any_of(parts, [&](unsigned b) { return join(a, b); });
    });
  }
  return offset;
}

Value IndexAnalysis::materialize(LoopBuilder &builder,
                                 const Polynomial &polynomial) {
  Value sum = builder.constant(0);
  for (const auto &[monomial, coefficient] : polynomial.getTerms()) {
    Value term = builder.constant(coefficient);
    for (unsigned unknown : monomial)
      term = builder.mul(term, getValue(unknown));
    sum = builder.add(sum, term);
  }
  return sum;
}

} // namespace remora::nest
