//===- Scalars.cpp - Arithmetic -------------------------------------------===//
//
// No op written here gives poison or traps, whatever its operands are.
//
//===----------------------------------------------------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "remora/Codegen/Math/Formulas.h"
#include <cmath>

using namespace mlir;
using namespace remora;
using namespace remora::conversion;

namespace {
class ScalarConverter {
public:
  ScalarConverter(LocBuilder &builder, ScalarOp op)
      : builder(builder), op(op), a(op.getArguments().front()),
        b(op.getArguments().back()), atom(*findAtom(op.getAtom())),
        isFloat(remora::isFloat(atom)), isSigned(remora::isSigned(atom)) {}

  Value convert();

private:
  using IntTest = arith::CmpIPredicate;
  using FloatTest = arith::CmpFPredicate;

  template <typename OpT, typename... Args>
  Value make(Args... arguments) {
    return builder.createOrFold<OpT>(arguments...);
  }
  /// The op for the operands' kind of atom, applied to them.
  template <typename FloatOp, typename SignedOp, typename UnsignedOp = SignedOp>
  Value makeBinary() {
    if (isFloat)
      return make<FloatOp>(a, b);
    return isSigned ? make<SignedOp>(a, b) : make<UnsignedOp>(a, b);
  }
  Value select(Value condition, Value ifTrue, Value ifFalse) {
    return make<arith::SelectOp>(condition, ifTrue, ifFalse);
  }
  Value test(IntTest predicate, Value left, Value right) {
    return make<arith::CmpIOp>(predicate, left, right);
  }
  Value test(FloatTest predicate, Value left, Value right) {
    return make<arith::CmpFOp>(predicate, left, right);
  }
  Value compare(FloatTest floats, IntTest ifSigned, IntTest ifUnsigned) {
    return isFloat ? test(floats, a, b)
                   : test(isSigned ? ifSigned : ifUnsigned, a, b);
  }
  Value integer(const APInt &value) {
    Type type = builder.getIntegerType(value.getBitWidth());
    return arith::ConstantOp::create(builder,
                                     builder.getIntegerAttr(type, value));
  }
  /// A constant of the operands' type.
  Value integer(int64_t value) {
    return integer(APInt(64, value).trunc(a.getType().getIntOrFloatBitWidth()));
  }
  Value real(double value) {
    return arith::ConstantOp::create(builder,
                                     builder.getFloatAttr(a.getType(), value));
  }
  void check(Value condition, StringRef message, ValueRange values = {}) {
    createCheck(builder, op.getLoc(), condition, message, values);
  }

  Value convertDivision(bool wantsQuotient);
  Value convertFloatModulo();
  Value convertPower();
  Value convertSignum();
  Value convertShift(bool isLeft);
  Value convertTo(Atom target);
  Value convertToChar();
  Value toInteger(Value value, IntegerType type);
  Value saturate(IntegerType type, bool toSigned);
  Value toFloat(FloatType type);

  LocBuilder &builder;
  ScalarOp op;
  /// The first and the last operand.
  Value a, b;
  Atom atom;
  bool isFloat, isSigned;
};
} // namespace

Value ScalarConverter::convertDivision(bool wantsQuotient) {
  Value zero = integer(0), one = integer(1);
  Value isNonZero = test(IntTest::ne, b, zero);
  check(isNonZero, "division by zero");
  Value divisor = select(isNonZero, b, one);
  if (!isSigned)
    return wantsQuotient ? make<arith::DivUIOp>(a, divisor)
                         : make<arith::RemUIOp>(a, divisor);
  // The least integer divided by -1 would trap.
  Value isMinusOne = test(IntTest::eq, b, integer(-1));
  divisor = select(isMinusOne, one, divisor);
  Value rest = make<arith::RemSIOp>(a, divisor);
  Value isNegative = test(IntTest::slt, divisor, zero);
  Value isAbove = test(IntTest::sgt, rest, zero);
  Value roundedUp = select(isNegative, isAbove, test(IntTest::slt, rest, zero));
  if (!wantsQuotient)
    return select(roundedUp, make<arith::AddIOp>(rest, divisor), rest);
  Value quotient = make<arith::DivSIOp>(a, divisor);
  quotient = select(roundedUp, make<arith::SubIOp>(quotient, one), quotient);
  return select(isMinusOne, make<arith::SubIOp>(zero, a), quotient);
}

Value ScalarConverter::convertFloatModulo() {
  Value zero = real(0), rest = make<arith::RemFOp>(a, b);
  Value isNegative = test(FloatTest::OLT, b, zero);
  Value isAbove = test(FloatTest::OGT, rest, zero);
  Value differs = select(isNegative, isAbove, test(FloatTest::OLT, rest, zero));
  return select(differs, make<arith::AddFOp>(rest, b), rest);
}

/// Integer powers, by repeated squaring.
Value ScalarConverter::convertPower() {
  Value zero = integer(0), one = integer(1);
  if (isSigned)
    check(test(IntTest::sge, b, zero), "negative exponent {0} for an integer",
          toInteger(b, builder.getI64Type()));
  if (APInt exponent; matchPattern(b, m_ConstantInt(&exponent))) {
    Value power = one;
    for (unsigned bit = exponent.getActiveBits(); bit--;) {
      power = make<arith::MulIOp>(power, power);
      if (exponent[bit])
        power = make<arith::MulIOp>(power, a);
    }
    return power;
  }

  // The state is the product so far, the current square and the bits left.
  Values initial = {one, a, b};
  auto goOn = [&](OpBuilder &, Location, ValueRange state) {
    scf::ConditionOp::create(builder, test(IntTest::ne, state[2], zero), state);
  };
  auto step = [&](OpBuilder &, Location, ValueRange state) {
    Value isOdd = test(IntTest::ne, make<arith::AndIOp>(state[2], one), zero);
    Value product = make<arith::MulIOp>(state[0], state[1]);
    scf::YieldOp::create(builder,
                         Values{select(isOdd, product, state[0]),
                                make<arith::MulIOp>(state[1], state[1]),
                                make<arith::ShRUIOp>(state[2], one)});
  };
  return scf::WhileOp::create(builder, ValueRange(initial).getTypes(), initial,
                              goOn, step)
      .getResult(0);
}

Value ScalarConverter::convertSignum() {
  if (isFloat) {
    Value isNonZero = test(FloatTest::ONE, a, real(0));
    return select(isNonZero, make<math::CopySignOp>(real(1), a), a);
  }
  if (!isSigned)
    return make<arith::MinUIOp>(a, integer(1));
  Value atMostOne = make<arith::MinSIOp>(a, integer(1));
  return make<arith::MaxSIOp>(atMostOne, integer(-1));
}

Value ScalarConverter::convertShift(bool isLeft) {
  Value most = integer(a.getType().getIntOrFloatBitWidth() - 1);
  Value count = make<arith::MinUIOp>(b, most);
  if (!isLeft && isSigned)
    return make<arith::ShRSIOp>(a, count);
  Value shifted =
      isLeft ? make<arith::ShLIOp>(a, count) : make<arith::ShRUIOp>(a, count);
  Value isInside = test(IntTest::ule, b, most);
  return select(isInside, shifted, integer(0));
}

Value ScalarConverter::toInteger(Value value, IntegerType type) {
  unsigned width = value.getType().getIntOrFloatBitWidth();
  if (width == type.getWidth())
    return value;
  if (width > type.getWidth())
    return make<arith::TruncIOp>(type, value);
  return isSigned ? make<arith::ExtSIOp>(type, value)
                  : make<arith::ExtUIOp>(type, value);
}

Value ScalarConverter::saturate(IntegerType type, bool toSigned) {
  unsigned width = type.getWidth();
  APInt least =
      toSigned ? APInt::getSignedMinValue(width) : APInt::getZero(width);
  // The lowest value and one past the highest are exact in either float type.
  double end = std::ldexp(1, int(width) - toSigned);
  Value isTooHigh = test(FloatTest::OGE, a, real(end));
  Value isTooLow = test(FloatTest::OLT, a, real(toSigned ? -end : 0));
  Value isNan = test(FloatTest::UNO, a, a);
  Value isOutside =
      make<arith::OrIOp>(make<arith::OrIOp>(isTooHigh, isTooLow), isNan);
  Value inside = select(isOutside, real(0), a);
  Value result = toSigned ? make<arith::FPToSIOp>(type, inside)
                          : make<arith::FPToUIOp>(type, inside);
  result = select(isTooLow, integer(least), result);
  return select(isTooHigh, integer(least - 1), result);
}

Value ScalarConverter::toFloat(FloatType type) {
  if (!isFloat)
    return isSigned ? make<arith::SIToFPOp>(type, a)
                    : make<arith::UIToFPOp>(type, a);
  if (a.getType() == type)
    return a;
  return type.getWidth() > getInfo(atom).bits ? make<arith::ExtFOp>(type, a)
                                              : make<arith::TruncFOp>(type, a);
}

Value ScalarConverter::convertTo(Atom target) {
  if (auto type = dyn_cast<FloatType>(op.getType()))
    return toFloat(type);
  auto type = cast<IntegerType>(op.getType());
  return isFloat ? saturate(type, remora::isSigned(target))
                 : toInteger(a, type);
}

Value ScalarConverter::convertToChar() {
  constexpr uint64_t lastCodePoint = 0x10FFFF, firstSurrogate = 0xD800,
                     surrogates = 0x800;
  Value code = toInteger(a, builder.getI64Type());
  Value isInRange = test(IntTest::ule, code, integer(APInt(64, lastCodePoint)));
  Value offset = make<arith::SubIOp>(code, integer(APInt(64, firstSurrogate)));
  Value isNoSurrogate =
      test(IntTest::uge, offset, integer(APInt(64, surrogates)));
  if (exceedsInt(atom)) {
    // A message shows each value as an Int, so this one is given in two parts.
    Value ten = integer(10);
    check(test(IntTest::sge, code, integer(0)),
          "{0}{1} is not a Unicode code point",
          Values{make<arith::DivUIOp>(code, ten),
                 make<arith::RemUIOp>(code, ten)});
  }
  check(make<arith::AndIOp>(isInRange, isNoSurrogate),
        "{0} is not a Unicode code point", code);
  return toInteger(a, builder.getI32Type());
}

Value ScalarConverter::convert() {
  using enum PrimitiveId;
  const Primitive &primitive = *findPrimitive(op.getName());
  switch (primitive.id) {
  case Add:
    return makeBinary<arith::AddFOp, arith::AddIOp>();
  case Subtract:
    return makeBinary<arith::SubFOp, arith::SubIOp>();
  case Multiply:
    return makeBinary<arith::MulFOp, arith::MulIOp>();
  case Divide:
    return make<arith::DivFOp>(a, b);
  case FloorDivide:
    return isFloat ? make<math::FloorOp>(make<arith::DivFOp>(a, b))
                   : convertDivision(/*wantsQuotient=*/true);
  case Modulo:
    return isFloat ? convertFloatModulo()
                   : convertDivision(/*wantsQuotient=*/false);
  case Power:
    return isFloat ? make<math::PowFOp>(a, b) : convertPower();
  case Min:
    return makeBinary<arith::MinimumFOp, arith::MinSIOp, arith::MinUIOp>();
  case Max:
    return makeBinary<arith::MaximumFOp, arith::MaxSIOp, arith::MaxUIOp>();
  case Equal:
    return compare(FloatTest::OEQ, IntTest::eq, IntTest::eq);
  case NotEqual:
    return compare(FloatTest::UNE, IntTest::ne, IntTest::ne);
  case Less:
    return compare(FloatTest::OLT, IntTest::slt, IntTest::ult);
  case LessEqual:
    return compare(FloatTest::OLE, IntTest::sle, IntTest::ule);
  case Greater:
    return compare(FloatTest::OGT, IntTest::sgt, IntTest::ugt);
  case GreaterEqual:
    return compare(FloatTest::OGE, IntTest::sge, IntTest::uge);
  case Negate:
    return isFloat ? make<arith::NegFOp>(a)
                   : make<arith::SubIOp>(integer(0), a);
  case Abs:
    if (isFloat)
      return make<math::AbsFOp>(a);
    return isSigned ? make<math::AbsIOp>(a) : a;
  case Signum:
    return convertSignum();
  case Atan2:
    return make<math::Atan2Op>(a, b);
  case Sqrt:
    return make<math::SqrtOp>(a);
  case Exp:
    return make<math::ExpOp>(a);
  case Log:
    return make<math::LogOp>(a);
  case Sin:
    return make<math::SinOp>(a);
  case Cos:
    return make<math::CosOp>(a);
  case Tan:
    return make<math::TanOp>(a);
  case Tanh:
    return make<math::TanhOp>(a);
  case Erf:
    return make<math::ErfOp>(a);
  case Asin:
    return make<math::AsinOp>(a);
  case Acos:
    return make<math::AcosOp>(a);
  case Atan:
    return make<math::AtanOp>(a);
  case Sinh:
    return make<math::SinhOp>(a);
  case Cosh:
    return make<math::CoshOp>(a);
  case Asinh:
    return make<math::AsinhOp>(a);
  case Acosh:
    return make<math::AcoshOp>(a);
  case Atanh:
    return make<math::AtanhOp>(a);
  case Exp2:
    return make<math::Exp2Op>(a);
  case Expm1:
    return make<math::ExpM1Op>(a);
  case Log2:
    return make<math::Log2Op>(a);
  case Log10:
    return make<math::Log10Op>(a);
  case Log1p:
    return make<math::Log1pOp>(a);
  case Cbrt:
    return make<math::CbrtOp>(a);
  case Erfc:
    return make<math::ErfcOp>(a);
  case Lgamma:
    return createLgamma(builder, builder.getLoc(), a);
  case Hypot:
    return createHypot(builder, builder.getLoc(), a, b);
  case CopySign:
    return make<math::CopySignOp>(a, b);
  case Fma:
    return make<math::FmaOp>(a, op.getArguments()[1], b);
  case Widen:
  case Narrow:
    return a;
  case Floor:
    return make<math::FloorOp>(a);
  case Ceiling:
    return make<math::CeilOp>(a);
  case Round:
    return make<math::RoundEvenOp>(a);
  case And:
  case BitAnd:
    return make<arith::AndIOp>(a, b);
  case Or:
  case BitOr:
    return make<arith::OrIOp>(a, b);
  case BitXor:
    return make<arith::XOrIOp>(a, b);
  case Not:
  case BitNot:
    return make<arith::XOrIOp>(a, integer(-1));
  case BitCount:
    return make<math::CtPopOp>(a);
  case ShiftLeft:
    return convertShift(/*isLeft=*/true);
  case ShiftRight:
    return convertShift(/*isLeft=*/false);
  case RealPart:
  case Conjugate:
    return a;
  case ImaginaryPart:
    return isFloat ? real(0) : integer(0);
  case Phase:
    return make<math::Atan2Op>(real(0), a);
#define CONVERSION(ID, ...) case ID:
#include "remora/Dialect/Remora/IR/Primitives.def"
    return convertTo(*primitive.target);
  case ToChar:
    return convertToChar();
  case Select:
    return select(a, op.getArguments()[1], b);
  case MakeComplex:
#define ARRAY(ID, ...) case ID:
#include "remora/Dialect/Remora/IR/Primitives.def"
    break;
  }
  llvm_unreachable("not a scalar primitive on reals");
}

/// Leaves scalar ops that compute in F32, and round a result that is a float.
static Value computeInF32(LocBuilder &builder, ScalarOp op) {
  Type single = builder.getF32Type(), own = op.getOperand(0).getType();
  Values operands;
  for (Value operand : op.getArguments())
    operands.push_back(arith::ExtFOp::create(builder, single, operand));
  bool rounds = op.getType() == own && !findPrimitive(op.getName())->target;
  Value result = ScalarOp::create(builder, rounds ? single : op.getType(),
                                  op.getName(), "F32", operands);
  return rounds ? arith::TruncFOp::create(builder, own, result) : result;
}

Values conversion::convert(LocBuilder &builder, ScalarOp op) {
  if (isShortFloat(*findAtom(op.getAtom())) && op.getName() != "select")
    return {computeInF32(builder, op)};
  return {ScalarConverter(builder, op).convert()};
}
