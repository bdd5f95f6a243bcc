//===- Handles.cpp - Packing and unpacking --------------------------------===//

#include "Representation.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "mlir/IR/TypeUtilities.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"

using namespace mlir;
using namespace remora;
using namespace remora::erasure;

static Type getVectorType(Type element) {
  return RankedTensorType::get({ShapedType::kDynamic}, element);
}

Value Representation::pack(ValueRange values) {
  // References come first; the extents of a flattened tensor join the scalars.
  Values references, scalars;
  for (Value value : values) {
    if (auto type = dyn_cast<RankedTensorType>(value.getType())) {
      references.push_back(flatten(value));
      for (int64_t axis = 0; type.getRank() > 1 && axis < type.getRank();
           ++axis)
        scalars.push_back(
            indices.toInt(builder.createOrFold<tensor::DimOp>(value, axis)));
    } else if (value.getType() == getHandleType()) {
      references.push_back(value);
    } else {
      scalars.push_back(value.getType().isIndex() ? indices.toInt(value)
                                                  : value);
    }
  }
  references.append(scalars);
  return BuiltinOp::create(builder, getHandleType(), "pack", references,
                           nullptr)
      .getResult(0);
}

Values Representation::unpack(Value handle, TypeRange types) {
  Types packed, scalarTypes;
  for (Type type : types) {
    if (auto tensor = dyn_cast<RankedTensorType>(type)) {
      packed.push_back(getVectorType(tensor.getElementType()));
      scalarTypes.append(tensor.getRank() > 1 ? tensor.getRank() : 0,
                         builder.getI64Type());
    } else if (type == getHandleType()) {
      packed.push_back(type);
    } else {
      scalarTypes.push_back(type.isIndex() ? builder.getI64Type() : type);
    }
  }
  packed.append(scalarTypes);
  ValueRange scalars =
      BuiltinOp::create(builder, packed, "unpack", handle, nullptr)
          .getResults();
  ValueRange references = take(scalars, packed.size() - scalarTypes.size());

  Values values;
  for (Type type : types) {
    auto tensor = dyn_cast<RankedTensorType>(type);
    Value value =
        take(tensor || type == getHandleType() ? references : scalars, 1)[0];
    if (tensor && tensor.getRank() > 1) {
      Values extents;
      for (Value extent : take(scalars, tensor.getRank()))
        extents.push_back(indices.toIndex(extent));
      value = reshapeTo(value, tensor, extents);
    } else if (tensor) {
      value = builder.createOrFold<tensor::CastOp>(type, value);
    } else if (type.isIndex()) {
      value = indices.toIndex(value);
    }
    values.push_back(value);
  }
  return values;
}

SmallVector<Representation::Slot> Representation::getSlots(ArrayType root) {
  // The runtime reads nothing of a closure or an empty record, so they go last.
  SmallVector<Slot> read, unread;
  unsigned leaves = 0;
  auto visit = [&](auto &self, ArrayType type) -> void {
    read.push_back(type.getShape());
    auto record = dyn_cast<RecordType>(type.getAtom());
    if (record && !record.getFields().empty()) {
      for (ArrayType field : record.getFields())
        self(self, field.inFrame(type.getShape()));
      return;
    }
    bool isRead = !isa<RecordType, remora::OpaqueType>(type.getAtom());
    for (size_t count = getLeaves(type).size(); count; --count)
      (isRead ? read : unread).push_back(leaves++);
  };
  visit(visit, root);
  read.append(unread);
  return read;
}

Value Representation::packArray(ValueRange direct, ArrayType type,
                                ValueRange others) {
  Values stored = toStored(direct, type), values;
  for (const Slot &slot : getSlots(type)) {
    if (const auto *shape = std::get_if<Shape>(&slot))
      values.push_back(indices.getExtents(*shape));
    else
      values.push_back(flatten(stored[std::get<unsigned>(slot)]));
  }
  llvm::append_range(values, others);
  return pack(values);
}

Values Representation::unpackBox(Value handle, QuantifiedType box) {
  SmallVector<Slot> slots = getSlots(box.getBody());
  SmallVector<Leaf> leaves = getLeaves(box.getBody());
  Types types;
  for (const Slot &slot : slots) {
    const auto *leaf = std::get_if<unsigned>(&slot);
    types.push_back(
        getVectorType(leaf ? leaves[*leaf].element : builder.getI64Type()));
  }
  types.append(indices.getTypes(box.getSorts()));
  Values unpacked = unpack(handle, types);

  Values flat(leaves.size());
  for (auto [slot, vector] : llvm::zip(slots, unpacked))
    if (const auto *leaf = std::get_if<unsigned>(&slot))
      flat[*leaf] = vector;
  ValueRange hidden = ValueRange(unpacked).drop_front(slots.size());
  Values direct = hidden;
  ArrayType contents = open(box, hidden);
  direct.append(toDirect(reshape(flat, contents), contents));
  return direct;
}
