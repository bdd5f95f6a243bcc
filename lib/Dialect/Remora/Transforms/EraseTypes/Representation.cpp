//===- Representation.cpp - Arrays as tensors -----------------------------===//

#include "Representation.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMTypes.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/TypeUtilities.h"
#include "remora/Diagnostics/Limits.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

Type Representation::getHandleType() const {
  return LLVM::LLVMPointerType::get(builder.getContext());
}

SmallVector<ArrayType> Representation::getParts(ArrayType type) {
  auto record = dyn_cast<RecordType>(type.getAtom());
  if (!record || record.getFields().empty())
    return {type};
  SmallVector<ArrayType> parts;
  for (ArrayType field : record.getFields())
    parts.append(getParts(field.inFrame(type.getShape())));
  return parts;
}

QuantifiedType Representation::asScalarBox(ArrayType type) {
  return type.isScalar() ? asQuantified(type.getAtom(), Quantifier::Sigma)
                         : nullptr;
}

ArrayType Representation::open(QuantifiedType box, ValueRange &values) {
  return instantiate(box, indices.bindNew(box.getSorts(), values));
}

SmallVector<Leaf> Representation::getLeaves(ArrayType type) {
  SmallVector<Leaf> leaves;
  for (ArrayType part : getParts(type)) {
    auto add = [&](Type element) {
      leaves.push_back({element, part.getShape()});
    };
    Type atom = part.getAtom();
    if (std::optional<runtime::Atom> base = asBaseAtom(atom)) {
      Type element = getStorageType(builder.getContext(), getRealAtom(*base));
      leaves.append(isComplex(*base) ? 2 : 1, {element, part.getShape()});
    } else if (isa<RecordType>(atom)) {
      // A record with no fields has a leaf too, so that every loop has a
      // tensor.
      add(builder.getI1Type());
    } else {
      if (isa<remora::OpaqueType>(atom))
        add(builder.getI64Type());
      add(getHandleType());
    }
  }
  return leaves;
}

Type Representation::getType(const Leaf &leaf) {
  if (leaf.shape.empty())
    return leaf.element;
  SmallVector<int64_t> extents;
  uint64_t size = 1;
  for (const Letter &letter : leaf.shape.getLetters()) {
    std::optional<int64_t> extent = Indices::getAxis(letter).asConstant();
    extents.push_back(extent ? std::max<int64_t>(*extent, 0)
                             : ShapedType::kDynamic);
    size = llvm::SaturatingMultiply<uint64_t>(
        size, std::max<int64_t>(extents.back(), 1));
  }
  if (size >= uint64_t(extentLimit) && !std::exchange(isPastLimit, true))
    emitLimit(builder.getLoc(),
              "an array here is too large: its size overflows");
  return RankedTensorType::get(extents, leaf.element);
}

Types Representation::getStoredTypes(ArrayType type) {
  Types types;
  for (const Leaf &leaf : getLeaves(type))
    types.push_back(getType(leaf));
  return types;
}

Types Representation::getDirectTypes(ArrayType type) {
  Types types;
  for (ArrayType part : getParts(type)) {
    if (QuantifiedType box = asScalarBox(part)) {
      types.append(indices.getTypes(box.getSorts()));
      types.append(getDirectTypes(box.getBody()));
    } else {
      types.append(getStoredTypes(part));
    }
  }
  return types;
}

Value Representation::createEmpty(const Leaf &leaf) {
  Values extents;
  for (const Letter &letter : leaf.shape.getLetters())
    if (Dim axis = Indices::getAxis(letter); !axis.asConstant())
      extents.push_back(indices.getValue(axis));
  return tensor::EmptyOp::create(builder, getType(leaf), extents);
}

Values Representation::createEmpty(ArrayType type) {
  Values values;
  for (const Leaf &leaf : getLeaves(type))
    values.push_back(createEmpty(leaf));
  return values;
}

Value Representation::createPlaceholder(const Leaf &leaf) {
  if (!leaf.shape.empty())
    return createEmpty(leaf);
  if (leaf.element == getHandleType())
    return pack({});
  return arith::ConstantOp::create(builder, builder.getZeroAttr(leaf.element));
}

Values Representation::createStoredPlaceholder(ArrayType type) {
  Values values;
  for (const Leaf &leaf : getLeaves(type))
    values.push_back(createPlaceholder(leaf));
  return values;
}

Values Representation::createDirectPlaceholder(ArrayType type) {
  Values values;
  for (ArrayType part : getParts(type)) {
    QuantifiedType box = asScalarBox(part);
    if (!box) {
      values.append(createStoredPlaceholder(part));
      continue;
    }
    std::vector<Term> zeros;
    for (Sort sort : box.getSorts())
      zeros.push_back(sort == Sort::Dim ? Term(Dim(0)) : Term(Shape{Dim(0)}));
    Values hidden = indices.getValues(zeros);
    values.append(hidden);
    ValueRange rest = hidden;
    values.append(createDirectPlaceholder(open(box, rest)));
  }
  return values;
}

Value Representation::flatten(Value value) {
  auto type = dyn_cast<RankedTensorType>(value.getType());
  if (!type) {
    value = tensor::FromElementsOp::create(
        builder, RankedTensorType::get({1}, value.getType()), value);
  } else if (type.getRank() > 1 && !isPastLimit) {
    ReassociationIndices all = llvm::to_vector<2>(llvm::seq(type.getRank()));
    value = tensor::CollapseShapeOp::create(
        builder, value, ArrayRef<ReassociationIndices>(&all, 1));
  }
  return builder.createOrFold<tensor::CastOp>(
      RankedTensorType::get({ShapedType::kDynamic},
                            getElementTypeOrSelf(value)),
      value);
}

Value Representation::reshapeTo(Value value, RankedTensorType type,
                                ValueRange extents) {
  Value shape = tensor::FromElementsOp::create(builder, extents);
  return tensor::ReshapeOp::create(builder, type, value, shape);
}

Value Representation::reshape(Value value, const Leaf &leaf) {
  Type type = getType(leaf);
  auto from = dyn_cast<RankedTensorType>(value.getType());
  auto to = dyn_cast<RankedTensorType>(type);
  auto getStaticSize = [](RankedTensorType tensor) -> std::optional<int64_t> {
    if (tensor && !tensor.hasStaticShape())
      return std::nullopt;
    return tensor ? tensor.getNumElements() : 1;
  };
  // The sizes differ only in a case of a dispatch that is never taken.
  if (isPastLimit || (getStaticSize(from) && getStaticSize(to) &&
                      getStaticSize(from) != getStaticSize(to)))
    return createPlaceholder(leaf);
  if (!to) {
    if (!from)
      return value;
    return tensor::ExtractOp::create(
        builder, value, Values(from.getRank(), indices.createIndex(0)));
  }
  if (to.getRank() == 1)
    return builder.createOrFold<tensor::CastOp>(type, flatten(value));
  Values extents;
  for (const Letter &letter : leaf.shape.getLetters())
    extents.push_back(indices.getValue(Indices::getAxis(letter)));
  return reshapeTo(from ? value : flatten(value), to, extents);
}

Values Representation::reshape(ValueRange values, ArrayType type) {
  Values reshaped;
  for (auto [value, leaf] : llvm::zip(values, getLeaves(type)))
    reshaped.push_back(reshape(value, leaf));
  return reshaped;
}

Values Representation::coerce(ValueRange values, ArrayType from, ArrayType to) {
  if (from == to)
    return values;
  Values results;
  for (auto [source, target] : llvm::zip(getParts(from), getParts(to))) {
    ValueRange part = take(values, getDirectTypes(source).size());
    QuantifiedType sourceBox = asScalarBox(source);
    QuantifiedType targetBox = asScalarBox(target);
    if (sourceBox && targetBox) {
      ValueRange contents = part;
      std::vector<Term> hidden =
          indices.bindNew(sourceBox.getSorts(), contents);
      llvm::append_range(results, part.drop_back(contents.size()));
      results.append(coerce(contents, instantiate(sourceBox, hidden),
                            instantiate(targetBox, hidden)));
      continue;
    }
    // What a handle points to is flat, so it suits every description.
    Values stored = toStored(part, source);
    bool hasSameAxes =
        source.getShape() == target.getShape() ||
        (source.getShape().hasKnownRank() && target.getShape().hasKnownRank());
    for (auto [value, leaf] : llvm::zip(stored, getLeaves(target))) {
      Type type = getType(leaf);
      value = hasSameAxes &&
                      tensor::CastOp::areCastCompatible(value.getType(), type)
                  ? builder.createOrFold<tensor::CastOp>(type, value)
                  : reshape(value, leaf);
    }
    results.append(toDirect(stored, target));
  }
  return results;
}

Values Representation::toStored(ValueRange direct, ArrayType type) {
  Values stored;
  for (ArrayType part : getParts(type)) {
    ValueRange values = take(direct, getDirectTypes(part).size());
    if (QuantifiedType box = asScalarBox(part)) {
      ValueRange contents = values;
      ArrayType contentsType = open(box, contents);
      stored.push_back(
          packArray(contents, contentsType, values.drop_back(contents.size())));
    } else {
      llvm::append_range(stored, values);
    }
  }
  return stored;
}

Values Representation::toDirect(ValueRange stored, ArrayType type) {
  Values direct;
  for (ArrayType part : getParts(type)) {
    ValueRange values = take(stored, getLeaves(part).size());
    if (QuantifiedType box = asScalarBox(part))
      direct.append(unpackBox(values[0], box));
    else
      llvm::append_range(direct, values);
  }
  return direct;
}

Types Representation::getStoredTypes(TypeRange types) {
  Types stored;
  for (Type type : types)
    stored.append(getStoredTypes(cast<ArrayType>(type)));
  return stored;
}

Values Representation::toStored(ValueRange direct, TypeRange types) {
  Values stored;
  for (Type type : types) {
    auto array = cast<ArrayType>(type);
    stored.append(toStored(take(direct, getDirectTypes(array).size()), array));
  }
  return stored;
}

Values Representation::toDirect(ValueRange stored, TypeRange types) {
  Values direct;
  for (Type type : types) {
    auto array = cast<ArrayType>(type);
    direct.append(toDirect(take(stored, getLeaves(array).size()), array));
  }
  return direct;
}
