//===- Representation.h - Arrays as tensors ---------------------*- C++ -*-===//
//
// An array is *stored* as leaves: one tensor for each field of its records,
// with one axis for each letter of its shape, or a scalar if there is none. A
// complex is its two parts, a box is a handle, and a closure a tag and a
// handle. The cells of stored leaves are again stored. Outside arrays a value
// is held *direct*, which differs in one way: a scalar box is its indices and
// its direct contents, and so needs no allocation.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REPRESENTATION_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REPRESENTATION_H

#include "Indices.h"

namespace remora::erasure {

struct Leaf {
  mlir::Type element;
  Shape shape;
};

using Types = llvm::SmallVector<mlir::Type>;

class Representation {
public:
  Representation(mlir::ImplicitLocOpBuilder &builder, Indices &indices)
      : builder(builder), indices(indices) {}

  /// Whether a type was past a limit, which has been reported.
  bool hasFailed() const { return isPastLimit; }

  llvm::SmallVector<Leaf> getLeaves(ArrayType type);
  mlir::Type getType(const Leaf &leaf);
  Types getStoredTypes(ArrayType type);
  Types getDirectTypes(ArrayType type);

  /// A tensor with undefined elements; the leaf must not be a scalar.
  mlir::Value createEmpty(const Leaf &leaf);
  Values createEmpty(ArrayType type);
  /// Stored, or direct, values that must not be read.
  Values createStoredPlaceholder(ArrayType type);
  Values createDirectPlaceholder(ArrayType type);

  /// The same elements in the same order, as `leaf`.
  mlir::Value reshape(mlir::Value value, const Leaf &leaf);
  /// The same elements as a vector of dynamic length.
  mlir::Value flatten(mlir::Value value);
  /// Stored `values` as another type with as many atoms.
  Values reshape(mlir::ValueRange values, ArrayType type);
  /// Direct `values` as another type, whose indices have the same values.
  Values coerce(mlir::ValueRange values, ArrayType from, ArrayType to);
  Values toStored(mlir::ValueRange direct, ArrayType type);
  Values toDirect(mlir::ValueRange stored, ArrayType type);

  /// These take several arrays, one after another.
  Types getStoredTypes(mlir::TypeRange types);
  Values toStored(mlir::ValueRange direct, mlir::TypeRange types);
  Values toDirect(mlir::ValueRange stored, mlir::TypeRange types);

  /// A handle to any values, from which `unpack` gets them back.
  mlir::Value pack(mlir::ValueRange values);
  Values unpack(mlir::Value handle, mlir::TypeRange types);
  /// A handle to a direct array, in the layout that the runtime reads, and then
  /// to `others`.
  mlir::Value packArray(mlir::ValueRange direct, ArrayType type,
                        mlir::ValueRange others = {});
  mlir::Type getHandleType() const;

  /// The arrays that are left when records are taken apart.
  static llvm::SmallVector<ArrayType> getParts(ArrayType type);
  /// The box type, if `type` is a scalar box.
  static QuantifiedType asScalarBox(ArrayType type);
  /// Binds a direct box's indices, which it removes from `values`, and returns
  /// the type of its contents.
  ArrayType open(QuantifiedType box, mlir::ValueRange &values);

private:
  /// One vector in a packed array: the extents of a shape, or a leaf.
  using Slot = std::variant<Shape, unsigned>;

  llvm::SmallVector<Slot> getSlots(ArrayType type);
  Values unpackBox(mlir::Value handle, QuantifiedType box);
  mlir::Value createPlaceholder(const Leaf &leaf);
  mlir::Value reshapeTo(mlir::Value value, mlir::RankedTensorType type,
                        mlir::ValueRange extents);

  mlir::ImplicitLocOpBuilder &builder;
  Indices &indices;
  bool isPastLimit = false;
};

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_REPRESENTATION_H
