//===- Ordinal.cpp - Ordinal numbers as values ----------------------------===//

#include "remora/Runtime/Ordinal.h"
#include "Objects.h"
#include "remora/Runtime/Arrays.h"
#include <algorithm>
#include <array>

using namespace remora::runtime;

namespace {

constexpr size_t maxOrdinalTerms = 2000;
constexpr int64_t maxOrdinalHeight = 100;

/// Ends a calculation; `computeOrdinal` catches it.
struct Refusal {
  std::string message;
};

/// Cantor normal form: the sum of ω^exponent · coefficient, by falling
/// exponent.
struct Cantor {
  struct Term;
  std::vector<Term> terms;

  bool isZero() const;
  bool isFinite() const;
};

struct Cantor::Term {
  Cantor exponent;
  int64_t coefficient;
};

bool Cantor::isZero() const { return terms.empty(); }
bool Cantor::isFinite() const { return isZero() || terms[0].exponent.isZero(); }

Cantor makeTerm(Cantor exponent, int64_t coefficient) {
  Cantor term;
  if (coefficient)
    term.terms.push_back({std::move(exponent), coefficient});
  return term;
}

Cantor makeNatural(int64_t number) { return makeTerm({}, number); }

std::strong_ordering compareCantor(const Cantor &a, const Cantor &b) {
  return std::lexicographical_compare_three_way(
      a.terms.begin(), a.terms.end(), b.terms.begin(), b.terms.end(),
      [](const Cantor::Term &x, const Cantor::Term &y) {
        std::strong_ordering order = compareCantor(x.exponent, y.exponent);
        return order != 0 ? order : x.coefficient <=> y.coefficient;
      });
}

/// Removes the finite part of `ordinal`, and returns it.
int64_t takeFinitePart(Cantor &ordinal) {
  if (ordinal.isZero() || !ordinal.terms.back().exponent.isZero())
    return 0;
  int64_t finite = ordinal.terms.back().coefficient;
  ordinal.terms.pop_back();
  return finite;
}

size_t countTerms(const Cantor &ordinal, int64_t height = 0) {
  size_t count = height > maxOrdinalHeight ? maxOrdinalTerms + 1 : 0;
  for (const Cantor::Term &term : ordinal.terms)
    count += 1 + countTerms(term.exponent, height + 1);
  return count;
}

Cantor checkSize(Cantor ordinal) {
  if (countTerms(ordinal) > maxOrdinalTerms)
    throw Refusal{"limit: an ordinal may have " +
                  std::to_string(maxOrdinalTerms) +
                  " terms, in exponents nested " +
                  std::to_string(maxOrdinalHeight) + " deep"};
  return ordinal;
}

void refuseOverflow(bool overflows) {
  if (overflows)
    throw Refusal{"a coefficient of this ordinal does not fit in Int"};
}

Cantor addCantor(Cantor a, const Cantor &b) {
  if (b.isZero())
    return a;
  Cantor::Term leading = b.terms[0];
  for (; !a.isZero(); a.terms.pop_back()) {
    std::strong_ordering order =
        compareCantor(a.terms.back().exponent, leading.exponent);
    if (order > 0)
      break;
    if (order == 0)
      refuseOverflow(__builtin_add_overflow(a.terms.back().coefficient,
                                            leading.coefficient,
                                            &leading.coefficient));
  }
  a.terms.push_back(std::move(leading));
  a.terms.insert(a.terms.end(), b.terms.begin() + 1, b.terms.end());
  return a;
}

/// `b` must be at most `a`.
Cantor subtractCantor(Cantor a, const Cantor &b) {
  auto next = a.terms.begin();
  for (const Cantor::Term &taken : b.terms) {
    if (compareCantor(next->exponent, taken.exponent) != 0 ||
        (next->coefficient -= taken.coefficient))
      break;
    ++next;
  }
  a.terms.erase(a.terms.begin(), next);
  return a;
}

Cantor multiplyCantor(const Cantor &a, const Cantor &b) {
  Cantor product;
  if (a.isZero())
    return product;
  for (const Cantor::Term &factor : b.terms) {
    if (!factor.exponent.isZero()) {
      product.terms.push_back({addCantor(a.terms[0].exponent, factor.exponent),
                               factor.coefficient});
      continue;
    }
    auto first = product.terms.insert(product.terms.end(), a.terms.begin(),
                                      a.terms.end());
    refuseOverflow(__builtin_mul_overflow(
        first->coefficient, factor.coefficient, &first->coefficient));
  }
  return checkSize(std::move(product));
}

/// The quotient and the remainder; `b` must not be 0.
std::pair<Cantor, Cantor> divideCantor(Cantor rest, const Cantor &b) {
  Cantor quotient;
  const Cantor::Term &leading = b.terms[0];
  while (compareCantor(rest, b) >= 0) {
    Cantor step =
        makeTerm(subtractCantor(rest.terms[0].exponent, leading.exponent),
                 rest.terms[0].coefficient);
    if (step.isFinite()) {
      int64_t times = rest.terms[0].coefficient / leading.coefficient;
      step = makeNatural(
          times -
          (compareCantor(multiplyCantor(b, makeNatural(times)), rest) > 0));
    }
    rest = subtractCantor(std::move(rest), multiplyCantor(b, step));
    quotient = addCantor(std::move(quotient), step);
  }
  return {quotient, rest};
}

Cantor raiseCantor(Cantor base, Cantor exponent) {
  Cantor one = makeNatural(1);
  if (exponent.isZero() || compareCantor(base, one) <= 0)
    return exponent.isZero() ? one : base;
  int64_t times = takeFinitePart(exponent);
  Cantor power = makeTerm(
      base.isFinite() ? divideCantor(exponent, makeTerm(one, 1)).first
                      : multiplyCantor(base.terms[0].exponent, exponent),
      1);
  for (; times; times /= 2) {
    if (times % 2)
      power = multiplyCantor(power, base);
    if (times > 1)
      base = multiplyCantor(base, base);
  }
  return power;
}

std::string formatCantor(const Cantor &ordinal);

std::string formatTerm(const Cantor::Term &term) {
  std::string count = std::to_string(term.coefficient);
  if (term.exponent.isZero())
    return count;
  std::string power = formatCantor(term.exponent);
  power = power == "1" ? "omega" : "(expt omega " + power + ")";
  return term.coefficient == 1 ? power : "(* " + power + " " + count + ")";
}

std::string formatCantor(const Cantor &ordinal) {
  if (ordinal.isZero())
    return "0";
  // `+` takes two arguments.
  std::string sum;
  for (size_t i = 0; i + 1 < ordinal.terms.size(); ++i)
    sum.append("(+ ").append(formatTerm(ordinal.terms[i])).append(" ");
  return sum + formatTerm(ordinal.terms.back()) +
         std::string(ordinal.terms.size() - 1, ')');
}

class LimitTable {
public:
  static LimitTable &get() {
    static auto *table = new LimitTable;
    return *table;
  }

  PackedOrdinal pack(Cantor ordinal) {
    int64_t finite = takeFinitePart(ordinal);
    if (ordinal.isZero())
      return {0, finite};
    if (compareCantor(ordinal.terms[0].exponent, makeNatural(1)) == 0)
      return {ordinal.terms[0].coefficient, finite};
    std::lock_guard lock(mutex);
    auto [entry, isNew] =
        numbers.try_emplace(std::move(ordinal), limits.size());
    if (isNew)
      limits.push_back(&entry->first);
    return {-1 - entry->second, finite};
  }

  Cantor unpack(PackedOrdinal packed) {
    std::lock_guard lock(mutex);
    if (packed.finite < 0 || packed.limit < -int64_t(limits.size()))
      throw Refusal{"this is not an ordinal"};
    return addCantor(packed.limit < 0 ? *limits[-1 - packed.limit]
                                      : makeTerm(makeNatural(1), packed.limit),
                     makeNatural(packed.finite));
  }

private:
  struct Precedes {
    bool operator()(const Cantor &a, const Cantor &b) const {
      return compareCantor(a, b) < 0;
    }
  };

  std::mutex mutex;
  std::map<Cantor, int64_t, Precedes> numbers;
  std::vector<const Cantor *> limits;
};

Cantor applyOrdinalOp(OrdinalOp op, const Cantor &a, const Cantor &b) {
  switch (op) {
  case OrdinalOp::Add:
    return addCantor(a, b);
  case OrdinalOp::Subtract:
    if (compareCantor(a, b) < 0)
      throw Refusal{"cannot subtract " + formatCantor(b) + " from " +
                    formatCantor(a) + ", which is less"};
    return subtractCantor(a, b);
  case OrdinalOp::Multiply:
    return multiplyCantor(a, b);
  case OrdinalOp::Divide:
  case OrdinalOp::Modulo:
    if (b.isZero())
      throw Refusal{"division by zero"};
    return op == OrdinalOp::Divide ? divideCantor(a, b).first
                                   : divideCantor(a, b).second;
  case OrdinalOp::Power:
    return raiseCantor(a, b);
  default:
    return makeNatural((compareCantor(a, b) >= 0) + (compareCantor(a, b) > 0));
  }
}

} // namespace

Expected<int64_t> remora::runtime::computeOrdinal(int64_t request,
                                                  PackedOrdinal left,
                                                  PackedOrdinal right) try {
  LimitTable &table = LimitTable::get();
  PackedOrdinal result = table.pack(checkSize(applyOrdinalOp(
      OrdinalOp(request / 2), table.unpack(left), table.unpack(right))));
  return request % 2 ? result.finite : result.limit;
} catch (const Refusal &refusal) {
  return Error{"", refusal.message};
} catch (const std::bad_alloc &) {
  return Error{"", "out of memory"};
}

bool remora::runtime::holdsOrdinals(const Value &value) {
  return std::ranges::equal(value.fieldNames,
                            std::array{limitField, finiteField}) &&
         std::ranges::all_of(value.children, [&](const Value &part) {
           return part.kind == Value::Kind::Base && part.atom == Atom::Int &&
                  part.shape == value.shape;
         });
}

PackedOrdinal remora::runtime::getOrdinal(const Value &array,
                                          int64_t position) {
  return {getAtoms<int64_t>(array.children[0])[position],
          getAtoms<int64_t>(array.children[1])[position]};
}

std::string remora::runtime::formatOrdinal(PackedOrdinal ordinal) try {
  return formatCantor(LimitTable::get().unpack(ordinal));
} catch (const Refusal &) {
  return "#<not an ordinal>";
}

int64_t remoraRtOrdinal(RemoraRtContext *context, int64_t request,
                        int64_t leftLimit, int64_t leftFinite,
                        int64_t rightLimit, int64_t rightFinite,
                        const char *site) {
  Expected<int64_t> part = computeOrdinal(request, {leftLimit, leftFinite},
                                          {rightLimit, rightFinite});
  if (!part)
    failCall(context, site, part.getError().message);
  return part ? *part : 0;
}
