//===- Einsums.cpp - Projections as indexing maps -------------------------===//
//
// Each block of an einsum is one `linalg.generic`. A part of a concatenation is
// a slice, and a padded convolution is a valid one over a padded view.
//
//===----------------------------------------------------------------------===//

#include "Einsums.h"
#include "Builders.h"
#include "Complexes.h"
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
/// Writes an einsum on one leaf of its arrays, or on both parts of complexes.
class EinsumWriter {
public:
  EinsumWriter(ErasureState &state, EinsumOp op, SizedEinsum einsum,
               Type element)
      : builder(state.builder), indices(state.indices), arrays(state.arrays),
        op(op), einsum(std::move(einsum)), element(element),
        accumulates(this->einsum.spec.accumulates()) {}

  /// `operands` has each operand's parts, and so does the result.
  Values write(ArrayRef<Values> operands);

private:
  struct Slice {
    SmallVector<OpFoldResult> offsets, sizes, strides;
  };

  Value createEmpty(const Shape &shape) {
    return shape.empty()
               ? tensor::EmptyOp::create(builder, ArrayRef<int64_t>(), element)
               : arrays.createEmpty(Leaf{element, shape});
  }
  Value createIdentity(unsigned part) {
    return arith::ConstantOp::create(builder, part
                                                  ? builder.getZeroAttr(element)
                                                  : getIdentity(op, element));
  }
  Values combine(StringRef name, ValueRange left, ValueRange right);
  Values createGeneric(ValueRange inputs, ValueRange inits,
                       ArrayRef<AffineMap> maps,
                       ArrayRef<IteratorType> iterators,
                       function_ref<Values(ValueRange)> body);
  std::optional<Slice> findSlice(const EinsumSpec::Slot &slot,
                                 const Accesses &accesses);
  Value getMargin(const Access &access);
  Value isBelow(Value index, Value length, Value others);
  Value shift(Value source, const Accesses &accesses, const Shape &loops,
              unsigned part, Value unpadded);
  Values maskPadding(const Projection &projection, Values term);
  Values createNest(const Projection &projection, Values inputs,
                    ValueRange inits, unsigned firstPart);
  Values createNests(const Projection &projection, const Values &inputs,
                     ValueRange inits);

  ImplicitLocOpBuilder &builder;
  Indices &indices;
  Representation &arrays;
  EinsumOp op;
  SizedEinsum einsum;
  Type element;
  bool accumulates, isFilled = false;
  unsigned partCount = 1;
};
} // namespace

Values EinsumWriter::combine(StringRef name, ValueRange left,
                             ValueRange right) {
  Values operands = left;
  llvm::append_range(operands, right);
  if (left.size() == 2)
    return applyToComplexes(builder, findPrimitive(name)->id, operands);
  Atom atom = getRealAtom(*asBaseAtom(getArrayType(op).getAtom()));
  return {ScalarOp::create(builder, element, name, StringRef(getName(atom)),
                           operands)};
}

Values EinsumWriter::createGeneric(ValueRange inputs, ValueRange inits,
                                   ArrayRef<AffineMap> maps,
                                   ArrayRef<IteratorType> iterators,
                                   function_ref<Values(ValueRange)> body) {
  auto generic = linalg::GenericOp::create(builder, inits.getTypes(), inputs,
                                           inits, maps, iterators);
  OpBuilder::InsertionGuard guard(builder);
  Block *block = builder.createBlock(&generic.getRegion());
  for (Type type : generic.getOperandTypes())
    block->addArgument(getElementTypeOrSelf(type), builder.getLoc());
  linalg::YieldOp::create(builder, body(block->getArguments()));
  return generic.getResults();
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
                          const Shape &loops, unsigned part, Value unpadded) {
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
  auto getElement = [&](ValueRange old) -> Values {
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
    scf::YieldOp::create(builder, unpadded ? old[0] : createIdentity(part));
    return choice.getResults();
  };
  return createGeneric({}, unpadded ? unpadded : createEmpty(to),
                       builder.getMultiDimIdentityMap(to.size()),
                       SmallVector(to.size(), IteratorType::parallel),
                       getElement)[0];
}

/// `term`, or the identity if a factor is from the padding.
Values EinsumWriter::maskPadding(const Projection &projection, Values term) {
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
  for (unsigned part = 0; isInside && part < partCount; ++part)
    term[part] = arith::SelectOp::create(builder, isInside, term[part],
                                         createIdentity(part));
  return term;
}

/// Computes the parts of the result from `firstPart` on, one for each of
/// `inits`.
Values EinsumWriter::createNest(const Projection &projection, Values inputs,
                                ValueRange inits, unsigned firstPart) {
  size_t rank = projection.loops.size(), factors = projection.operands.size();
  auto getMap = [&](const Accesses &accesses) {
    auto results = llvm::map_to_vector(accesses, [&](const Access &access) {
      AffineExpr sum = builder.getAffineConstantExpr(access.index.offset);
      for (auto [loop, step] : access.index.steps)
        sum = sum + builder.getAffineDimExpr(loop) * step;
      return sum;
    });
    return AffineMap::get(rank, 0, results, builder.getContext());
  };
  SmallVector<AffineMap> maps;
  for (const Accesses &accesses : projection.operands)
    maps.append(partCount, getMap(accesses));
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
  maps.append(inits.size(), output);
  return createGeneric(inputs, inits, maps, iterators, [&](ValueRange atoms) {
    Values term = take(atoms, partCount);
    for (size_t factor = 1; factor < factors; ++factor)
      term = combine(op.getProduct(), term, take(atoms, partCount));
    if (factors > 1 && !op.padsWithZeros())
      term = maskPadding(projection, term);
    if (!accumulates)
      return term;
    Values total = atoms.take_back(inits.size());
    for (unsigned part = 0; !isFilled && part < total.size(); ++part)
      total[part] = createIdentity(firstPart + part);
    return combine(op.getReduction(), total,
                   ValueRange(term).slice(firstPart, inits.size()));
  });
}

Values EinsumWriter::createNests(const Projection &projection,
                                 const Values &inputs, ValueRange inits) {
  if (!accumulates || op.getReduction() != "+")
    return createNest(projection, inputs, inits, 0);
  // Only a nest with one total is regrouped.
  Values sums;
  for (auto [part, init] : llvm::enumerate(inits))
    sums.append(createNest(projection, inputs, init, part));
  return sums;
}

Values EinsumWriter::write(ArrayRef<Values> operands) {
  partCount = operands[0].size();
  std::vector<EinsumSpec::Block> blocks = einsum.spec.getBlocks();
  std::vector<Projection> projections;
  for (const EinsumSpec::Block &block : blocks) {
    const Projection &projection = projections.emplace_back(einsum, block);
    isFilled |= !projection.isInjective() || !projection.isSurjective();
  }
  isFilled |= einsum.spec.has(EinsumSpec::Axis::Concatenated) &&
              einsum.spec.needsIdentity();
  Shape shape = einsum.getResult();
  Values results;
  for (unsigned part = 0; part < partCount; ++part) {
    Value &result = results.emplace_back(createEmpty(shape));
    if (isFilled)
      result = linalg::FillOp::create(builder, createIdentity(part), result)
                   .getResult(0);
  }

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
    auto pad = [&](Value array, const Accesses &accesses, unsigned part) {
      return isPadded(accesses)
                 ? shift(array, accesses, projection.loops, part, nullptr)
                 : array;
    };
    Values inputs, targets, inits;
    for (auto [operand, slot, accesses] :
         llvm::zip(block.present, block.operands, projection.operands))
      for (auto [part, array] : llvm::enumerate(operands[operand]))
        inputs.push_back(
            pad(view(array, findSlice(slot, accesses)), accesses, part));
    std::optional<Slice> slice = findSlice(block.result, projection.result);
    for (auto [part, result] : llvm::enumerate(results))
      inits.push_back(pad(targets.emplace_back(view(result, slice)),
                          projection.result, part));
    Values pieces = createNests(projection, inputs, inits);
    for (auto [part, piece, result] : llvm::enumerate(pieces, results)) {
      if (isPadded(projection.result))
        piece = shift(piece, projection.result, projection.loops, part,
                      targets[part]);
      result = slice
                   ? tensor::InsertSliceOp::create(builder, piece, result,
                                                   slice->offsets, slice->sizes,
                                                   slice->strides)
                   : piece;
    }
  }
  for (Value &result : results)
    if (shape.empty())
      result = tensor::ExtractOp::create(builder, result, ValueRange());
  return results;
}

/// A sum of products of two complexes is four contractions of reals, each of
/// which can have a packed kernel.
static Values eraseComplexEinsum(ErasureState &state, EinsumOp op,
                                 ArrayRef<Values> operands) {
  SmallVector<Leaf> leaves = state.arrays.getLeaves(getArrayType(op));
  auto write = [&](ArrayRef<Values> parts) {
    return EinsumWriter(state, op, op.getEinsum(), leaves[0].element)
        .write(parts);
  };
  EinsumSpec spec = op.getEinsum().spec;
  if (operands.size() != 2 || op.getReduction() != "+" ||
      op.getProduct() != "*" || !spec.accumulates() ||
      spec.has(EinsumSpec::Axis::Concatenated))
    return write(operands);
  auto contract = [&](unsigned left, unsigned right) {
    return write({Values{operands[0][left]}, Values{operands[1][right]}})[0];
  };
  Values sums = {contract(0, 0), contract(1, 1), contract(0, 1),
                 contract(1, 0)};
  return mapElements(state, sums, leaves, [&](ValueRange sum) {
    return Values{arith::SubFOp::create(state.builder, sum[0], sum[1]),
                  arith::AddFOp::create(state.builder, sum[2], sum[3])};
  });
}

Values erasure::eraseEinsum(ErasureState &state, EinsumOp op) {
  ArrayType type = getArrayType(op);
  auto operands = llvm::map_to_vector(op.getArrays(), [&](Value array) {
    return state.values.getStored(array);
  });
  if (holdsComplexes(op))
    return eraseComplexEinsum(state, op, operands);
  Values results;
  for (const Leaf &leaf : state.arrays.getLeaves(type)) {
    // The axes of a record's field follow the array's, in every slot.
    SizedEinsum einsum = op.getEinsum();
    EinsumSpec::Axis field{.labels = {unsigned(einsum.sizes.size())}};
    einsum.spec.labels.push_back({"", /*isRow=*/true});
    einsum.sizes.push_back(leaf.shape.dropFront(type.getShape().size()));
    einsum.spec.result.push_back(field);
    SmallVector<Values> leaves;
    for (auto [slot, stored] : llvm::zip(einsum.spec.operands, operands)) {
      slot.push_back(field);
      leaves.push_back({stored[results.size()]});
    }
    results.append(
        EinsumWriter(state, op, std::move(einsum), leaf.element).write(leaves));
  }
  return state.arrays.toDirect(results, type);
}
