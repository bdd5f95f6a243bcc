//===- ScalarPrimitives.cpp - Primitives on atoms -------------------------===//

#include "Arithmetic.h"
#include "Evaluator.h"

using namespace mlir;
using namespace remora;
using namespace remora::interpreter;

namespace {
/// Maps primitives over operands of one shape whose atoms are T.
template <typename T>
struct Elementwise {
  Machine &machine;
  Arguments operands;

  template <typename Function>
  Result map(Function function) const {
    constexpr bool isUnary = std::invocable<Function, T>;
    const T *a = operands.front().getAtoms<T>().data(),
            *b = operands.back().getAtoms<T>().data();
    auto compute = [&](size_t i) {
      if constexpr (isUnary)
        return function(a[i]);
      else
        return function(a[i], b[i]);
    };
    using Atom = decltype(compute(0));
    Result result = machine.allocate(getKind<Atom>(), operands[0].getShape());
    if (succeeded(result))
      for (auto [i, atom] : llvm::enumerate(result->getAtoms<Atom>()))
        atom = compute(i);
    return result;
  }

  /// Single precision goes through double, so that it is rounded correctly.
  Result mapMath(double (*function)(double)) const {
    return map([=](T a) { return T(function(a)); });
  }

  Result onBases(PrimitiveId id) const;
  Result onNumbers(PrimitiveId id) const;
  Result onIntegers(PrimitiveId id) const;
  Result onFloats(PrimitiveId id) const;
  Result onBooleans(PrimitiveId id) const;
  LogicalResult checkDomain(PrimitiveId id) const;
};
} // namespace

template <typename T>
Result Elementwise<T>::onBases(PrimitiveId id) const {
  using enum PrimitiveId;
  switch (id) {
  case Equal:
    return map(std::equal_to<T>());
  case NotEqual:
    return map(std::not_equal_to<T>());
  case Less:
    return map(std::less<T>());
  case LessEqual:
    return map(std::less_equal<T>());
  case Greater:
    return map(std::greater<T>());
  case GreaterEqual:
    return map(std::greater_equal<T>());
  case ToInt:
    return map(arithmetic::convert<int64_t, T>);
  case ToI32:
    return map(arithmetic::convert<int32_t, T>);
  case ToU8:
    return map(arithmetic::convert<uint8_t, T>);
  case ToFloat:
    return map(arithmetic::convert<double, T>);
  case ToF32:
    return map(arithmetic::convert<float, T>);
  default:
    if constexpr (arithmetic::Integer<T> || arithmetic::Float<T>)
      return onNumbers(id);
    else if constexpr (std::same_as<T, bool>)
      return onBooleans(id);
    llvm_unreachable("rule T-Op allows nothing else on characters");
  }
}

template <typename T>
Result Elementwise<T>::onNumbers(PrimitiveId id) const {
  if constexpr (arithmetic::Integer<T>)
    if (failed(checkDomain(id)))
      return failure();
  using enum PrimitiveId;
  switch (id) {
  case Add:
    return map(arithmetic::add<T>);
  case Subtract:
    return map(arithmetic::subtract<T>);
  case Multiply:
    return map(arithmetic::multiply<T>);
  case FloorDivide:
    return map(arithmetic::floorDivide<T>);
  case Modulo:
    return map(arithmetic::modulo<T>);
  case Power:
    return map(arithmetic::power<T>);
  case Min:
    return map(arithmetic::min<T>);
  case Max:
    return map(arithmetic::max<T>);
  case Negate:
    return map(arithmetic::negate<T>);
  case Abs:
    return map(arithmetic::abs<T>);
  case Signum:
    return map(arithmetic::signum<T>);
  default:
    if constexpr (arithmetic::Integer<T>)
      return onIntegers(id);
    else
      return onFloats(id);
  }
}

template <typename T>
LogicalResult Elementwise<T>::checkDomain(PrimitiveId id) const {
  using enum PrimitiveId;
  if (!llvm::is_contained({FloorDivide, Modulo, Power, ToChar}, id))
    return success();
  for (int64_t last : operands.back().getAtoms<T>()) {
    if ((id == FloorDivide || id == Modulo) && last == 0)
      return machine.fail("division by zero");
    if (id == Power && last < 0)
      return machine.fail("negative exponent " + Twine(last) +
                          " for an integer");
    if (id == ToChar && !arithmetic::isCodePoint(last))
      return machine.fail(Twine(last) + " is not a Unicode code point");
  }
  return success();
}

template <typename T>
Result Elementwise<T>::onIntegers(PrimitiveId id) const {
  using enum PrimitiveId;
  switch (id) {
  case BitAnd:
    return map(std::bit_and<T>());
  case BitOr:
    return map(std::bit_or<T>());
  case BitXor:
    return map(std::bit_xor<T>());
  case BitNot:
    return map(std::bit_not<T>());
  case BitCount:
    return map(arithmetic::countBits<T>);
  case ShiftLeft:
    return map(arithmetic::shiftLeft<T>);
  case ShiftRight:
    return map(arithmetic::shiftRight<T>);
  case ToChar:
    return map(arithmetic::convert<char32_t, T>);
  default:
    llvm_unreachable("rule T-Op allows nothing else on integers");
  }
}

template <typename T>
Result Elementwise<T>::onFloats(PrimitiveId id) const {
  using enum PrimitiveId;
  switch (id) {
  case Divide:
    return map(std::divides<T>());
  case Atan2:
    return map([](T y, T x) { return T(std::atan2(double(y), double(x))); });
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
  case Floor:
    return mapMath(std::floor);
  case Ceiling:
    return mapMath(std::ceil);
  case Round:
    return mapMath(std::nearbyint);
  default:
    llvm_unreachable("rule T-Op allows nothing else on floats");
  }
}

template <typename T>
Result Elementwise<T>::onBooleans(PrimitiveId id) const {
  if (id == PrimitiveId::And)
    return map(std::logical_and<T>());
  if (id == PrimitiveId::Or)
    return map(std::logical_or<T>());
  return map(std::logical_not<T>());
}

static Result selectAtoms(Machine &machine, const Array &conditions,
                          const Array &ifTrue, const Array &ifFalse) {
  Result result = machine.allocate(ifTrue.getKind(), ifTrue.getShape());
  if (succeeded(result))
    visitKind(ifTrue.getKind(), [&]<typename T>() {
      for (auto [i, condition] : llvm::enumerate(conditions.getAtoms<bool>()))
        result->getAtoms<T>()[i] =
            (condition ? ifTrue : ifFalse).getAtoms<T>()[i];
    });
  return result;
}

Result interpreter::applyScalarPrimitive(Machine &machine, PrimitiveId id,
                                         Arguments operands) {
  if (id == PrimitiveId::Select)
    return selectAtoms(machine, operands[0], operands[1], operands[2]);
  return visitBaseKind(operands[0].getKind(), [&]<typename T>() {
    return Elementwise<T>{machine, operands}.onBases(id);
  });
}
