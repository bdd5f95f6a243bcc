//===- ExplicitBuilder.h - Shorthand for ops of the explicit form *- C++
//-*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_EXPLICITBUILDER_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_EXPLICITBUILDER_H

#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/Ops.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"

namespace remora::finitization {

using mlir::Value;
using mlir::ValueRange;

/// The two Ints of an Ordinal.
struct Parts {
  Value limit, finite;
};

/// Works out each op's type by the typing rules. Bodies are callbacks that use
/// this same builder.
class ExplicitBuilder : public mlir::ImplicitLocOpBuilder {
public:
  using ImplicitLocOpBuilder::ImplicitLocOpBuilder;
  using Body = llvm::function_ref<Value()>;

  // ExplicitBuilder.cpp
  Value integer(const Dim &dim);
  Value truth(bool value);
  /// A value of any type, for IR that is thrown away.
  Value placeholder(ArrayType type);
  Value apply(Value function, ValueRange arguments);
  Value call(PrimitiveId id, llvm::ArrayRef<Term> terms, ValueRange arguments);
  /// A scalar primitive, on the atoms of the last argument.
  Value scalar(PrimitiveId id, ValueRange arguments);
  Value add(Value a, Value b) { return scalar(PrimitiveId::Add, {a, b}); }
  Value sub(Value a, Value b) { return scalar(PrimitiveId::Subtract, {a, b}); }
  Value mul(Value a, Value b) { return scalar(PrimitiveId::Multiply, {a, b}); }
  Value div(Value a, Value b) {
    return scalar(PrimitiveId::FloorDivide, {a, b});
  }
  Value min(Value a, Value b) { return scalar(PrimitiveId::Min, {a, b}); }
  Value max(Value a, Value b) { return scalar(PrimitiveId::Max, {a, b}); }
  Value less(Value a, Value b) { return scalar(PrimitiveId::Less, {a, b}); }
  Value equal(Value a, Value b) { return scalar(PrimitiveId::Equal, {a, b}); }
  Value select(Value condition, Value a, Value b) {
    return scalar(PrimitiveId::Select, {condition, a, b});
  }
  /// `guarded`, after a run-time check whose message may show `values`.
  Value check(Value condition, llvm::StringRef message, ValueRange values,
              Value guarded);

  Value fill(mlir::Region &region, llvm::ArrayRef<ArrayType> parameters,
             llvm::function_ref<Value(ValueRange)> body);
  Value function(llvm::ArrayRef<ArrayType> parameters,
                 llvm::function_ref<Value(ValueRange)> body);
  Value ifElse(Value condition, Body thenBody, Body elseBody);
  Value record(llvm::ArrayRef<llvm::StringRef> names, ValueRange fields);
  Value field(Value records, llvm::StringRef name);
  Value frame(ValueRange cells, llvm::ArrayRef<int64_t> shape);
  /// A variable whose name no other has.
  Variable makeVariable(Variable like);
  /// Hides the length of `items`.
  Value box(Value items);
  Value unbox(Value box, llvm::function_ref<Value(Dim, Value)> body);
  /// Makes a natural number a dimension.
  Value withDim(Value number, llvm::function_ref<Value(Dim)> body);

  Value tabulate(const Dim &count, llvm::function_ref<Value(Value)> cell);
  /// An array of a type that has no atoms, at least at run time.
  Value empty(ArrayType type);
  /// Applies `body` to each cell that follows the first `frameRank` axes.
  Value eachCell(Value array, size_t frameRank,
                 llvm::function_ref<Value(Value)> body);
  Value item(Value array, Value position);
  Value slice(Value items, const Dim &start, const Dim &count);
  Value append(Value front, Value back);
  Value reshape(Value array, const Shape &shape);

  // Ordinals.cpp
  Parts getParts(Value ordinal);
  Value makeOrdinal(Parts parts);
  Parts ordinal(const Dim &dim);
  Parts ordinal(Value natural) { return {integer(0), natural}; }
  /// `id` is an arithmetic primitive.
  Parts compute(PrimitiveId id, Parts a, Parts b);
  Value isLess(Parts a, Parts b);
  /// What a scalar primitive gives for scalar ordinals.
  Value applyToOrdinals(PrimitiveId id, ValueRange ordinals);

private:
  Value callOrdinalRuntime(int64_t request, Parts a, Parts b);

  unsigned variableCount = 0;
};

inline mlir::Type getAtom(Value array) { return getArrayType(array).getAtom(); }
inline const Shape &getShape(Value array) {
  return getArrayType(array).getShape();
}

} // namespace remora::finitization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_EXPLICITBUILDER_H
