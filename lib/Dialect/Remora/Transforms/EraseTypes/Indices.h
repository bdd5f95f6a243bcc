//===- Indices.h - Indices as values ----------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_INDICES_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_INDICES_H

#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/Types.h"
#include <map>

namespace remora::erasure {

using Values = llvm::SmallVector<mlir::Value>;

/// No extent reaches this, so adding a modest constant to one cannot overflow.
inline constexpr int64_t extentLimit = int64_t(1) << 62;

/// Removes the first `count` of `values`, and returns them.
inline mlir::ValueRange take(mlir::ValueRange &values, size_t count) {
  mlir::ValueRange taken = values.take_front(count);
  values = values.drop_front(count);
  return taken;
}

/// Computes indices at run time. A dimension is an `index`. A shape variable is
/// a vector of extents and their product, which is the length of its one axis.
class Indices {
public:
  explicit Indices(mlir::ImplicitLocOpBuilder &builder) : builder(builder) {}

  /// The types of the values that stand for indices of `sorts`.
  llvm::SmallVector<mlir::Type> getTypes(llvm::ArrayRef<Sort> sorts) const;
  Values getValues(llvm::ArrayRef<Term> indices);
  /// Gives `variables` the first of `values`, which are removed.
  void bind(llvm::ArrayRef<Variable> variables, mlir::ValueRange &values);
  /// Binds new variables of `sorts` in the same way.
  std::vector<Term> bindNew(llvm::ArrayRef<Sort> sorts,
                            mlir::ValueRange &values);
  Dim bindNew(mlir::Value dimension);

  /// A negative dimension, which is about to be an error, counts as 0.
  mlir::Value getValue(const Dim &dim);
  mlir::Value getSignedValue(const Dim &dim);
  /// The dimension as an `i64`.
  mlir::Value getInt(const Dim &dim);
  /// The length of the axis that holds `letter`.
  static Dim getAxis(const Letter &letter);
  /// The number of atoms in `shape`.
  Dim getSize(const Shape &shape);
  /// The extents of `shape`, as a `tensor<?xi64>`.
  mlir::Value getExtents(const Shape &shape);

  /// Fails at run time unless `size`, an `f64`, is a size that can be counted.
  void checkSize(mlir::Value size);
  /// Fails at run time if `extent`, an `i64`, is negative.
  void checkNatural(mlir::Value extent);
  /// The same for `dim`, with a message that says how it came about.
  void checkNatural(const Dim &dim);
  /// Fails at run time if the atoms of `shape` are too many to count.
  void checkCountable(const Shape &shape);
  mlir::Value createIndex(int64_t constant);
  mlir::Value createInt(int64_t constant);
  mlir::Value toInt(mlir::Value index);
  mlir::Value toIndex(mlir::Value integer);
  mlir::Value toFloat(mlir::Value integer);

private:
  mlir::Value getFactor(Variable variable);
  mlir::Value computeQuotient(Variable quotient);
  mlir::Value computePolynomial(const Dim &dim);
  /// Moves the insertion point out of the loops that define none of `operands`.
  void hoist(mlir::ValueRange operands);

  mlir::ImplicitLocOpBuilder &builder;
  /// A shape variable has its size under the sort Dim.
  std::map<Variable, mlir::Value> variables;
  unsigned newVariables = 0;
  /// What a polynomial came to in a block, and from which values.
  struct Computed {
    mlir::Value value;
    Values operands;
  };
  llvm::DenseMap<std::pair<mlir::Block *, DimAttr>, Computed> computed;
};

} // namespace remora::erasure

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_ERASETYPES_INDICES_H
