//===- Eraser.h - Writes the erased form ------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASER_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASER_H

#include "Representation.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "remora/Dialect/Remora/IR/ErasedOps.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"
#include "remora/Dialect/Remora/IR/Rules.h"

namespace remora::erasure {

/// Each `erase` writes what replaces an op, and returns its direct values.
class Eraser {
public:
  explicit Eraser(mlir::ModuleOp module)
      : module(module), builder(module.getLoc(), module.getContext()) {}
  mlir::LogicalResult run();

private:
  using BodyFunction = llvm::function_ref<Values(mlir::ValueRange)>;

  // EraseTypes.cpp: structure.
  void eraseOp(mlir::Operation *op);
  /// Writes a region's ops at the insertion point; all values are direct.
  Values eraseRegion(mlir::Region &region, mlir::ValueRange arguments);
  /// The same, on stored values.
  Values eraseOnStored(mlir::Region &region, mlir::ValueRange arguments);
  /// Gives `region` a block that yields `body` of its arguments.
  void buildBody(mlir::Region &region, mlir::TypeRange arguments,
                 BodyFunction body);
  Values createIf(mlir::Value condition, mlir::TypeRange results,
                  llvm::function_ref<Values(bool)> branch);
  void setDirect(mlir::ValueRange sources, mlir::ValueRange values);
  Values getDirect(mlir::ValueRange sources);
  Values getStored(mlir::ValueRange sources);
  Values toStored(mlir::ValueRange values, mlir::TypeRange types);
  Values toDirect(mlir::ValueRange values, mlir::TypeRange types);
  Types getStoredTypes(mlir::TypeRange types);
  void eraseFunction(FunctionOp op);
  Values erase(CallOp op);
  Values erase(IfOp op);
  Values erase(DispatchOp op);
  Values eraseCases(DispatchOp op, size_t begin, size_t end);
  Values erase(MapOp op);

  // Data.cpp
  Values erase(ConstantOp op);
  Values erase(DimOp op);
  Values erase(FrameOp op);
  Values erase(RecordOp op);
  Values erase(FieldOp op);
  Values erase(BoxOp op);
  Values erase(UnboxOp op);
  Values erase(RepOp op);
  Values erase(ClosureOp op);
  Values eraseSealing(ComputeOp op);
  Values erase(CastOp op);
  Values erase(UndefinedOp op);
  Values erase(NaturalOp op);
  /// Gives stored `values` the new axes of `type` that start at `axis`.
  Values replicate(mlir::ValueRange values, size_t axis, ArrayType type);
  /// A direct box of direct `contents`, whose type is `actual`.
  Values createBox(ArrayType type, llvm::ArrayRef<Term> hidden,
                   mlir::ValueRange contents, ArrayType actual);
  void checkNatural(mlir::Value extent);

  // Einsums.cpp
  Values erase(EinsumOp op);

  // Edges.cpp
  Values erase(FromTensorOp op);
  mlir::Value solve(const ExtentStep &step, mlir::Value extent);
  Values erase(ToTensorOp op);
  Values erase(OutputOp op);
  bool returnFromEntry(OutputOp op);

  // Primitives.cpp
  Values erase(ComputeOp op);
  Values eraseScalar(ComputeOp op);
  Values eraseOnArrays(ComputeOp op, llvm::ArrayRef<Term> terms);
  Values eraseToBox(ComputeOp op);
  Values eraseFilter(ComputeOp op);
  Values eraseSort(ComputeOp op);
  Values eraseFlatten(ComputeOp op);
  /// A view of each leaf of `source`, as the leaves of `type`.
  Values createViews(ViewKind kind, mlir::ValueRange source,
                     mlir::ValueRange others, ArrayType type);
  mlir::Value createIota(const Shape &shape);
  Values getItem(mlir::ValueRange array, mlir::Value position);
  Values reshapeCyclically(mlir::Value source, const Shape &shape);
  /// A new shape variable with the extents in `vector`, which are checked.
  Shape bindExtents(mlir::Value vector);
  mlir::DictionaryAttr getDetail(llvm::StringRef name, llvm::StringRef text);

  // Effects.cpp
  Values eraseAssert(ComputeOp op);
  Values eraseTrace(ComputeOp op);
  Values eraseReadFile(ComputeOp op);
  Values eraseReadItems(ComputeOp op);
  Values eraseWriteItems(ComputeOp op);
  void createFailure(llvm::StringRef message);
  /// Fails at run time if one of `sources` is the result of `%undefined`.
  void refuseUndefined(mlir::ValueRange sources);

  // Loops.cpp
  Values eraseReduce(ComputeOp op, llvm::ArrayRef<Term> terms);
  Values eraseArgExtreme(ComputeOp op);
  Values eraseScan(ComputeOp op);
  Values eraseScatter(ComputeOp op);
  Values eraseFold(ComputeOp op);
  Values eraseIterate(ComputeOp op);
  Values eraseWhile(ComputeOp op);
  /// Gives `loop` the function of `op`, on stored values.
  void buildOperator(mlir::Operation *loop, ComputeOp op);
  /// An `scf.for` from 0, whose body gets the position and what is carried.
  Values
  createFor(mlir::Value count, mlir::ValueRange initial,
            llvm::function_ref<Values(mlir::Value, mlir::ValueRange)> body);

  mlir::ModuleOp module;
  mlir::ImplicitLocOpBuilder builder;
  Indices indices{builder};
  Representation arrays{builder, indices};
  llvm::DenseMap<mlir::Value, Values> direct;
  llvm::DenseMap<mlir::StringAttr, FunctionOp> functions;
  /// The tag that a sealed atom of each type has, from 1.
  llvm::DenseMap<mlir::Type, int64_t> sealTags;
};

/// The name of the base atom of `array`.
inline llvm::StringRef getAtomName(mlir::Value array) {
  return runtime::getName(*asBaseAtom(getArrayType(array).getAtom()));
}

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_ERASER_H
