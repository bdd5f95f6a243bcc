//===- Lanes.cpp - Arithmetic notation for building ops -------------------===//

#include "Lanes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;

namespace remora::lanes {

template <typename Op, typename... Arguments>
static Lanes emit(Lanes near, Arguments... arguments) {
  Emitter *emitter = near.emitter;
  return {emitter,
          Op::create(emitter->builder, emitter->location, arguments...)};
}

static Type withElement(Lanes lanes, Type element) {
  auto vectorType = dyn_cast<VectorType>(lanes.value.getType());
  return vectorType ? vectorType.clone(element) : element;
}

static Lanes splat(Lanes like, TypedAttr constant) {
  if (auto vectorType = dyn_cast<VectorType>(like.value.getType()))
    constant = DenseElementsAttr::get(vectorType, Attribute(constant));
  return emit<arith::ConstantOp>(like, constant);
}

Bits Bits::of(uint64_t constant) const {
  Type type = getElementTypeOrSelf(value);
  return {splat(
      *this,
      IntegerAttr::get(type, APInt(type.getIntOrFloatBitWidth(), constant)))};
}

Real Bits::asReal() const {
  Builder &builder = emitter->builder;
  Type element = getElementTypeOrSelf(value).isInteger(32)
                     ? builder.getF32Type()
                     : builder.getF64Type();
  return {emit<arith::BitcastOp>(*this, withElement(*this, element), value)};
}

Real Real::of(double constant) const {
  return {splat(*this, FloatAttr::get(getElementTypeOrSelf(value), constant))};
}

Bits Real::asBits() const {
  Type type = withElement(*this, emitter->builder.getIntegerType(getWidth()));
  return {emit<arith::BitcastOp>(*this, type, value)};
}

Real Real::widen() const {
  Type type = withElement(*this, emitter->builder.getF64Type());
  return {emit<arith::ExtFOp>(*this, type, value)};
}

Real Real::narrow() const {
  Type type = withElement(*this, emitter->builder.getF32Type());
  return {emit<arith::TruncFOp>(*this, type, value)};
}

bool Real::isSingle() const { return getElementTypeOrSelf(value).isF32(); }

template <typename Op>
static Real combine(Real left, Operand right) {
  return {emit<Op>(left, left.value, right.like(left).value)};
}

static Mask compare(arith::CmpFPredicate predicate, Real left, Operand right) {
  return {
      emit<arith::CmpFOp>(left, predicate, left.value, right.like(left).value)};
}

Real operator+(Real left, Operand right) {
  return combine<arith::AddFOp>(left, right);
}
Real operator-(Real left, Operand right) {
  return combine<arith::SubFOp>(left, right);
}
Real operator*(Real left, Operand right) {
  return combine<arith::MulFOp>(left, right);
}
Real operator/(Real left, Operand right) {
  return combine<arith::DivFOp>(left, right);
}
Real operator-(Real operand) {
  return {emit<arith::NegFOp>(operand, operand.value)};
}
Mask operator<(Real left, Operand right) {
  return compare(arith::CmpFPredicate::OLT, left, right);
}
Mask operator>(Real left, Operand right) {
  return compare(arith::CmpFPredicate::OGT, left, right);
}
Mask isEqual(Real left, Operand right) {
  return compare(arith::CmpFPredicate::OEQ, left, right);
}

Bits operator+(Bits left, Bits right) {
  return {emit<arith::AddIOp>(left, left.value, right.value)};
}
Bits operator-(Bits left, Bits right) {
  return {emit<arith::SubIOp>(left, left.value, right.value)};
}
Bits operator&(Bits left, Bits right) {
  return {emit<arith::AndIOp>(left, left.value, right.value)};
}
Bits operator^(Bits left, Bits right) {
  return {emit<arith::XOrIOp>(left, left.value, right.value)};
}
Bits operator<<(Bits left, unsigned amount) {
  return {emit<arith::ShLIOp>(left, left.value, left.of(amount).value)};
}
Bits operator>>(Bits left, unsigned amount) {
  return {emit<arith::ShRUIOp>(left, left.value, left.of(amount).value)};
}
Mask operator>=(Bits left, Bits right) {
  return {emit<arith::CmpIOp>(left, arith::CmpIPredicate::uge, left.value,
                              right.value)};
}

Mask operator|(Mask left, Mask right) {
  return {emit<arith::OrIOp>(left, left.value, right.value)};
}
Mask operator&(Mask left, Mask right) {
  return {emit<arith::AndIOp>(left, left.value, right.value)};
}
Mask operator!(Mask operand) {
  return {Bits{Lanes(operand)} ^ Bits{Lanes(operand)}.of(1)};
}

Real multiplyAdd(Real left, Operand right, Operand addend) {
  if (!left.emitter->hasFusedMultiplyAdd)
    return left * right + addend;
  return fusedMultiplyAdd(left, right, addend);
}

Real fusedMultiplyAdd(Real left, Operand right, Operand addend) {
  Real factor = right.like(left);
  return {emit<math::FmaOp>(left, left.value, factor.value,
                            addend.like(left).value)};
}

Real select(Mask condition, Real ifTrue, Operand ifFalse) {
  return {emit<arith::SelectOp>(condition, condition.value, ifTrue.value,
                                ifFalse.like(ifTrue).value)};
}

Real absolute(Real x) { return {emit<math::AbsFOp>(x, x.value)}; }

Real squareRoot(Real x) { return {emit<math::SqrtOp>(x, x.value)}; }

Real copySign(Real magnitude, Real sign) {
  return combine<math::CopySignOp>(magnitude, sign);
}

// As selects these are one x86 instruction each, which `minimumf` is not.
Real atMost(Real x, double limit) {
  Real bound = x.of(limit);
  return select(x > bound, bound, x);
}

Real atLeast(Real x, double limit) {
  Real bound = x.of(limit);
  return select(x < bound, bound, x);
}

/// Horner's rule over every `stride`th coefficient.
static Real horner(Real x, ArrayRef<double> coefficients, size_t stride) {
  if (coefficients.size() <= stride)
    return x.of(coefficients.front());
  return multiplyAdd(horner(x, coefficients.drop_front(stride), stride), x,
                     coefficients.front());
}

Real polynomial(Real x, ArrayRef<double> coefficients) {
  constexpr size_t longestChain = 8;
  if (coefficients.size() <= longestChain)
    return horner(x, coefficients, 1);
  // Even and odd terms overlap in the pipeline. The first two are added last,
  // because their roundings matter most.
  Real square = x * x;
  Real even = horner(square, coefficients.drop_front(2), 2);
  Real odd = horner(square, coefficients.drop_front(3), 2);
  Real tail = multiplyAdd(odd, x, even);
  return multiplyAdd(multiplyAdd(tail, x, coefficients[1]), x, coefficients[0]);
}

Real oddPolynomial(Real x, ArrayRef<double> coefficients) {
  Real square = x * x;
  Real factor = polynomial(square, coefficients) * square;
  return multiplyAdd(factor, x, x);
}

Real branch(Mask condition, function_ref<Real()> ifTrue,
            function_ref<Real()> ifFalse) {
  auto yield = [](function_ref<Real()> build) {
    return [build](OpBuilder &builder, Location location) {
      scf::YieldOp::create(builder, location, build().value);
    };
  };
  Emitter *emitter = condition.emitter;
  auto op = scf::IfOp::create(emitter->builder, emitter->location,
                              condition.value, yield(ifTrue), yield(ifFalse));
  return {{emitter, op.getResult(0)}};
}

Real patchRareLanes(Real usual, Mask rare, function_ref<Real()> build) {
  OpBuilder &builder = usual.emitter->builder;
  Location location = usual.emitter->location;
  Value any = rare.value;
  if (isa<VectorType>(any.getType()))
    any = vector::ReductionOp::create(builder, location,
                                      vector::CombiningKind::OR, any);
  // The hint moves the register spills around a call out of the usual path.
  Value no = arith::ConstantIntOp::create(builder, location, 0, 1);
  any = LLVM::ExpectOp::create(builder, location, any, no);
  return branch(
      {{usual.emitter, any}}, [&] { return select(rare, build(), usual); },
      [&] { return usual; });
}

Real applyToEachLane(Emitter &emitter, Operation *op) {
  OpBuilder &builder = emitter.builder;
  auto type = dyn_cast<VectorType>(op->getResult(0).getType());
  if (!type)
    return {{&emitter, builder.clone(*op)->getResult(0)}};
  auto index = [&](int64_t value) -> Value {
    return arith::ConstantIndexOp::create(builder, emitter.location, value);
  };
  Value first = index(0), count = index(type.getNumElements()), step = index(1);
  auto loop = scf::ForOp::create(
      builder, emitter.location, first, count, step, op->getOperand(0),
      [&](OpBuilder &body, Location location, Value lane, ValueRange results) {
        OpFoldResult position = lane;
        SmallVector<Value> operands;
        for (Value operand : op->getOperands())
          operands.push_back(
              vector::ExtractOp::create(body, location, operand, position));
        Operation *scalar = body.create(location, op->getName().getIdentifier(),
                                        operands, type.getElementType());
        Value updated = vector::InsertOp::create(
            body, location, scalar->getResult(0), results[0], position);
        scf::YieldOp::create(body, location, updated);
      });
  return {{&emitter, loop.getResult(0)}};
}

} // namespace remora::lanes
