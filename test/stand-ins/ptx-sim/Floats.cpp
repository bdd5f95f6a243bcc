//===- Floats.cpp - Float arithmetic, conversions and comparisons ---------===//
//
// An `approx` instruction gives the correctly rounded result, which is one of
// the answers that the device may give.
//
//===----------------------------------------------------------------------===//

#include "Module.h"
#include <algorithm>
#include <bit>
#include <cfenv>
#include <cmath>

using namespace ptxsim;

static double toDouble(ScalarType type, uint64_t bits, bool flushes = false) {
  double value = type.bits == 32 ? std::bit_cast<float>(uint32_t(bits))
                                 : std::bit_cast<double>(bits);
  bool isTiny =
      type.bits == 32 && std::fabs(value) < std::numeric_limits<float>::min();
  return flushes && isTiny ? std::copysign(0.0, value) : value;
}

static uint64_t fromDouble(ScalarType type, double value) {
  return type.bits == 32 ? std::bit_cast<uint32_t>(float(value))
                         : std::bit_cast<uint64_t>(value);
}

/// Applies the rounding mode, `.ftz` and `.sat` of `modifiers` to a float
/// result.
static Evaluator withRounding(Modifiers &modifiers, ScalarType type,
                              bool flushes, Evaluator exact) {
  if (int mode = modifiers.takeOneOf({"rn", "rz", "rm", "rp"}); mode > 0)
    exact = [inner = exact,
             mode = std::array{FE_TOWARDZERO, FE_DOWNWARD,
                               FE_UPWARD}[mode - 1]](const Sources &in) {
      std::fesetround(mode);
      uint64_t result = inner(in);
      std::fesetround(FE_TONEAREST);
      return result;
    };
  bool saturates = modifiers.take("sat");
  if (!saturates && !flushes)
    return exact;
  return [=](const Sources &in) {
    double value = toDouble(type, exact(in), flushes);
    return fromDouble(type, !saturates  ? value
                            : value > 0 ? std::min(value, 1.0)
                                        : 0.0);
  };
}

template <typename Float>
static Evaluator decodeOperation(Modifiers &modifiers, ScalarType type,
                                 bool flushes) {
  auto lift = [=](auto operation) -> Evaluator {
    return [=](const Sources &in) {
      return fromDouble(type,
                        Float(operation(Float(toDouble(type, in.a, flushes)),
                                        Float(toDouble(type, in.b, flushes)),
                                        Float(toDouble(type, in.c, flushes)))));
    };
  };
  const std::string &opcode = modifiers.opcode;
  modifiers.takeOneOf({"approx", "full"});
  if (opcode == "add")
    return lift([](Float a, Float b, Float) { return a + b; });
  if (opcode == "sub")
    return lift([](Float a, Float b, Float) { return a - b; });
  if (opcode == "mul")
    return lift([](Float a, Float b, Float) { return a * b; });
  if (opcode == "div")
    return lift([](Float a, Float b, Float) { return a / b; });
  if (opcode == "fma" || opcode == "mad")
    return lift([](Float a, Float b, Float c) { return std::fma(a, b, c); });
  if (opcode == "copysign")
    return lift([](Float a, Float b, Float) { return std::copysign(b, a); });
  if (opcode == "min" || opcode == "max")
    return lift([wantsLess = opcode == "min",
                 keepsNaN = modifiers.take("NaN")](Float a, Float b, Float) {
      if (std::isnan(a) || std::isnan(b))
        return std::isnan(a) == keepsNaN ? a : b;
      return (a == b ? std::signbit(a) : a < b) == wantsLess ? a : b;
    });
  static const std::map<std::string, double (*)(double)> unary = {
      {"neg", [](double x) { return -x; }},
      {"abs", std::fabs},
      {"rcp", [](double x) { return 1 / x; }},
      {"sqrt", std::sqrt},
      {"rsqrt", [](double x) { return 1 / std::sqrt(x); }},
      {"ex2", std::exp2},
      {"lg2", std::log2},
      {"sin", std::sin},
      {"cos", std::cos},
      {"tanh", std::tanh}};
  auto found = unary.find(opcode);
  if (found == unary.end())
    return nullptr;
  return lift([function = found->second](Float a, Float, Float) {
    return function(a);
  });
}

Evaluator ptxsim::decodeFloat(Modifiers &modifiers, ScalarType type) {
  if (modifiers.opcode == "testp") {
    int test =
        modifiers.takeOneOf({"finite", "infinite", "number", "notanumber"});
    return [=](const Sources &in) {
      double x = toDouble(type, in.a);
      return uint64_t(std::array{std::isfinite(x), std::isinf(x),
                                 !std::isnan(x), std::isnan(x)}
                          .at(test));
    };
  }
  bool flushes = modifiers.take("ftz");
  Evaluator exact = type.bits == 32
                        ? decodeOperation<float>(modifiers, type, flushes)
                        : decodeOperation<double>(modifiers, type, flushes);
  return exact ? withRounding(modifiers, type, flushes, exact) : nullptr;
}

static uint64_t saturate(ScalarType to, ScalarType from, double value) {
  bool isSigned = to.kind == 's';
  unsigned magnitudeBits = to.bits - isSigned;
  if (std::isnan(value))
    return from.bits == 64 || to.bits == 64
               ? to.extend(uint64_t(1) << (to.bits - 1))
               : 0;
  double bound = std::ldexp(1.0, magnitudeBits);
  if (value >= bound)
    return ~uint64_t(0) >> (64 - magnitudeBits);
  return isSigned ? uint64_t(int64_t(std::max(value, -bound)))
                  : uint64_t(std::max(value, 0.0));
}

Evaluator ptxsim::decodeConversion(Modifiers &modifiers) {
  ScalarType to = modifiers.takeType(), from = modifiers.takeType();
  if (!from.bits)
    return nullptr;
  bool flushes = modifiers.take("ftz");
  if (from.kind != 'f' && to.kind != 'f')
    return [=](const Sources &in) { return to.extend(from.extend(in.a)); };
  if (from.kind != 'f')
    return withRounding(modifiers, to, flushes, [=](const Sources &in) {
      uint64_t value = from.extend(in.a);
      if (to.bits == 32)
        return fromDouble(to, from.kind == 's' ? float(int64_t(value))
                                               : float(value));
      return fromDouble(to, from.kind == 's' ? double(int64_t(value))
                                             : double(value));
    });

  static constexpr double (*roundings[])(double) = {[](double x) { return x; },
                                                    std::nearbyint, std::trunc,
                                                    std::floor, std::ceil};
  auto *round =
      roundings[1 + modifiers.takeOneOf({"rni", "rzi", "rmi", "rpi"})];
  if (to.kind != 'f')
    return [=](const Sources &in) {
      return saturate(to, from, round(toDouble(from, in.a, flushes)));
    };
  return withRounding(modifiers, to, flushes, [=](const Sources &in) {
    return fromDouble(to, round(toDouble(from, in.a, flushes)));
  });
}

Evaluator ptxsim::decodeComparison(Modifiers &modifiers) {
  enum Outcome { Less = 1, Equal = 2, Greater = 4, Unordered = 8 };
  static constexpr std::pair<const char *, int> tests[] = {
      {"eq", Equal},      {"ne", Less | Greater},
      {"lt", Less},       {"le", Less | Equal},
      {"gt", Greater},    {"ge", Greater | Equal},
      {"lo", Less},       {"ls", Less | Equal},
      {"hi", Greater},    {"hs", Greater | Equal},
      {"nan", Unordered}, {"num", Less | Equal | Greater}};
  ScalarType type = modifiers.takeType();
  int accepted = 0;
  for (auto [name, outcomes] : tests) {
    if (modifiers.take(name))
      accepted = outcomes;
    else if (type.kind == 'f' && modifiers.take(name + std::string("u")))
      accepted = outcomes | Unordered;
  }
  if (!accepted || !type.bits)
    return nullptr;
  return [=, flushes = modifiers.take("ftz")](const Sources &in) {
    auto compare = [](auto a, auto b) {
      return a < b ? Less : a == b ? Equal : a > b ? Greater : Unordered;
    };
    uint64_t a = type.extend(in.a), b = type.extend(in.b);
    int outcome = type.kind == 'f'   ? compare(toDouble(type, a, flushes),
                                               toDouble(type, b, flushes))
                  : type.kind == 's' ? compare(int64_t(a), int64_t(b))
                                     : compare(a, b);
    return uint64_t((outcome & accepted) != 0);
  };
}
