//===- ComplexArithmetic.cpp - Functions of complexes, on reals -----------===//
//
// Nothing here overflows or underflows unless its result does. Branch cuts,
// signed zeros and infinities follow C's Annex G, as NumPy's do. Special cases
// are chosen by `select`, so that they cost no branch in a vector.
//
//===----------------------------------------------------------------------===//

#include "Builders.h"
#include "Complexes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include <numbers>

using namespace mlir;

namespace remora::erasure::pairs {
namespace {

/// A scalar of the program, with operators that write ops.
struct Scalar {
  ImplicitLocOpBuilder *builder;
  Value value;

  template <typename Op, typename... Others>
  Scalar apply(Others... others) const {
    return {builder, builder->createOrFold<Op>(value, others.value...)};
  }
  Scalar test(arith::CmpFPredicate predicate, Scalar other) const {
    return {builder, builder->createOrFold<arith::CmpFOp>(predicate, value,
                                                          other.value)};
  }
  /// A constant of this one's type, which is a float.
  Scalar of(double number) const {
    return {builder,
            arith::ConstantOp::create(
                *builder, builder->getFloatAttr(value.getType(), number))};
  }
  /// Every finite number of this type is below 2 to this power.
  int getRange() const { return value.getType().isF32() ? 128 : 1024; }
};

struct Pair {
  Scalar re, im;
};

using Test = arith::CmpFPredicate;

Scalar operator+(Scalar a, Scalar b) { return a.apply<arith::AddFOp>(b); }
Scalar operator-(Scalar a, Scalar b) { return a.apply<arith::SubFOp>(b); }
Scalar operator*(Scalar a, Scalar b) { return a.apply<arith::MulFOp>(b); }
Scalar operator*(Scalar a, double b) { return a * a.of(b); }
Scalar operator/(Scalar a, Scalar b) { return a.apply<arith::DivFOp>(b); }
Scalar operator-(Scalar a) { return a.apply<arith::NegFOp>(); }
Scalar operator&(Scalar a, Scalar b) { return a.apply<arith::AndIOp>(b); }
Scalar operator|(Scalar a, Scalar b) { return a.apply<arith::OrIOp>(b); }
Scalar operator<(Scalar a, double b) { return a.test(Test::OLT, a.of(b)); }
Scalar operator>(Scalar a, double b) { return a.test(Test::OGT, a.of(b)); }
Scalar isEqual(Scalar a, Scalar b) { return a.test(Test::OEQ, b); }
Scalar isZero(Scalar a) { return isEqual(a, a.of(0)); }
Scalar isNan(Scalar a) { return a.test(Test::UNO, a); }
Scalar abs(Scalar a) { return a.apply<math::AbsFOp>(); }
Scalar isInfinite(Scalar a) { return isEqual(abs(a), a.of(INFINITY)); }
Scalar isInfinite(Pair z) { return isInfinite(z.re) | isInfinite(z.im); }
Scalar isZero(Pair z) { return isZero(z.re) & isZero(z.im); }
Scalar copySign(Scalar size, Scalar sign) {
  return size.apply<math::CopySignOp>(sign);
}
Scalar choose(Scalar condition, Scalar a, Scalar b) {
  return condition.apply<arith::SelectOp>(a, b);
}
Scalar choose(Scalar condition, double a, Scalar b) {
  return choose(condition, b.of(a), b);
}
Pair choose(Scalar condition, Pair a, Pair b) {
  return {choose(condition, a.re, b.re), choose(condition, a.im, b.im)};
}
Pair operator*(Pair z, Scalar factor) { return {z.re * factor, z.im * factor}; }

/// a * b + c * d. Written as a difference it does not fuse, so products commute
/// and `(* z (conj z))` is real.
Scalar addProducts(Scalar a, Scalar b, Scalar c, Scalar d) {
  return a * b - (-c) * d;
}
Scalar getNorm(Pair z) { return addProducts(z.re, z.re, z.im, z.im); }

Pair operator*(Pair z, Pair w) {
  return {z.re * w.re - z.im * w.im, addProducts(z.re, w.im, z.im, w.re)};
}

/// A power of 2 that brings a complex to where its parts can be squared.
class Scale {
public:
  explicit Scale(Pair z)
      : one(z.re.of(1)), step(3 * one.getRange() / 4),
        limit(std::ldexp(1, one.getRange() / 2 - 4)),
        isLarge((abs(z.re) > limit) | (abs(z.im) > limit)),
        isSmall((abs(z.re) < 1 / limit) & (abs(z.im) < 1 / limit)) {}

  Scalar getPower(double exponent) const {
    return choose(isLarge, std::exp2(-step * exponent),
                  choose(isSmall, std::exp2(step * exponent), one));
  }
  Scalar getLogarithm() const {
    double logarithm = step * std::numbers::ln2;
    return choose(isLarge, -logarithm, choose(isSmall, logarithm, one.of(0)));
  }

private:
  Scalar one;
  int step;
  double limit;
  Scalar isLarge, isSmall;
};

Scalar getLength(Pair z) {
  return choose(isInfinite(z), INFINITY, getNorm(z).apply<math::SqrtOp>());
}

Scalar abs(Pair z) {
  Scale scale(z);
  return getLength(z * scale.getPower(1)) * scale.getPower(-1);
}

Scalar getPhase(Pair z) { return z.im.apply<math::Atan2Op>(z.re); }

/// The textbook formula, which is exact on small integers, between scalings.
Pair operator/(Pair z, Pair w) {
  Scale above(z), below(w);
  Scalar vanishes = isInfinite(w), up = above.getPower(1),
         down = below.getPower(1);
  auto getDirection = [](Scalar part) {
    return copySign(choose(isInfinite(part), 1, part.of(0)), part);
  };
  Scalar isReal = isZero(w.im);
  z = z * up;
  w = choose(vanishes, {getDirection(w.re), getDirection(w.im)}, w * down);
  Pair dividend = choose(isReal, z, z * Pair{w.re, -w.im});
  Scalar divisor = choose(isReal, choose(isZero(w.re), 0, w.re), getNorm(w));
  // Scalings that do not cancel go the same way, so neither overshoots.
  Scalar cancels = isEqual(up, down);
  return Pair{dividend.re / divisor, dividend.im / divisor} *
         choose(vanishes, 0, choose(cancels, 1, down)) *
         choose(cancels, 1, above.getPower(-1));
}

Pair sqrt(Pair z) {
  Scale scale(z);
  Pair scaled = z * scale.getPower(1);
  Scalar mean = (abs(scaled.re) + getLength(scaled)) * 0.5;
  Scalar greater = mean.apply<math::SqrtOp>() * scale.getPower(-0.5);
  Scalar lesser = choose(isZero(greater), 0, abs(z.im) / (greater * 2));
  Pair root = choose(z.re < 0, Pair{lesser, greater}, Pair{greater, lesser});
  return choose(isInfinite(z.im), Pair{abs(z.im), z.im},
                Pair{root.re, copySign(root.im, z.im)});
}

Pair log(Pair z) {
  Scale scale(z);
  Scalar norm = getNorm(z * scale.getPower(1)), one = norm.of(1);
  // Near the unit circle, the norm has lost the digits of its distance from 1.
  Scalar isWide = abs(z.re).test(Test::OGT, abs(z.im));
  Scalar greater = choose(isWide, z.re, z.im),
         lesser = choose(isWide, z.im, z.re);
  Scalar excess = addProducts(greater - one, greater + one, lesser, lesser);
  Scalar isNear = abs(excess) < 0.5;
  norm = choose(isNear, one + excess, norm);
  Scalar lost = choose(isNear, (excess - (norm - one)) / norm, one.of(0));
  Scalar real = (norm.apply<math::LogOp>() + lost) * 0.5 - scale.getLogarithm();
  return {choose(isInfinite(z), INFINITY, real), getPhase(z)};
}

/// e to a power, as two factors, since a sine may bring it back into range.
struct Exponential {
  explicit Exponential(Scalar x)
      : isSplit(x > (x.getRange() - 1) * std::numbers::ln2),
        first(choose(isSplit, x * 0.5, x).apply<math::ExpOp>()),
        second(choose(isSplit, first, x.of(1))) {}

  Scalar isSplit, first, second;
};

/// wave * size * rest, where `wave` is a sine or a cosine. A zero wins over an
/// infinity or a NaN.
Scalar scaleWave(Scalar wave, Scalar size, Scalar rest) {
  Scalar product = choose(isZero(size) & isNan(wave), size, wave * size * rest);
  return choose(isZero(wave), wave * copySign(wave.of(1), size), product);
}

Pair exp(Pair z) {
  Exponential size(z.re);
  Scalar cosine = z.im.apply<math::CosOp>(), sine = z.im.apply<math::SinOp>();
  Pair result = {scaleWave(cosine, size.first, size.second),
                 scaleWave(sine, size.first, size.second)};
  // With no angle, all that can be known is a size of exactly 0 or infinity.
  Scalar nan = z.re.of(NAN), length = choose(isInfinite(z.re), size.first, nan);
  return choose(isNan(cosine), {length, choose(isZero(length), length, nan)},
                result);
}

/// even * cosh(y) + i * odd * sinh(y)
Pair scaleHyperbolically(Scalar even, Scalar odd, Scalar y) {
  Exponential size(abs(y));
  Scalar cosh = (size.first + y.of(1) / size.first) * 0.5;
  // Unlike a difference of exponentials, this is accurate near 0.
  Scalar sinh = y.apply<math::TanhOp>() * cosh;
  return {scaleWave(even, cosh, size.second),
          scaleWave(odd, sinh, size.second)};
}

Pair sin(Pair z) {
  Scalar sine = z.re.apply<math::SinOp>();
  Pair result = scaleHyperbolically(sine, z.re.apply<math::CosOp>(), z.im);
  return {result.re, choose(isInfinite(z.im) & isNan(sine), z.im, result.im)};
}

Pair cos(Pair z) {
  Scalar sine = z.re.apply<math::SinOp>();
  Pair result = scaleHyperbolically(z.re.apply<math::CosOp>(), -sine, z.im);
  return {choose(isInfinite(z.im) & isNan(sine), INFINITY, result.re),
          result.im};
}

Pair branch(Scalar condition, Type part, function_ref<Pair(bool)> compute) {
  Values parts = createIf(*condition.builder, condition.value, {part, part},
                          [&](bool isTrue) {
                            Pair z = compute(isTrue);
                            return Values{z.re.value, z.im.value};
                          });
  return {{condition.builder, parts[0]}, {condition.builder, parts[1]}};
}

/// By repeated squaring. For a constant `count`, only the products that it
/// needs are left.
Pair multiplyRepeatedly(Pair base, Scalar count) {
  Pair product = base;
  Scalar left = count;
  for (unsigned bit = 1; bit < multipliedPowersLimit; bit *= 2) {
    Scalar half = (left * 0.5).apply<math::FloorOp>();
    Scalar isOdd = left.test(Test::ONE, half * 2);
    Scalar isFirst = isEqual(left * bit, count);
    product = choose(isOdd, choose(isFirst, base, product * base), product);
    base = base * base;
    left = half;
  }
  return product;
}

Pair power(Pair z, Pair w) {
  Type part = z.re.value.getType();
  Pair one = {z.re.of(1), z.re.of(0)};
  Scalar isMultiplied = isZero(w.im) & (abs(w.re) < multipliedPowersLimit) &
                        isEqual(w.re, w.re.apply<math::FloorOp>());
  Pair result = branch(isMultiplied, part, [&](bool multiplies) {
    if (!multiplies)
      return exp(w * log(z));
    Pair product = multiplyRepeatedly(z, abs(w.re));
    return branch(w.re < 0, part, [&](bool inverts) {
      return inverts ? one / product : product;
    });
  });
  Scalar ofZero = choose(w.re > 0, 0, z.re.of(NAN));
  return choose(isZero(w), one, choose(isZero(z), {ofZero, ofZero}, result));
}

Values getValues(Pair z) { return {z.re.value, z.im.value}; }

Values apply(PrimitiveId id, Pair z, Pair w) {
  using enum PrimitiveId;
  switch (id) {
  case MakeComplex:
    return getValues(z);
  case RealPart:
    return {z.re.value};
  case ImaginaryPart:
    return {z.im.value};
  case Abs:
    return {abs(z).value};
  case Phase:
    return {getPhase(z).value};
  case Conjugate:
    return getValues({z.re, -z.im});
  case Negate:
    return getValues({-z.re, -z.im});
  case Add:
    return getValues({z.re + w.re, z.im + w.im});
  case Subtract:
    return getValues({z.re - w.re, z.im - w.im});
  case Multiply:
    return getValues(z * w);
  case Divide:
    return getValues(z / w);
  case Power:
    return getValues(power(z, w));
  case Equal:
    return {(isEqual(z.re, w.re) & isEqual(z.im, w.im)).value};
  case NotEqual:
    return {(z.re.test(Test::UNE, w.re) | z.im.test(Test::UNE, w.im)).value};
  case Sqrt:
    return getValues(sqrt(z));
  case Exp:
    return getValues(exp(z));
  case Log:
    return getValues(log(z));
  case Sin:
    return getValues(sin(z));
  case Cos:
    return getValues(cos(z));
  default:
    llvm_unreachable("the primitive is not defined on complexes");
  }
}

} // namespace
} // namespace remora::erasure::pairs

remora::erasure::Values
remora::erasure::applyToComplexes(ImplicitLocOpBuilder &builder, PrimitiveId id,
                                  ValueRange parts) {
  auto getPair = [&](ValueRange two) {
    return pairs::Pair{{&builder, two[0]}, {&builder, two[1]}};
  };
  return pairs::apply(id, getPair(parts), getPair(parts.take_back(2)));
}
