//===- ExpandMath.cpp - Math functions as inline arithmetic ---------------===//

#include "remora/Codegen/Math/ExpandMath.h"
#include "Functions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/TypeSwitch.h"

namespace remora {
#define GEN_PASS_DEF_EXPANDMATHPASS
#include "remora/Codegen/Math/Passes.h.inc"
} // namespace remora

using namespace mlir;
using namespace remora::lanes;

static bool hasExpandableType(Operation *op) {
  Type type = op->getResult(0).getType();
  if (auto vectorType = dyn_cast<VectorType>(type)) {
    if (vectorType.getRank() != 1 || vectorType.isScalable())
      return false;
    type = vectorType.getElementType();
  }
  return type.isF32() || type.isF64();
}

/// The constant powers that a few multiplications give within the accuracy.
static std::optional<Real> buildSmallPower(Real base, Value exponent) {
  if (auto broadcast = exponent.getDefiningOp<vector::BroadcastOp>())
    exponent = broadcast.getSource();
  APFloat constant(0.0);
  if (!matchPattern(exponent, m_ConstantFloat(&constant)))
    return std::nullopt;
  double power = constant.convertToDouble();
  if (power == -1)
    return base.of(1) / base;
  if (power == 1)
    return base;
  if (power != 2 && power != 3 && power != 4)
    return std::nullopt;
  Real square = base * base;
  return power == 2 ? square : square * (power == 3 ? base : square);
}

static std::optional<Real> buildExpansion(Emitter &emitter, Operation *op) {
  Real x{{&emitter, op->getOperands().front()}};
  Real y{{&emitter, op->getOperands().back()}};
  auto fallback = [&] { return applyToEachLane(emitter, op); };
  return TypeSwitch<Operation *, std::optional<Real>>(op)
      .Case([&](math::ExpOp) { return buildExp(x); })
      .Case([&](math::LogOp) { return buildLog(x); })
      .Case([&](math::TanhOp) { return buildTanh(x); })
      .Case([&](math::ErfOp) { return buildErf(x); })
      .Case([&](math::SinOp) { return buildSin(x, fallback); })
      .Case([&](math::CosOp) { return buildCos(x, fallback); })
      .Case([&](math::TanOp) { return buildTan(x, fallback); })
      .Case([&](math::Atan2Op) { return buildAtan2(x, y); })
      .Case([&](math::PowFOp) {
        std::optional<Real> small = buildSmallPower(x, y.value);
        return small ? *small : buildPow(x, y, fallback);
      })
      .Case([&](math::AsinOp) { return buildAsin(x); })
      .Case([&](math::AcosOp) { return buildAcos(x); })
      .Case([&](math::AtanOp) { return buildAtan2(x, x.of(1)); })
      .Case([&](math::SinhOp) { return buildSinh(x); })
      .Case([&](math::CoshOp) { return buildCosh(x); })
      .Case([&](math::AsinhOp) { return buildAsinh(x); })
      .Case([&](math::AcoshOp) { return buildAcosh(x); })
      .Case([&](math::AtanhOp) { return buildAtanh(x); })
      .Case([&](math::Exp2Op) { return buildExp2(x); })
      .Case([&](math::ExpM1Op) { return buildExpm1(x); })
      .Case([&](math::Log2Op) { return buildLog2(x); })
      .Case([&](math::Log10Op) { return buildLog10(x); })
      .Case([&](math::Log1pOp) { return buildLog1p(x); })
      .Case([&](math::CbrtOp) { return buildCbrt(x); })
      .Case([&](math::ErfcOp) { return buildErfc(x); })
      .Default(std::nullopt);
}

/// A GPU has instructions for some of these, which its library uses.
static bool isLeftToDevice(Operation *op) {
  return isa<math::ExpOp, math::LogOp, math::TanhOp, math::ErfOp, math::SinOp,
             math::CosOp, math::TanOp, math::Atan2Op, math::PowFOp>(op);
}

void remora::expandMathOps(Operation *root, bool hasFusedMultiplyAdd,
                           bool isOnDevice) {
  // The walk does not visit what is inserted before the current op, so the
  // fallbacks stay as they are.
  root->walk([&](Operation *op) {
    if (!isa_and_present<math::MathDialect>(op->getDialect()) ||
        !hasExpandableType(op) || (isOnDevice && isLeftToDevice(op)))
      return;
    Emitter emitter{OpBuilder(op), op->getLoc(), hasFusedMultiplyAdd};
    if (std::optional<Real> result = buildExpansion(emitter, op)) {
      op->getResult(0).replaceAllUsesWith(result->value);
      op->erase();
    }
  });
}

namespace {
struct ExpandMath : remora::impl::ExpandMathPassBase<ExpandMath> {
  using Base::Base;
  void runOnOperation() override {
    remora::expandMathOps(getOperation(), hasFusedMultiplyAdd, isOnDevice);
  }
};
} // namespace
