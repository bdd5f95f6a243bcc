//===- ShortFloats.cpp - 16-bit floats as bits ----------------------------===//
//
// Few processors have arithmetic on f16 or bf16, and LLVM makes up for that by
// calling routines that a process may lack, a lane at a time. So LLVM is given
// i16 in their place, and conversions that are inline and run in vectors.
//
//===----------------------------------------------------------------------===//

#include "remora/Codegen/Common/ShortFloats.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

static bool holdsShortFloats(Type type) {
  return isa<Float16Type, BFloat16Type>(getElementTypeOrSelf(type));
}

/// A scalar or a vector like `type`, of `element`.
static Type replaceElement(Type type, Type element) {
  auto shaped = dyn_cast<ShapedType>(type);
  return shaped ? shaped.clone(element) : element;
}

namespace {
/// Converts one scalar or vector between a float and the bits of a short one.
class ShortConverter {
public:
  ShortConverter(Operation *op, bool isHalf, bool convertsHalves)
      : builder(op), shape(op->getResult(0).getType()), isHalf(isHalf),
        convertsHalves(convertsHalves) {}

  Value widen(Value bits, Type type) {
    Value single = isHalf ? widenHalf(bits)
                          : asSingle(shiftLeft(toWord(bits), droppedByBrain));
    return single.getType() == type
               ? single
               : arith::ExtFOp::create(builder, type, single);
  }

  Value narrow(Value number) {
    if (!getElementTypeOrSelf(number).isF32())
      number = roundToOdd(number);
    if (isHalf && convertsHalves)
      return make<arith::BitcastOp>(
          builder.getI16Type(),
          make<arith::TruncFOp>(builder.getF16Type(), number));
    return make<arith::TruncIOp>(builder.getI16Type(),
                                 isHalf ? narrowToHalf(number)
                                        : narrowToBrain(number));
  }

private:
  /// How many more bits of fraction an f32 has.
  static constexpr int droppedByHalf = 13, droppedByBrain = 16;
  static constexpr int64_t halfSign = 0x8000, halfInfinity = 0x7C00,
                           halfNan = 0x7E00, brainNan = 0x7FC0;
  /// The bits of f32s.
  static constexpr int64_t singleInfinity = 0xFF << 23,
                           rebias = (127 - 15) << 23,
                           leastNormalHalf = (127 - 14) << 23,
                           pastGreatestHalf = (127 + 16) << 23,
                           oneHalf = (127 - 1) << 23;

  template <typename Op>
  Value make(Type element, Value operand) {
    return Op::create(builder, replaceElement(shape, element), operand);
  }
  template <typename Op>
  Value apply(Value left, Value right) {
    return Op::create(builder, left, right);
  }
  template <typename Op>
  Value apply(Value left, int64_t right) {
    return Op::create(builder, left, word(right));
  }
  Value word(int64_t bits) {
    return builder.constant(replaceElement(shape, builder.getI32Type()), bits);
  }
  Value toWord(Value narrower) {
    return make<arith::ExtUIOp>(builder.getI32Type(), narrower);
  }
  Value asWord(Value single) {
    return make<arith::BitcastOp>(builder.getI32Type(), single);
  }
  Value asSingle(Value bits) {
    return make<arith::BitcastOp>(builder.getF32Type(), bits);
  }
  Value shiftLeft(Value bits, int count) {
    return apply<arith::ShLIOp>(bits, count);
  }
  Value shiftRight(Value bits, int count) {
    return apply<arith::ShRUIOp>(bits, count);
  }
  Value isBelow(Value bits, int64_t limit) {
    return builder.less(bits, word(limit));
  }
  Value compare(arith::CmpFPredicate predicate, Value a, Value b) {
    return arith::CmpFOp::create(builder, predicate, a, b);
  }
  Value isNan(Value number) {
    return compare(arith::CmpFPredicate::UNO, number, number);
  }

  /// Drops `count` bits, rounding to the nearest and a tie to the even one.
  Value roundOff(Value bits, int count) {
    Value isOdd = apply<arith::AndIOp>(shiftRight(bits, count), 1);
    Value nearlyHalf = apply<arith::AddIOp>(bits, (1 << (count - 1)) - 1);
    return shiftRight(apply<arith::AddIOp>(nearlyHalf, isOdd), count);
  }

  /// An f32 that is odd unless it is exact, so that rounding it again gives
  /// what one rounding would.
  Value roundToOdd(Value number) {
    Value nearest = make<arith::TruncFOp>(builder.getF32Type(), number);
    Value back = arith::ExtFOp::create(builder, number.getType(), nearest);
    Value isBeyond =
        compare(arith::CmpFPredicate::OGT, math::AbsFOp::create(builder, back),
                math::AbsFOp::create(builder, number));
    Value isInexact = compare(arith::CmpFPredicate::ONE, back, number);
    return asSingle(apply<arith::OrIOp>(
        apply<arith::SubIOp>(asWord(nearest), toWord(isBeyond)),
        toWord(isInexact)));
  }

  Value narrowToBrain(Value single) {
    return builder.select(isNan(single), word(brainNan),
                          roundOff(asWord(single), droppedByBrain));
  }

  Value narrowToHalf(Value single) {
    Value size = apply<arith::AndIOp>(asWord(single), INT32_MAX);
    Value normal = roundOff(apply<arith::SubIOp>(size, rebias), droppedByHalf);
    // The last bit of 0.5 is worth the least f16, so adding it does the
    // rounding.
    Value subnormal = apply<arith::SubIOp>(
        asWord(apply<arith::AddFOp>(asSingle(size), asSingle(word(oneHalf)))),
        oneHalf);
    Value rounded = builder.select(
        isBelow(size, pastGreatestHalf),
        builder.select(isBelow(size, leastNormalHalf), subnormal, normal),
        builder.select(isNan(single), word(halfNan), word(halfInfinity)));
    Value sign = apply<arith::AndIOp>(shiftRight(asWord(single), 16), halfSign);
    return apply<arith::OrIOp>(rounded, sign);
  }

  Value widenHalf(Value bits) {
    if (convertsHalves)
      return make<arith::ExtFOp>(
          builder.getF32Type(),
          make<arith::BitcastOp>(builder.getF16Type(), bits));
    bits = toWord(bits);
    Value size = apply<arith::AndIOp>(bits, halfSign - 1);
    Value moved = shiftLeft(size, droppedByHalf);
    Value normal = apply<arith::AddIOp>(moved, rebias);
    // A subnormal is given a leading 1, whose worth is then taken away.
    Value subnormal = asWord(apply<arith::SubFOp>(
        asSingle(apply<arith::AddIOp>(moved, leastNormalHalf)),
        asSingle(word(leastNormalHalf))));
    Value wide = builder.select(
        isBelow(size, halfInfinity),
        builder.select(isBelow(normal, leastNormalHalf), subnormal, normal),
        apply<arith::OrIOp>(moved, singleInfinity));
    Value sign = shiftLeft(apply<arith::AndIOp>(bits, halfSign), 16);
    return asSingle(apply<arith::OrIOp>(wide, sign));
  }

  LoopBuilder builder;
  /// Has the number of lanes.
  Type shape;
  bool isHalf, convertsHalves;
};
} // namespace

/// Whether `op` looks at the values of its floats, and is not a conversion.
static bool isArithmetic(Operation *op) {
  if (isa<arith::ConstantOp, arith::SelectOp, arith::BitcastOp, arith::ExtFOp,
          arith::TruncFOp>(op))
    return false;
  return isa<vector::ReductionOp>(op) ||
         isa_and_present<arith::ArithDialect, math::MathDialect>(
             op->getDialect());
}

/// Makes `op` compute on wider floats, and round its result.
static void computeWide(Operation *op) {
  LoopBuilder builder(op);
  Value result = op->getResult(0);
  Type own = result.getType(), wide = builder.getF32Type();
  // An integer in the range of bf16 may not be exact in an f32.
  if (isa<arith::SIToFPOp, arith::UIToFPOp>(op) &&
      getElementTypeOrSelf(own).isBF16())
    wide = builder.getF64Type();
  for (OpOperand &operand : op->getOpOperands())
    if (Type type = operand.get().getType(); holdsShortFloats(type))
      operand.set(arith::ExtFOp::create(builder, replaceElement(type, wide),
                                        operand.get()));
  if (!holdsShortFloats(own))
    return;
  result.setType(replaceElement(own, wide));
  builder.setInsertionPointAfter(op);
  auto rounded = arith::TruncFOp::create(builder, own, result);
  result.replaceAllUsesExcept(rounded, rounded);
}

static void retypeAsBits(Operation *op) {
  Type i16 = IntegerType::get(op->getContext(), 16);
  auto getBits = [&](Type type) {
    return holdsShortFloats(type) ? replaceElement(type, i16) : type;
  };
  if (auto constant = dyn_cast<arith::ConstantOp>(op);
      constant && holdsShortFloats(constant.getType())) {
    auto number = dyn_cast<FloatAttr>(constant.getValue());
    constant.setValueAttr(
        number
            ? IntegerAttr::get(i16, number.getValue().bitcastToAPInt())
            : TypedAttr(
                  cast<DenseElementsAttr>(constant.getValue()).bitcast(i16)));
  }
  if (auto function = dyn_cast<FunctionOpInterface>(op);
      function && isa<FunctionType>(function.getFunctionType()))
    function.setType(function.cloneTypeWith(
        llvm::map_to_vector(function.getArgumentTypes(), getBits),
        llvm::map_to_vector(function.getResultTypes(), getBits)));
  for (Value result : op->getResults())
    result.setType(getBits(result.getType()));
  for (Region &region : op->getRegions())
    for (Block &block : region)
      for (Value argument : block.getArguments())
        argument.setType(getBits(argument.getType()));
}

void lowerShortFloats(Operation *root, bool convertsHalves) {
  auto touchesShortFloats = [](Operation *op) {
    return llvm::any_of(op->getOperandTypes(), holdsShortFloats) ||
           llvm::any_of(op->getResultTypes(), holdsShortFloats);
  };
  root->walk([&](Operation *op) {
    if (isArithmetic(op) && touchesShortFloats(op))
      computeWide(op);
  });
  SmallVector<std::pair<Operation *, bool>> conversions;
  root->walk([&](Operation *op) {
    if (!isa<arith::ExtFOp, arith::TruncFOp>(op) || !touchesShortFloats(op))
      return;
    Value narrow =
        isa<arith::ExtFOp>(op) ? op->getOperand(0) : op->getResult(0);
    conversions.emplace_back(op, getElementTypeOrSelf(narrow).isF16());
  });
  root->walk(retypeAsBits);
  for (auto [op, isHalf] : conversions) {
    ShortConverter converter(op, isHalf, convertsHalves);
    Value source = op->getOperand(0), result = op->getResult(0);
    result.replaceAllUsesWith(isa<arith::ExtFOp>(op)
                                  ? converter.widen(source, result.getType())
                                  : converter.narrow(source));
    op->erase();
  }
}

} // namespace remora::nest
