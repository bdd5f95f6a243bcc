//===- ScalarPrimitives.cpp - Primitives on atoms -------------------------===//

#include "Arithmetic.h"
#include "MapAtoms.h"
#include <utility>

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

namespace {
/// Maps primitives over operands of one shape.
struct Elementwise {
  Machine &machine;
  Arguments operands;

  Result apply(PrimitiveId id) const;
  LogicalResult checkDomain(PrimitiveId id) const;
  Result select() const;

  /// `function` need only compile for the atoms in `domain` that are C++'s own
  /// numbers.
  template <AtomSet domain, typename Function>
  Result map(Function function) const {
    return visitBaseKind(operands[0].getKind(), [&]<typename T>() -> Result {
      if constexpr (std::is_arithmetic_v<T> &&
                    domain.includes(AtomSet::of(Atom(getKind<T>()))))
        return mapAtoms<T>(machine, operands, function);
      llvm_unreachable("rule T-Op does not allow these atoms");
    });
  }

  /// Single precision goes through double, so that it is rounded correctly.
  Result mapMath(double (*function)(double)) const {
    return map<atoms::floats>([=]<typename T>(T a) { return T(function(a)); });
  }

  /// The C library's `double` versions of these can be 4 ulp out.
  Result mapLongMath(long double (*function)(long double)) const {
    return map<atoms::floats>(
        [=]<typename T>(T a) { return T(double(function(double(a)))); });
  }

  /// `map` visits the atoms in order, which gives the middle operand's.
  Result fuseMultiplyAdd() const {
    size_t position = 0;
    return map<atoms::floats>([&]<typename T>(T a, T c) {
      using Computed = std::conditional_t<sizeof(T) == 8, double, float>;
      T b = operands[1].getAtoms<T>()[position++];
      return T(std::fma(Computed(a), Computed(b), Computed(c)));
    });
  }

  template <typename To>
  Result convertTo() const {
    return visitBaseKind(operands[0].getKind(), [&]<typename From>() {
      return mapAtoms<From>(machine, operands,
                            [](From a) { return arithmetic::convert<To>(a); });
    });
  }
};
} // namespace

Result Elementwise::apply(PrimitiveId id) const {
  using enum PrimitiveId;
  using namespace atoms;
  switch (id) {
  case Add:
    return map<numbers>([](auto a, auto b) { return arithmetic::add(a, b); });
  case Subtract:
    return map<numbers>(
        [](auto a, auto b) { return arithmetic::subtract(a, b); });
  case Multiply:
    return map<numbers>(
        [](auto a, auto b) { return arithmetic::multiply(a, b); });
  case Divide:
    return map<floats>(std::divides());
  case FloorDivide:
    return map<numbers>(
        [](auto a, auto b) { return arithmetic::floorDivide(a, b); });
  case Modulo:
    return map<numbers>(
        [](auto a, auto b) { return arithmetic::modulo(a, b); });
  case Power:
    return map<numbers>([](auto a, auto b) { return arithmetic::power(a, b); });
  case Min:
    return map<numbers>([](auto a, auto b) { return arithmetic::min(a, b); });
  case Max:
    return map<numbers>([](auto a, auto b) { return arithmetic::max(a, b); });
  case Atan2:
    return map<floats>([]<typename T>(T y, T x) {
      return T(std::atan2(double(y), double(x)));
    });
  case Equal:
    return map<bases>(std::equal_to());
  case NotEqual:
    return map<bases>(std::not_equal_to());
  case Less:
    return map<bases>(std::less());
  case LessEqual:
    return map<bases>(std::less_equal());
  case Greater:
    return map<bases>(std::greater());
  case GreaterEqual:
    return map<bases>(std::greater_equal());
  case Negate:
    return map<numbers>([](auto a) { return arithmetic::negate(a); });
  case Abs:
    return map<numbers>([](auto a) { return arithmetic::abs(a); });
  case Signum:
    return map<numbers>([](auto a) { return arithmetic::signum(a); });
  case Sqrt:
    return mapMath(std::sqrt);
  case Exp:
    return mapMath(std::exp);
  case Log:
    return mapMath(std::log);
  case Sin:
    return mapMath(std::sin);
  case Cos:
    return mapMath(std::cos);
  case Tan:
    return mapMath(std::tan);
  case Tanh:
    return mapMath(std::tanh);
  case Erf:
    return mapMath(std::erf);
  case Asin:
    return mapLongMath(std::asin);
  case Acos:
    return mapLongMath(std::acos);
  case Atan:
    return mapLongMath(std::atan);
  case Sinh:
    return mapLongMath(std::sinh);
  case Cosh:
    return mapLongMath(std::cosh);
  case Asinh:
    return mapLongMath(std::asinh);
  case Acosh:
    return mapLongMath(std::acosh);
  case Atanh:
    return mapLongMath(std::atanh);
  case Exp2:
    return mapLongMath(std::exp2);
  case Expm1:
    return mapLongMath(std::expm1);
  case Log2:
    return mapLongMath(std::log2);
  case Log10:
    return mapLongMath(std::log10);
  case Log1p:
    return mapLongMath(std::log1p);
  case Cbrt:
    return mapLongMath(std::cbrt);
  case Erfc:
    return mapLongMath(std::erfc);
  case Lgamma:
    // `std::lgamma` writes a global variable.
    return mapLongMath([](long double x) {
      int sign = 0;
      return lgammal_r(x, &sign);
    });
  case Hypot:
    return map<floats>([]<typename T>(T a, T b) {
      return T(std::hypot(double(a), double(b)));
    });
  case CopySign:
    return map<floats>([]<typename T>(T a, T b) {
      return T(std::copysign(double(a), double(b)));
    });
  case Fma:
    return fuseMultiplyAdd();
  case Widen:
  case Narrow:
    return operands.front();
  case Floor:
    return mapMath(std::floor);
  case Ceiling:
    return mapMath(std::ceil);
  case Round:
    return mapMath(std::nearbyint);
  case And:
    return map<booleans>(std::logical_and());
  case Or:
    return map<booleans>(std::logical_or());
  case Not:
    return map<booleans>(std::logical_not());
  case BitAnd:
    return map<integers>([]<typename T>(T a, T b) { return T(a & b); });
  case BitOr:
    return map<integers>([]<typename T>(T a, T b) { return T(a | b); });
  case BitXor:
    return map<integers>([]<typename T>(T a, T b) { return T(a ^ b); });
  case BitNot:
    return map<integers>([]<typename T>(T a) { return T(~a); });
  case BitCount:
    return map<integers>([](auto a) { return arithmetic::countBits(a); });
  case ShiftLeft:
    return map<integers>(
        [](auto a, auto b) { return arithmetic::shiftLeft(a, b); });
  case ShiftRight:
    return map<integers>(
        [](auto a, auto b) { return arithmetic::shiftRight(a, b); });
  case MakeComplex:
    return applyComplexPrimitive(machine, id, operands);
  case RealPart:
  case Conjugate:
    return operands[0];
  case ImaginaryPart:
    return map<numbers>([]<typename T>(T) { return T(); });
  case Phase:
    return mapMath([](double x) { return std::atan2(0.0, x); });
#define CONVERSION(ID, ...) case ID:
#include "remora/Dialect/Remora/IR/Primitives.def"
    return visitAtom(*getPrimitive(id).target,
                     [&]<typename To>(To) { return convertTo<To>(); });
  case ToChar:
    return convertTo<char32_t>();
  case Select:
    return select();
#define ARRAY(ID, ...) case ID:
#include "remora/Dialect/Remora/IR/Primitives.def"
    break;
  }
  llvm_unreachable("not a scalar primitive");
}

/// Why the primitive is not defined on the integer that is its last operand.
template <arithmetic::Integer T>
static std::optional<std::string> findDomainError(PrimitiveId id, T last) {
  using enum PrimitiveId;
  if ((id == FloorDivide || id == Modulo) && last == 0)
    return "division by zero";
  if (id == Power && std::cmp_less(last, 0))
    return "negative exponent " + std::to_string(last) + " for an integer";
  if (id == ToChar && !arithmetic::isCodePoint(int64_t(last)))
    return std::to_string(last) + " is not a Unicode code point";
  return std::nullopt;
}

LogicalResult Elementwise::checkDomain(PrimitiveId id) const {
  using enum PrimitiveId;
  if (!llvm::is_contained({FloorDivide, Modulo, Power, ToChar}, id))
    return success();
  return visitBaseKind(
      operands[0].getKind(), [&]<typename T>() -> LogicalResult {
        if constexpr (arithmetic::Integer<T>)
          for (T last : operands.back().getAtoms<T>())
            if (std::optional<std::string> error = findDomainError(id, last))
              return machine.fail(*error);
        return success();
      });
}

Result Elementwise::select() const {
  const Array &ifTrue = operands[1], &ifFalse = operands[2];
  Result result = machine.allocate(ifTrue.getKind(), ifTrue.getShape());
  if (succeeded(result))
    visitKind(ifTrue.getKind(), [&]<typename T>() {
      for (auto [i, condition] : llvm::enumerate(operands[0].getAtoms<bool>()))
        result->getAtoms<T>()[i] =
            (condition ? ifTrue : ifFalse).getAtoms<T>()[i];
    });
  return result;
}

LogicalResult interpreter::widenShortFloats(Machine &machine,
                                            MutableArrayRef<Array> arrays) {
  for (Array &array : arrays) {
    if (array.empty())
      continue;
    Result wide = Elementwise{machine, array}.convertTo<float>();
    if (failed(wide))
      return failure();
    array = std::move(*wide);
  }
  return success();
}

/// Computes in F32, and rounds a result that is a float.
static Result applyToShortFloats(Machine &machine, PrimitiveId id,
                                 Arguments operands) {
  SmallVector<Array, 3> wide(operands);
  if (failed(widenShortFloats(machine, wide)))
    return failure();
  Result result = applyScalarPrimitive(machine, id, wide);
  if (failed(result) || result->getKind() != getKind(Atom::F32))
    return result;
  return applyScalarPrimitive(
      machine, getConversion(Atom(operands[0].getKind())).id, *result);
}

Result interpreter::applyScalarPrimitive(Machine &machine, PrimitiveId id,
                                         Arguments operands) {
  // The first operand of `select` is a Bool.
  if (auto atom = Atom(operands[0].getKind()); !getPrimitive(id).target) {
    if (isShortFloat(atom))
      return applyToShortFloats(machine, id, operands);
    if (isComplex(atom))
      return applyComplexPrimitive(machine, id, operands);
  }
  Elementwise elementwise{machine, operands};
  if (failed(elementwise.checkDomain(id)))
    return failure();
  return elementwise.apply(id);
}
