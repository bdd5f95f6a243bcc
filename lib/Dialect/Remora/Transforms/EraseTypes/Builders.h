//===- Builders.h - Pieces that many ops are erased to ----------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_BUILDERS_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_BUILDERS_H

#include "ErasureState.h"

namespace remora::erasure {

/// Gives `region` a block that yields `body` of its arguments.
void buildBody(mlir::ImplicitLocOpBuilder &builder, mlir::Region &region,
               mlir::TypeRange arguments,
               llvm::function_ref<Values(mlir::ValueRange)> body);
/// An `scf.if` that yields `branch(true)` or else `branch(false)`.
Values createIf(mlir::ImplicitLocOpBuilder &builder, mlir::Value condition,
                mlir::TypeRange results,
                llvm::function_ref<Values(bool)> branch);
/// An `scf.for` from 0, whose body gets the position and what is carried.
Values
createFor(ErasureState &state, mlir::Value count, mlir::ValueRange initial,
          llvm::function_ref<Values(mlir::Value, mlir::ValueRange)> body);
/// The same from `first`.
Values
createFor(ErasureState &state, mlir::Value first, mlir::Value end,
          mlir::ValueRange initial,
          llvm::function_ref<Values(mlir::Value, mlir::ValueRange)> body);

/// Gives stored `values` the new axes of `type` that start at `axis`.
Values replicate(ErasureState &state, mlir::ValueRange values, size_t axis,
                 ArrayType type);
/// A view of each leaf of `source`, as the leaves of `type`.
Values createViews(ErasureState &state, ViewKind kind, mlir::ValueRange source,
                   mlir::ValueRange others, ArrayType type);
mlir::Value createIota(ErasureState &state, const Shape &shape);
/// The stored item at `position` of a stored array.
Values getItem(ErasureState &state, mlir::ValueRange array,
               mlir::Value position);
/// A direct box of direct `contents`, whose type is `actual`.
Values createBox(ErasureState &state, ArrayType type,
                 llvm::ArrayRef<Term> hidden, mlir::ValueRange contents,
                 ArrayType actual);

/// A dictionary with one entry, for the details of a `remora.builtin`.
mlir::DictionaryAttr getDetail(mlir::ImplicitLocOpBuilder &builder,
                               llvm::StringRef name, llvm::StringRef text);

/// The name of the base atom of `array`.
inline llvm::StringRef getAtomName(mlir::Value array) {
  return runtime::getName(*asBaseAtom(getArrayType(array).getAtom()));
}

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_BUILDERS_H
