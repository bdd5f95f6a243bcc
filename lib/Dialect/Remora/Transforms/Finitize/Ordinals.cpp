//===- Ordinals.cpp - Arithmetic on ordinals ------------------------------===//
//
// Where the limit parts are 0 this is arithmetic on Ints. They are the constant
// 0 in an index into an axis of length ω, so the test for that folds away.
//
//===----------------------------------------------------------------------===//

#include "ExplicitBuilder.h"
#include "remora/Runtime/Ordinal.h"

using namespace mlir;
using namespace remora;
using namespace remora::finitization;
using runtime::OrdinalOp;

static constexpr StringLiteral overflowMessage =
    "a coefficient of this ordinal does not fit in Int";

Parts ExplicitBuilder::getParts(Value ordinal) {
  if (auto made = ordinal.getDefiningOp<RecordOp>())
    return {made.getFields()[0], made.getFields()[1]};
  return {field(ordinal, runtime::limitField),
          field(ordinal, runtime::finiteField)};
}

Value ExplicitBuilder::makeOrdinal(Parts parts) {
  return record({runtime::limitField, runtime::finiteField},
                {parts.limit, parts.finite});
}

Parts ExplicitBuilder::ordinal(const Dim &dim) {
  SmallVector<Dim, 2> coefficients = getCoefficients(dim);
  if (coefficients.size() <= 2)
    return {integer(coefficients.size() == 2 ? coefficients[1] : Dim(0)),
            integer(coefficients[0])};
  Parts omega = ordinal(getOmega()), sum = ordinal(coefficients.pop_back_val());
  for (const Dim &coefficient : llvm::reverse(coefficients))
    sum = compute(PrimitiveId::Add, compute(PrimitiveId::Multiply, omega, sum),
                  ordinal(coefficient));
  return sum;
}

Value ExplicitBuilder::callOrdinalRuntime(int64_t request, Parts a, Parts b) {
  return call(PrimitiveId::ComputeOrdinal, {},
              {integer(request), a.limit, a.finite, b.limit, b.finite});
}

static OrdinalOp getOrdinalOp(PrimitiveId id) {
  switch (id) {
  case PrimitiveId::Add:
    return OrdinalOp::Add;
  case PrimitiveId::Subtract:
    return OrdinalOp::Subtract;
  case PrimitiveId::Multiply:
    return OrdinalOp::Multiply;
  case PrimitiveId::FloorDivide:
    return OrdinalOp::Divide;
  case PrimitiveId::Modulo:
    return OrdinalOp::Modulo;
  default:
    return OrdinalOp::Power;
  }
}

Parts ExplicitBuilder::compute(PrimitiveId id, Parts a, Parts b) {
  OrdinalOp op = getOrdinalOp(id);
  auto askRuntime = [&] {
    return makeOrdinal({callOrdinalRuntime(2 * int64_t(op), a, b),
                        callOrdinalRuntime(2 * int64_t(op) + 1, a, b)});
  };
  if (op == OrdinalOp::Power)
    return getParts(askRuntime());
  Value zero = integer(0);
  auto computeInline = [&] {
    Value result = scalar(id, {a.finite, b.finite});
    Value isNatural = scalar(PrimitiveId::GreaterEqual, {result, zero});
    if (op == OrdinalOp::Subtract)
      result = check(isNatural, "cannot subtract {1} from {0}, which is less",
                     {a.finite, b.finite}, result);
    if (op == OrdinalOp::Multiply) {
      // A product that is under 1.5 · 2⁶³ wraps only by turning negative.
      auto toFloat = [&](Value x) { return scalar(PrimitiveId::ToFloat, x); };
      Value bound =
          mul(toFloat(integer(int64_t(3) << 61)), toFloat(integer(2)));
      isNatural = scalar(
          PrimitiveId::And,
          {isNatural, less(mul(toFloat(a.finite), toFloat(b.finite)), bound)});
    }
    if (op == OrdinalOp::Add || op == OrdinalOp::Multiply)
      result = check(isNatural, overflowMessage, {}, result);
    return makeOrdinal({a.limit, result});
  };
  Value limits = op == OrdinalOp::Add
                     ? b.limit
                     : scalar(PrimitiveId::BitOr, {a.limit, b.limit});
  return getParts(ifElse(equal(limits, zero), computeInline, askRuntime));
}

Value ExplicitBuilder::isLess(Parts a, Parts b) {
  // A limit that is not negative is its own coefficient of ω.
  Value limits = scalar(PrimitiveId::BitOr, {a.limit, b.limit});
  return ifElse(
      less(limits, integer(0)),
      [&] {
        return equal(
            callOrdinalRuntime(2 * int64_t(OrdinalOp::Compare) + 1, a, b),
            integer(0));
      },
      [&] {
        return select(equal(a.limit, b.limit), less(a.finite, b.finite),
                      less(a.limit, b.limit));
      });
}

Value ExplicitBuilder::applyToOrdinals(PrimitiveId id, ValueRange ordinals) {
  Parts a = getParts(ordinals.front()), b = getParts(ordinals.back());
  auto negate = [&](Value truth) { return scalar(PrimitiveId::Not, truth); };
  using enum PrimitiveId;
  switch (id) {
  case Equal:
  case NotEqual: {
    Value same =
        scalar(And, {equal(a.limit, b.limit), equal(a.finite, b.finite)});
    return id == Equal ? same : negate(same);
  }
  case Less:
    return isLess(a, b);
  case Greater:
    return isLess(b, a);
  case LessEqual:
    return negate(isLess(b, a));
  case GreaterEqual:
    return negate(isLess(a, b));
  case Min:
  case Max:
    return select(id == Min ? isLess(a, b) : isLess(b, a), ordinals[0],
                  ordinals[1]);
  default:
    if (ordinals.size() == 2)
      return makeOrdinal(compute(id, a, b));
    return scalar(
        id, check(equal(a.limit, integer(0)),
                  "this ordinal is at least omega, so it is no finite number",
                  {}, a.finite));
  }
}
