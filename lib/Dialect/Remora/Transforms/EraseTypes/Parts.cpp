//===- Parts.cpp - Parts of arrays, and updates ---------------------------===//

#include "Parts.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

namespace {
/// The operands of a slice of one tensor.
struct TensorSlice {
  SmallVector<OpFoldResult> offsets, sizes, strides;

  void addAxis(Indices &indices, OpFoldResult offset, const Dim &length,
               IntegerAttr stride) {
    std::optional<int64_t> constant = length.asConstant();
    offsets.push_back(offset);
    sizes.push_back(
        constant ? OpFoldResult(IntegerAttr::get(
                       stride.getType(), std::max<int64_t>(*constant, 0)))
                 : indices.getValue(length));
    strides.push_back(stride);
  }
};

/// Checks that the part of a `%part` or an `%update` is within the array.
class CheckedPart {
public:
  CheckedPart(ErasureState &state, ComputeOp op);

  /// False if a check always fails, in which case no slice would verify.
  bool isReached() const { return !alwaysFails; }
  ArrayRef<Value> getStarts() const { return starts; }
  /// The part of `leaf`, which is of the whole array.
  TensorSlice getSlice(const Leaf &leaf);

private:
  void checkPosition(Value start, const Dim &axis);
  void checkSlice(Value start, const Dim &length, int64_t step,
                  const Dim &axis);
  void require(Value condition, StringRef message, ValueRange shown) {
    alwaysFails |= matchPattern(condition, m_Zero());
    createCheck(builder, builder.getLoc(), condition, message, shown);
  }
  Value compare(arith::CmpIPredicate predicate, Value left, Value right) {
    return builder.createOrFold<arith::CmpIOp>(predicate, left, right);
  }

  ImplicitLocOpBuilder &builder;
  Indices &indices;
  Values starts;
  TensorSlice leading;
  bool alwaysFails = false;
};
} // namespace

CheckedPart::CheckedPart(ErasureState &state, ComputeOp op)
    : builder(state.builder), indices(state.indices) {
  std::vector<Term> terms = getTerms(op.getTerms());
  SmallVector<int64_t> steps = *std::get<Shape>(terms[1]).asConstant();
  const Shape &lengths = std::get<Shape>(terms[2]),
              &axes = std::get<Shape>(terms[3]);
  Value vector = state.values.getDirect(op.getArguments()[1])[0];
  size_t slices = 0;
  for (auto [axis, step] : llvm::enumerate(steps)) {
    Value start = builder.createOrFold<tensor::ExtractOp>(
        vector, indices.createIndex(int64_t(axis)));
    Dim length = step ? lengths.getDim(slices++) : Dim(1);
    if (step)
      checkSlice(start, length, step, axes.getDim(axis));
    else
      checkPosition(start, axes.getDim(axis));
    starts.push_back(indices.toIndex(start));
    leading.addAxis(indices, starts.back(), length,
                    builder.getIndexAttr(std::max<int64_t>(step, 1)));
  }
}

void CheckedPart::checkPosition(Value start, const Dim &axis) {
  Value length = indices.getInt(axis);
  require(compare(arith::CmpIPredicate::ult, start, length), outOfRangeMessage,
          {start, length});
  alwaysFails |= axis.asConstant().value_or(1) <= 0;
}

void CheckedPart::checkSlice(Value start, const Dim &length, int64_t step,
                             const Dim &axis) {
  auto get = [&](const Dim &dim) {
    return indices.toInt(indices.getSignedValue(dim));
  };
  Dim span = (length - 1) * step + 1, room = axis - span;
  Value fits = builder.createOrFold<arith::AndIOp>(
      compare(arith::CmpIPredicate::sge, start, indices.createInt(0)),
      compare(arith::CmpIPredicate::sle, start, get(room)));
  require(fits, sliceOutOfRangeMessage,
          {start, builder.createOrFold<arith::AddIOp>(start, get(span)),
           get(axis)});
  alwaysFails |= room.asConstant().value_or(0) < 0;
}

TensorSlice CheckedPart::getSlice(const Leaf &leaf) {
  TensorSlice slice = leading;
  for (const Letter &letter : leaf.shape.getLetters().drop_front(starts.size()))
    slice.addAxis(indices, builder.getIndexAttr(0), Indices::getAxis(letter),
                  builder.getIndexAttr(1));
  return slice;
}

/// MLIR takes an offset in an empty axis to be out of range, even for no items.
static bool isKnownEmpty(Type type) {
  auto tensor = dyn_cast<RankedTensorType>(type);
  return tensor && llvm::is_contained(tensor.getShape(), 0);
}

Values erasure::erasePart(ErasureState &state, ComputeOp op) {
  CheckedPart part(state, op);
  if (!part.isReached())
    return state.arrays.createStoredPlaceholder(op.getType());
  Value array = op.getArguments()[0];
  Values results;
  for (auto [tensor, leaf, partLeaf] :
       llvm::zip(state.values.getStored(array),
                 state.arrays.getLeaves(getArrayType(array)),
                 state.arrays.getLeaves(op.getType()))) {
    Type type = state.arrays.getType(partLeaf);
    if (!isa<RankedTensorType>(type)) {
      results.push_back(
          tensor::ExtractOp::create(state.builder, tensor, part.getStarts()));
      continue;
    }
    if (isKnownEmpty(tensor.getType()) || isKnownEmpty(type)) {
      results.push_back(state.arrays.createEmpty(partLeaf));
      continue;
    }
    auto [offsets, sizes, strides] = part.getSlice(leaf);
    results.push_back(tensor::ExtractSliceOp::create(
        state.builder, cast<RankedTensorType>(type), tensor, offsets, sizes,
        strides));
  }
  return results;
}

Values erasure::eraseUpdate(ErasureState &state, ComputeOp op) {
  CheckedPart part(state, op);
  Values results = state.values.getStored(op.getArguments()[0]);
  if (!part.isReached())
    return results;
  for (auto [tensor, leaf, value] :
       llvm::zip(results, state.arrays.getLeaves(op.getType()),
                 state.values.getStored(op.getArguments()[2]))) {
    if (!isa<RankedTensorType>(value.getType())) {
      tensor = tensor::InsertOp::create(state.builder, value, tensor,
                                        part.getStarts());
      continue;
    }
    if (isKnownEmpty(tensor.getType()) || isKnownEmpty(value.getType()))
      continue;
    auto [offsets, sizes, strides] = part.getSlice(leaf);
    tensor = tensor::InsertSliceOp::create(state.builder, value, tensor,
                                           offsets, sizes, strides);
  }
  return results;
}
