//===- Raiser.h - From the linalg form to the array form --------*- C++ -*-===//

#ifndef REMORA_CODEGEN_COMMON_RAISER_H
#define REMORA_CODEGEN_COMMON_RAISER_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Linalg/IR/Linalg.h"
#include "mlir/Dialect/Tensor/IR/Tensor.h"
#include "remora/Codegen/Common/CostModel.h"
#include "remora/Support/Atoms.h"

namespace remora::nest {

/// Copies functions. An op that it cannot take is reported, and sets
/// `hasFailed`.
class Raiser {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  explicit Raiser(mlir::ModuleOp module) : builder(module), symbols(module) {}
  void raiseFunction(mlir::func::FuncOp function);

  bool hasFailed = false;

private:
  /// An array, or with no extents a scalar.
  struct Array {
    Value value;
    Values extents = {};
  };
  using Arrays = llvm::SmallVector<Array, 2>;

  // Raise.cpp
  /// A view of input `number`, whose shape and strides are the extents of input
  /// `layout` and of the next.
  Array raiseStridedInput(mlir::Type element, unsigned rank, unsigned number,
                          unsigned layout, int64_t unitAxis);
  const Array &get(Value value) const { return arrays.find(value)->second; }
  Value getScalar(mlir::OpFoldResult value);
  Values getScalars(ValueRange values);
  Arrays getAll(ValueRange values) const;
  void bind(ValueRange values, llvm::ArrayRef<Array> raised);
  Value read(const Array &array, ValueRange indices) {
    return builder.read(array.value, indices, array.extents);
  }
  Array tabulate(Values extents, llvm::function_ref<Value(ValueRange)> element);
  Array stackAll(ValueRange elements, llvm::ArrayRef<int64_t> shape);
  Array makePlaceholder(mlir::Type type);
  /// How arrays of `types` cross calls and control flow: a small one as its
  /// elements, and any other as itself and its dynamic extents.
  Values flatten(llvm::ArrayRef<Array> raised, mlir::TypeRange types);
  Arrays unflatten(ValueRange values, mlir::TypeRange types);
  llvm::SmallVector<mlir::Type> flattenTypes(mlir::TypeRange types);
  /// Gives the operands of the block's terminator.
  Arrays raiseBlock(mlir::Block &block, llvm::ArrayRef<Array> arguments);
  Arrays raiseOp(mlir::Operation &op);
  Arrays raiseScalarOp(mlir::Operation &op);
  Arrays raiseCall(mlir::func::CallOp call);
  Arrays reject(mlir::Operation &op);

  // RaiseArrays.cpp
  Array raiseConstant(mlir::DenseElementsAttr elements);
  Array raiseSlice(mlir::tensor::ExtractSliceOp slice);
  Arrays raiseInsertSlice(mlir::tensor::InsertSliceOp insert);
  Array raiseReshape(mlir::Operation &op);
  Array raiseConcat(mlir::tensor::ConcatOp concat);
  Arrays raiseForall(mlir::scf::ForallOp op);

  // RaiseStructured.cpp
  class StructuredNest;
  Value evaluate(mlir::AffineExpr expression, ValueRange indices);
  Arrays raiseStructured(mlir::linalg::LinalgOp op);

  // RaiseComplexes.cpp
  Arrays raiseComplexOp(mlir::Operation &op);

  // RaiseLoops.cpp
  class Carried;
  Arrays raiseIf(mlir::scf::IfOp op);
  Arrays raiseWhile(mlir::scf::WhileOp op);
  Arrays raiseFor(mlir::scf::ForOp op);

  // RaiseExt.cpp
  class ItemLoop;
  Arrays raiseExtOp(mlir::Operation &op);
  Arrays raiseFilter(ext::FilterOp op);
  Arrays raiseBuiltin(mlir::Operation &op);

  LoopBuilder builder;
  mlir::SymbolTable symbols;
  llvm::DenseMap<Value, Array> arrays;
  /// Ops that `raiseBlock` passes over, since their results are already bound.
  llvm::DenseSet<mlir::Operation *> skipped;
};

/// The element type, with `index` as `i64`.
mlir::Type getRaisedElement(mlir::Type type);
/// The atom that `name` names, if it is a string, or else the usual one for the
/// elements of `array`.
std::optional<Atom> findAtomOf(mlir::Value array, mlir::Attribute name);
/// Whether `type` is a tensor or a scalar of Complex or C64.
bool hasComplexElements(mlir::Type type);
/// The array of reals that holds these, with a last axis for the parts.
mlir::Type getTypeOfParts(mlir::Type complexes);
/// Whether an array of `type` is a few scalars, or is a scalar.
bool isSmall(mlir::Type type);

} // namespace remora::nest

#endif // REMORA_CODEGEN_COMMON_RAISER_H
