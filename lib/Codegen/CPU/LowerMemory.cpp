//===- LowerMemory.cpp - Loads, stores and scratch memory -----------------===//

#include "Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "remora/Dialect/Nest/IR/LoopBuilder.h"

using namespace mlir;

namespace remora::nest {

/// `type` with a byte for each i1.
static Type getTypeInMemory(Type type) {
  if (!getElementTypeOrSelf(type).isInteger(1))
    return type;
  Type byte = IntegerType::get(type.getContext(), 8);
  return isa<VectorType>(type) ? cast<VectorType>(type).clone(byte) : byte;
}

/// One address, or a vector of them.
static Value computeAddress(LoopBuilder &builder, Type stored, Value buffer,
                            Value offset) {
  auto offsets = dyn_cast<VectorType>(offset.getType());
  return LLVM::GEPOp::create(
      builder, offsets ? offsets.clone(buffer.getType()) : buffer.getType(),
      getElementTypeOrSelf(stored), buffer, offset);
}

static Value getMask(LoopBuilder &builder, Value mask, Type vector) {
  return mask ? mask
              : builder.constant(
                    cast<VectorType>(vector).clone(builder.getI1Type()), 1);
}

static Value lowerLoad(LoopBuilder &builder, LoadOp load) {
  Type stored = getTypeInMemory(load.getType());
  unsigned alignment = getElementSize(getElementTypeOrSelf(stored));
  Value address =
            computeAddress(builder, stored, load.getBuffer(), load.getOffset()),
        value;
  if (isa<VectorType>(address.getType()))
    value = LLVM::masked_gather::create(
        builder, stored, address, getMask(builder, load.getMask(), stored),
        builder.placeholder(stored), alignment);
  else if (load.getMask())
    value = LLVM::MaskedLoadOp::create(builder, stored, address, load.getMask(),
                                       builder.placeholder(stored), alignment);
  else
    value = LLVM::LoadOp::create(builder, stored, address, alignment);
  return stored == load.getType()
             ? value
             : arith::CmpIOp::create(builder, arith::CmpIPredicate::ne, value,
                                     builder.constant(stored, 0));
}

static void lowerStore(LoopBuilder &builder, StoreOp store) {
  Value value = store.getValue();
  Type stored = getTypeInMemory(value.getType());
  unsigned alignment = getElementSize(getElementTypeOrSelf(stored));
  if (stored != value.getType())
    value = arith::ExtUIOp::create(builder, stored, value);
  Value address =
      computeAddress(builder, stored, store.getBuffer(), store.getOffset());
  if (isa<VectorType>(address.getType()))
    LLVM::masked_scatter::create(builder, value, address,
                                 getMask(builder, store.getMask(), stored),
                                 alignment);
  else if (store.getCompress())
    LLVM::masked_compressstore::create(builder, value, address,
                                       store.getMask());
  else if (store.getMask())
    LLVM::MaskedStoreOp::create(builder, value, address, store.getMask(),
                                alignment);
  else
    LLVM::StoreOp::create(builder, value, address, alignment);
}

static Value lowerCount(LoopBuilder &builder, CountOp count) {
  Value product = builder.constant(1), zero = builder.constant(0);
  Value overflowed = builder.constant(builder.getI1Type(), 0),
        isEmpty = overflowed;
  for (Value extent : count.getExtents()) {
    auto wide = arith::MulUIExtendedOp::create(builder, product, extent);
    product = wide.getLow();
    Value isTooLarge = arith::OrIOp::create(
        builder, builder.negate(builder.equal(wide.getHigh(), zero)),
        builder.less(product, zero));
    overflowed = arith::OrIOp::create(builder, overflowed, isTooLarge);
    isEmpty =
        arith::OrIOp::create(builder, isEmpty, builder.equal(extent, zero));
  }
  return builder.select(
      isEmpty, zero, builder.select(overflowed, builder.constant(-1), product));
}

void moveToHeap(ScratchOp scratch) {
  LoopBuilder builder(scratch);
  Value object = builder.callRuntime(
      "remoraRtAllocate",
      {scratch.getCount(),
       builder.constant(getElementSize(scratch.getElement())),
       builder.constant(0), builder.site()},
      scratch.getType(), /*fails=*/true);
  for (Operation *user : llvm::make_early_inc_range(scratch->getUsers()))
    if (isa<FreeOp>(user)) {
      LoopBuilder(user).callRuntime("remoraRtRelease", object);
      user->erase();
    }
  scratch.replaceAllUsesWith(
      builder.load(scratch.getType(), object, builder.constant(0)));
  scratch.erase();
}

static bool fitsOnStack(ScratchOp scratch) {
  constexpr uint64_t mostBytes = 8192;
  return uint64_t(getConstantIntValue(scratch.getCount()).value_or(-1)) <=
         mostBytes / getElementSize(scratch.getElement());
}

static Value placeOnStack(LoopBuilder &builder, ScratchOp scratch) {
  int64_t bytes = *getConstantIntValue(scratch.getCount()) *
                  getElementSize(scratch.getElement());
  builder.setInsertionPointToStart(
      &scratch->getParentOfType<func::FuncOp>().front());
  return LLVM::AllocaOp::create(builder, scratch.getType(), builder.getI8Type(),
                                builder.constant(bytes), bytes >= 64 ? 64 : 8);
}

/// A division takes tens of cycles, and most amounts of a rotation need none.
static Value lowerRemainder(LoopBuilder &builder, Operation *op) {
  Value dividend = op->getOperand(0), divisor = op->getOperand(1);
  Value isSmall =
      builder.both(arith::CmpIOp::create(builder, arith::CmpIPredicate::ult,
                                         dividend, divisor),
                   builder.less(builder.constant(0), divisor));
  return builder.ifElse(
      isSmall, [&] { return Values{dividend}; },
      [&] { return Values{builder.clone(*op)->getResult(0)}; })[0];
}

/// Few processors divide vectors of integers, but a `double` holds the quotient
/// of two 32-bit ones closely enough.
static Value divideAsFloats(LoopBuilder &builder, Operation *op) {
  auto type = cast<VectorType>(op->getResult(0).getType());
  auto convert = [&](Value value, Type element) -> Value {
    Type to = type.clone(element);
    bool isSigned = isa<arith::DivSIOp, arith::RemSIOp>(op);
    if (element.isF64())
      return isSigned ? arith::SIToFPOp::create(builder, to, value)
                      : Value(arith::UIToFPOp::create(builder, to, value));
    return isSigned ? arith::FPToSIOp::create(builder, to, value)
                    : Value(arith::FPToUIOp::create(builder, to, value));
  };
  Value a = op->getOperand(0), b = op->getOperand(1);
  Value dividend = convert(a, builder.getF64Type());
  Value quotient =
      convert(arith::DivFOp::create(builder, dividend,
                                    convert(b, builder.getF64Type())),
              type.getElementType());
  if (isa<arith::DivSIOp, arith::DivUIOp>(op))
    return quotient;
  return arith::SubIOp::create(builder, a,
                               arith::MulIOp::create(builder, quotient, b));
}

static bool dividesNarrowVectors(Operation *op) {
  if (!isa<arith::DivSIOp, arith::DivUIOp, arith::RemSIOp, arith::RemUIOp>(op))
    return false;
  auto type = dyn_cast<VectorType>(op->getResult(0).getType());
  return type && type.getElementTypeBitWidth() <= 32 &&
         !op->getOperand(1).getDefiningOp<arith::ConstantOp>();
}

void lowerFloatExtremes(ModuleOp module) {
  module.walk([](Operation *op) {
    if (!isa<arith::MinimumFOp, arith::MaximumFOp>(op))
      return;
    // Of the two orders, one gives any NaN and any -0.0, and their bits' union
    // keeps it.
    LoopBuilder builder(op);
    Type type = op->getResult(0).getType(),
         bits = builder.getIntegerType(
             getElementTypeOrSelf(type).getIntOrFloatBitWidth());
    if (auto lanes = dyn_cast<VectorType>(type))
      bits = lanes.clone(bits);
    bool isMaximum = isa<arith::MaximumFOp>(op);
    auto choose = [&](Value a, Value b) -> Value {
      using enum arith::CmpFPredicate;
      return arith::BitcastOp::create(
          builder, bits,
          builder.select(
              arith::CmpFOp::create(builder, isMaximum ? OGT : OLT, a, b), a,
              b));
    };
    Value first = choose(op->getOperand(0), op->getOperand(1)),
          second = choose(op->getOperand(1), op->getOperand(0));
    Value merged = arith::OrIOp::create(builder, first, second);
    // The greater of two zeros is negative only if both are.
    if (isMaximum)
      merged = arith::XOrIOp::create(
          builder, merged,
          builder.both(arith::XOrIOp::create(builder, first, second),
                       builder.constant(
                           bits, llvm::minIntN(getElementTypeOrSelf(bits)
                                                   .getIntOrFloatBitWidth()))));
    op->getResult(0).replaceAllUsesWith(
        arith::BitcastOp::create(builder, type, merged));
    op->erase();
  });
}

void lowerMemory(ModuleOp module) {
  SmallVector<ScratchOp> large;
  module.walk([&](ScratchOp scratch) {
    if (!fitsOnStack(scratch))
      large.push_back(scratch);
  });
  llvm::for_each(large, moveToHeap);
  module.walk([](Operation *op) {
    LoopBuilder builder(op->getLoc(), op->getContext());
    if (op->getBlock())
      builder.setInsertionPoint(op);
    Value result;
    if (auto load = dyn_cast<LoadOp>(op))
      result = lowerLoad(builder, load);
    else if (auto store = dyn_cast<StoreOp>(op))
      lowerStore(builder, store);
    else if (auto count = dyn_cast<CountOp>(op))
      result = lowerCount(builder, count);
    else if (auto scratch = dyn_cast<ScratchOp>(op))
      result = placeOnStack(builder, scratch);
    else if (isa<arith::RemSIOp>(op) &&
             op->getResult(0).getType().isInteger(64) &&
             !getConstantIntValue(op->getOperand(1)))
      result = lowerRemainder(builder, op);
    else if (dividesNarrowVectors(op))
      result = divideAsFloats(builder, op);
    else if (!isa<FreeOp>(op))
      return;
    if (result)
      op->getResult(0).replaceAllUsesWith(result);
    op->erase();
  });
}

} // namespace remora::nest
