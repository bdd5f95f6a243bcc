//===- Views.cpp - Tensors that are index maps ----------------------------===//

#include "Conversion.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"

using namespace mlir;
using namespace remora;
using namespace remora::conversion;
using arith::CmpIPredicate;

static SmallVector<unsigned> getAllLoops(Value tensor) {
  return llvm::to_vector(llvm::seq<unsigned>(getRank(tensor)));
}

Values conversion::convert(LocBuilder &builder, TensorItemOp op) {
  return {Cells(builder, op.getTensor(), 1)
              .read(builder, op.getTensor(), op.getPosition())};
}

static Values copyThrough(LocBuilder &builder, const Access &access,
                          Value init) {
  return createGeneric(builder, access, init,
                       [](ValueRange elements) { return Values(elements); });
}

Values conversion::convert(LocBuilder &builder, TensorRepOp op) {
  if (getRank(op.getSource()) == 0)
    return createGeneric(builder, {}, op.getInit(),
                         [&](ValueRange) { return Values{op.getSource()}; });
  SmallVector<unsigned> loops = getAllLoops(op);
  auto *first = loops.begin() + op.getAxis();
  loops.erase(first, first + op.getNumNewAxes());
  return copyThrough(builder, {op.getSource(), loops}, op.getInit());
}

/// The view whose element at each position is `getElement` of it.
static Values tabulate(LocBuilder &builder, TensorViewOp op,
                       function_ref<Value(Values)> getElement) {
  return createGeneric(builder, {}, op.getInit(), [&](ValueRange) {
    return Values{getElement(createPosition(builder, getAllLoops(op)))};
  });
}

/// The view whose item at each position is the source's at `findItem` of it.
static Values moveItems(LocBuilder &builder, TensorViewOp op,
                        function_ref<Value(Value)> findItem) {
  return tabulate(builder, op, [&](Values position) -> Value {
    position[0] = findItem(position[0]);
    return tensor::ExtractOp::create(builder, op.getSources()[0], position);
  });
}

static Values convertIota(LocBuilder &builder, TensorViewOp op) {
  Values extents;
  for (int64_t axis = 1; axis < getRank(op); ++axis)
    extents.push_back(getValueOrCreateConstantIndexOp(
        builder, op.getLoc(), getExtent(builder, op.getInit(), axis)));
  return tabulate(builder, op, [&](Values position) -> Value {
    Value offset = position[0];
    for (auto [extent, index] : llvm::zip(extents, llvm::drop_begin(position)))
      offset = arith::AddIOp::create(
          builder, arith::MulIOp::create(builder, offset, extent), index);
    return arith::IndexCastOp::create(builder, builder.getI64Type(), offset);
  });
}

/// A source's length, or 1 if that is 0 and so no item is read.
static Value getPeriod(LocBuilder &builder, Value length) {
  return builder.createOrFold<arith::MaxSIOp>(length, createIndex(builder, 1));
}

static Values convertRotate(LocBuilder &builder, TensorViewOp op) {
  // With the amount brought into range once, no element needs a division.
  Value amount = builder.createOrFold<arith::IndexCastOp>(
      builder.getIndexType(), op.getSources()[1]);
  Value length = getLength(builder, op.getInit());
  Value period = getPeriod(builder, length);
  Value rest = builder.createOrFold<arith::RemSIOp>(amount, period);
  Value isNegative = builder.createOrFold<arith::CmpIOp>(
      CmpIPredicate::slt, rest, createIndex(builder, 0));
  Value shift = builder.createOrFold<arith::SelectOp>(
      isNegative, builder.createOrFold<arith::AddIOp>(rest, period), rest);
  return moveItems(builder, op, [&](Value item) -> Value {
    Value shifted = arith::AddIOp::create(builder, item, shift);
    Value isInside =
        arith::CmpIOp::create(builder, CmpIPredicate::slt, shifted, length);
    return arith::SelectOp::create(
        builder, isInside, shifted,
        arith::SubIOp::create(builder, shifted, length));
  });
}

static Values convertAppend(LocBuilder &builder, TensorViewOp op) {
  Value length = getLength(builder, op.getSources()[0]);
  return tabulate(builder, op, [&](Values position) -> Value {
    Value isFront =
        arith::CmpIOp::create(builder, CmpIPredicate::slt, position[0], length);
    auto choice =
        scf::IfOp::create(builder, op.getType().getElementType(), isFront,
                          /*addThenBlock=*/true, /*addElseBlock=*/true);
    OpBuilder::InsertionGuard guard(builder);
    auto yieldFrom = [&](Value source) {
      Value element = tensor::ExtractOp::create(builder, source, position);
      scf::YieldOp::create(builder, element);
    };
    builder.setInsertionPointToEnd(choice.thenBlock());
    yieldFrom(op.getSources()[0]);
    builder.setInsertionPointToEnd(choice.elseBlock());
    position[0] = arith::SubIOp::create(builder, position[0], length);
    yieldFrom(op.getSources()[1]);
    return choice.getResult(0);
  });
}

Values conversion::convert(LocBuilder &builder, TensorViewOp op) {
  ValueRange sources = op.getSources();
  switch (op.getKind()) {
  case ViewKind::Iota:
    return convertIota(builder, op);
  case ViewKind::Rotate:
    return convertRotate(builder, op);
  case ViewKind::Append:
    return convertAppend(builder, op);
  case ViewKind::Reverse: {
    Value length = getLength(builder, op.getInit());
    Value last =
        builder.createOrFold<arith::SubIOp>(length, createIndex(builder, 1));
    return moveItems(builder, op, [&](Value item) -> Value {
      return arith::SubIOp::create(builder, last, item);
    });
  }
  case ViewKind::Slice:
    return moveItems(builder, op, [&](Value item) {
      return builder.createOrFold<arith::AddIOp>(item, sources[1]);
    });
  case ViewKind::Cycle: {
    Value period = getPeriod(builder, getLength(builder, sources[0]));
    return moveItems(builder, op, [&](Value item) -> Value {
      return arith::RemUIOp::create(builder, item, period);
    });
  }
  case ViewKind::Gather:
    return moveItems(builder, op, [&](Value item) -> Value {
      return arith::IndexCastOp::create(
          builder, builder.getIndexType(),
          tensor::ExtractOp::create(builder, sources[1], item));
    });
  case ViewKind::Windows:
    return tabulate(builder, op, [&](Values position) -> Value {
      position[1] = arith::AddIOp::create(builder, position[0], position[1]);
      return tensor::ExtractOp::create(builder, sources[0],
                                       ValueRange(position).drop_front());
    });
  case ViewKind::Transpose: {
    SmallVector<unsigned> loops = getAllLoops(op);
    std::swap(loops[0], loops[1]);
    return copyThrough(builder, {sources[0], loops}, op.getInit());
  }
  }
  llvm_unreachable("unknown view");
}
