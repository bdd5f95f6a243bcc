//===- Einsums.cpp - Projections as indexing maps -------------------------===//
//
// Each block of an einsum is one `linalg.generic`. A part of a concatenation is
// a slice, and a padded convolution is a valid one over a padded view.
//
//===----------------------------------------------------------------------===//

#include "Einsums.h"
#include "Builders.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/TypeUtilities.h"
#include "remora/Index/Projection.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

using Access = Projection::Access;
using Accesses = Projection::Accesses;
using utils::IteratorType;

static TypedAttr getIdentity(EinsumOp op, Type element) {
  std::optional<Atom> atom = asBaseAtom(getArrayType(op).getAtom());
  if (!atom)
    return Builder(op).getZeroAttr(element);
  return getLandmarkAttr(
      op.getContext(), *findPrimitive(op.getReduction())->laws.identity, *atom);
}

static bool isPadded(const Accesses &accesses) {
  return llvm::any_of(accesses,
                      [](const Access &access) { return access.reach; });
}

namespace {
/// Writes an einsum on one leaf of its arrays.
class EinsumWriter {
public:
  EinsumWriter(ErasureState &state, EinsumOp op, SizedEinsum einsum,
               Type element)
      : builder(state.builder), indices(state.indices), arrays(state.arrays),
        op(op), einsum(std::move(einsum)), element(element),
        accumulates(this->einsum.spec.accumulates()) {}

  Value write(ValueRange operands);

private:
  struct Slice {
    SmallVector<OpFoldResult> offsets, sizes, strides;
  };

  Value createEmpty(const Shape &shape) {
    return shape.empty()
               ? tensor::EmptyOp::create(builder, ArrayRef<int64_t>(), element)
               : arrays.createEmpty(Leaf{element, shape});
  }
  Value createIdentity() {
    return arith::ConstantOp::create(builder, getIdentity(op, element));
  }
  Value combine(StringRef name, Value left, Value right) {
    return ScalarOp::create(builder, element, name, getAtomName(op),
                            ValueRange{left, right});
  }
  Value createGeneric(ValueRange inputs, Value init, ArrayRef<AffineMap> maps,
                      ArrayRef<IteratorType> iterators,
                      function_ref<Value(ValueRange)> body);
  std::optional<Slice> findSlice(const EinsumSpec::Slot &slot,
                                 const Accesses &accesses);
  Value getMargin(const Access &access);
  Value isBelow(Value index, Value length, Value others);
  Value shift(Value source, const Accesses &accesses, const Shape &loops,
              Value unpadded);
  Value maskPadding(const Projection &projection, Value term);
  Value createNest(const Projection &projection, Values inputs, Value init);

  ImplicitLocOpBuilder &builder;
  Indices &indices;
  Representation &arrays;
  EinsumOp op;
  SizedEinsum einsum;
  Type element;
  bool accumulates, isFilled = false;
};
} // namespace

Value EinsumWriter::createGeneric(ValueRange inputs, Value init,
                                  ArrayRef<AffineMap> maps,
                                  ArrayRef<IteratorType> iterators,
                                  function_ref<Value(ValueRange)> body) {
  auto generic = linalg::GenericOp::create(builder, init.getType(), inputs,
                                           init, maps, iterators);
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(&generic.getRegion());
  for (Type type : generic.getOperandTypes())
    block->addArgument(getElementTypeOrSelf(type), builder.getLoc());
  linalg::YieldOp::create(builder, body(block->getArguments()));
  return generic.getResult(0);
}

std::optional<EinsumWriter::Slice>
EinsumWriter::findSlice(const EinsumSpec::Slot &slot,
                        const Accesses &accesses) {
  if (llvm::none_of(slot, [](const EinsumSpec::Axis &axis) {
        return axis.kind == EinsumSpec::Axis::Concatenated;
      }))
    return std::nullopt;
  auto getIndex = [&](const Dim &dim) -> OpFoldResult {
    if (std::optional<int64_t> constant = dim.asConstant())
      return builder.getIndexAttr(*constant);
    return indices.getValue(dim);
  };
  Slice slice;
  for (const Access &access : accesses) {
    slice.offsets.push_back(getIndex(access.start));
    slice.sizes.push_back(getIndex(Indices::getAxis(access.length)));
    slice.strides.push_back(getIndex(1));
  }
  return slice;
}

/// How much padding is in front of an axis.
Value EinsumWriter::getMargin(const Access &access) {
  return builder.createOrFold<arith::DivUIOp>(indices.getValue(*access.reach),
                                              indices.createIndex(2));
}

/// Whether `index` is from 0 up to `length`, and `others` is null or true.
Value EinsumWriter::isBelow(Value index, Value length, Value others) {
  Value test =
      arith::CmpIOp::create(builder, arith::CmpIPredicate::ult, index, length);
  return others ? arith::AndIOp::create(builder, others, test) : test;
}

/// `source` with the padding that `accesses` reach. Given `unpadded`, which is
/// what was padded to make `source`, takes that padding off again.
Value EinsumWriter::shift(Value source, const Accesses &accesses,
                          const Shape &loops, Value unpadded) {
  Shape from, to;
  for (const Access &access : accesses) {
    Dim reached = 1;
    for (auto [loop, step] : access.index.steps)
      reached = reached + (Indices::getAxis(loops[loop]) - 1) * step;
    from.append(access.length);
    to.append(access.reach ? reached : access.length);
  }
  if (unpadded)
    std::swap(from, to);
  Values margins, lengths;
  for (auto [access, length] : llvm::zip(accesses, from.getLetters())) {
    margins.push_back(access.reach ? getMargin(access) : nullptr);
    lengths.push_back(indices.getValue(Indices::getAxis(length)));
  }
  auto getElement = [&](ValueRange old) -> Value {
    Values position;
    Value isInside;
    for (auto [axis, margin, length] : llvm::enumerate(margins, lengths)) {
      Value &index =
          position.emplace_back(linalg::IndexOp::create(builder, axis));
      if (!margin)
        continue;
      index = unpadded ? Value(arith::AddIOp::create(builder, index, margin))
                       : arith::SubIOp::create(builder, index, margin);
      isInside = isBelow(index, length, isInside);
    }
    auto choice =
        scf::IfOp::create(builder, element, isInside,
                          /*addThenBlock=*/true, /*addElseBlock=*/true);
    OpBuilder::InsertionGuard guard(builder);
    builder.setInsertionPointToEnd(choice.thenBlock());
    scf::YieldOp::create(
        builder, Value(tensor::ExtractOp::create(builder, source, position)));
    builder.setInsertionPointToEnd(choice.elseBlock());
    scf::YieldOp::create(builder, unpadded ? old[0] : createIdentity());
    return choice.getResult(0);
  };
  return createGeneric({}, unpadded ? unpadded : createEmpty(to),
                       builder.getMultiDimIdentityMap(to.size()),
                       SmallVector(to.size(), IteratorType::parallel),
                       getElement);
}

/// `term`, or the identity if a factor is from the padding.
Value EinsumWriter::maskPadding(const Projection &projection, Value term) {
  Value isInside;
  for (const Accesses &accesses : projection.operands)
    for (const Access &access : accesses) {
      if (!access.reach)
        continue;
      Value index = arith::SubIOp::create(builder, indices.createIndex(0),
                                          getMargin(access));
      for (auto [loop, step] : access.index.steps)
        index = arith::AddIOp::create(
            builder, index,
            arith::MulIOp::create(builder,
                                  linalg::IndexOp::create(builder, loop),
                                  indices.createIndex(step)));
      isInside = isBelow(
          index, indices.getValue(Indices::getAxis(access.length)), isInside);
    }
  return isInside ? arith::SelectOp::create(builder, isInside, term,
                                            createIdentity())
                  : term;
}

Value EinsumWriter::createNest(const Projection &projection, Values inputs,
                               Value init) {
  size_t rank = projection.loops.size(), factors = inputs.size();
  auto getMap = [&](const Accesses &accesses) {
    auto results = llvm::map_to_vector(accesses, [&](const Access &access) {
      AffineExpr sum = builder.getAffineConstantExpr(access.index.offset);
      for (auto [loop, step] : access.index.steps)
        sum = sum + builder.getAffineDimExpr(loop) * step;
      return sum;
    });
    return AffineMap::get(rank, 0, results, builder.getContext());
  };
  SmallVector<AffineMap> maps =
      llvm::map_to_vector(projection.operands, getMap);
  AffineMap output = getMap(projection.result);
  SmallVector<IteratorType> iterators;
  for (unsigned loop = 0; loop < rank; ++loop) {
    iterators.push_back(projection.isParallel(loop) ? IteratorType::parallel
                                                    : IteratorType::reduction);
    // A loop takes its length from an axis that it indexes alone.
    AffineExpr alone = builder.getAffineDimExpr(loop);
    auto hasAxis = [&](AffineMap map) {
      return llvm::is_contained(map.getResults(), alone);
    };
    if (!hasAxis(output) && llvm::none_of(maps, hasAxis)) {
      inputs.push_back(createEmpty({projection.loops[loop]}));
      maps.push_back(AffineMap::get(rank, 0, alone));
    }
  }
  maps.push_back(output);
  return createGeneric(inputs, init, maps, iterators, [&](ValueRange atoms) {
    Value term = atoms[0];
    for (Value factor : atoms.take_front(factors).drop_front())
      term = combine(op.getProduct(), term, factor);
    if (factors > 1 && !op.padsWithZeros())
      term = maskPadding(projection, term);
    if (!accumulates)
      return term;
    return combine(op.getReduction(),
                   isFilled ? atoms.back() : createIdentity(), term);
  });
}

Value EinsumWriter::write(ValueRange operands) {
  std::vector<EinsumSpec::Block> blocks = einsum.spec.getBlocks();
  std::vector<Projection> projections;
  for (const EinsumSpec::Block &block : blocks) {
    const Projection &projection = projections.emplace_back(einsum, block);
    isFilled |= !projection.isInjective() || !projection.isSurjective();
  }
  isFilled |= einsum.spec.has(EinsumSpec::Axis::Concatenated) &&
              einsum.spec.needsIdentity();
  Shape shape = einsum.getResult();
  Value result = createEmpty(shape);
  if (isFilled)
    result =
        linalg::FillOp::create(builder, createIdentity(), result).getResult(0);

  for (auto [block, projection] : llvm::zip(blocks, projections)) {
    if (llvm::is_contained(projection.loops.getLetters(), Letter(Dim(0))))
      continue;
    auto view = [&](Value array, const std::optional<Slice> &slice) -> Value {
      return slice
                 ? tensor::ExtractSliceOp::create(builder, array,
                                                  slice->offsets, slice->sizes,
                                                  slice->strides)
                 : array;
    };
    auto pad = [&](Value array, const Accesses &accesses) {
      return isPadded(accesses)
                 ? shift(array, accesses, projection.loops, nullptr)
                 : array;
    };
    Values inputs;
    for (auto [operand, slot, accesses] :
         llvm::zip(block.present, block.operands, projection.operands))
      inputs.push_back(
          pad(view(operands[operand], findSlice(slot, accesses)), accesses));
    std::optional<Slice> slice = findSlice(block.result, projection.result);
    Value target = view(result, slice);
    Value part = createNest(projection, inputs, pad(target, projection.result));
    if (isPadded(projection.result))
      part = shift(part, projection.result, projection.loops, target);
    result = slice ? tensor::InsertSliceOp::create(builder, part, result,
                                                   slice->offsets, slice->sizes,
                                                   slice->strides)
                   : part;
  }
  return shape.empty()
             ? tensor::ExtractOp::create(builder, result, ValueRange())
             : result;
}

Values erasure::eraseEinsum(ErasureState &state, EinsumOp op) {
  ArrayType type = getArrayType(op);
  auto operands = llvm::map_to_vector(op.getArrays(), [&](Value array) {
    return state.values.getStored(array);
  });
  Values results;
  for (const Leaf &leaf : state.arrays.getLeaves(type)) {
    // The axes of a record's field follow the array's, in every slot.
    SizedEinsum einsum = op.getEinsum();
    EinsumSpec::Axis field{.labels = {unsigned(einsum.sizes.size())}};
    einsum.spec.labels.push_back({"", /*isRow=*/true});
    einsum.sizes.push_back(leaf.shape.dropFront(type.getShape().size()));
    einsum.spec.result.push_back(field);
    Values leaves;
    for (auto [slot, stored] : llvm::zip(einsum.spec.operands, operands)) {
      slot.push_back(field);
      leaves.push_back(stored[results.size()]);
    }
    results.push_back(
        EinsumWriter(state, op, std::move(einsum), leaf.element).write(leaves));
  }
  return state.arrays.toDirect(results, type);
}
