//===- LoopBuilder.h - Shorthand for loops and indices ----------*- C++ -*-===//

#ifndef REMORA_DIALECT_NEST_IR_LOOPBUILDER_H
#define REMORA_DIALECT_NEST_IR_LOOPBUILDER_H

#include "remora/Dialect/Nest/IR/Nest.h"

#include "mlir/IR/IRMapping.h"

namespace remora::nest {

using Values = llvm::SmallVector<mlir::Value>;

/// Builds index arithmetic, which is on `i64` and never overflows, and ops with
/// regions, whose bodies are callbacks that use this same builder.
class LoopBuilder : public mlir::ImplicitLocOpBuilder {
  using Value = mlir::Value;
  using ValueRange = mlir::ValueRange;

public:
  using ImplicitLocOpBuilder::ImplicitLocOpBuilder;
  /// Inserts before `op`, with its location.
  explicit LoopBuilder(mlir::Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op) {}

  Value constant(int64_t value);
  /// An integer, or a vector that repeats it.
  Value constant(mlir::Type type, int64_t value);
  /// Zero, a null handle or an array without elements.
  Value placeholder(mlir::Type type);
  Value add(Value a, Value b);
  Value add(Value a, int64_t b) { return add(a, constant(b)); }
  Value sub(Value a, Value b);
  Value mul(Value a, Value b);
  Value mul(Value a, int64_t b) { return mul(a, constant(b)); }
  /// These four take natural numbers.
  Value div(Value a, Value b);
  Value rem(Value a, Value b);
  Value ceilDiv(Value a, Value b);
  Value roundUp(Value a, int64_t multiple);
  Value min(Value a, Value b);
  Value max(Value a, Value b);
  Value less(Value a, Value b);
  Value equal(Value a, Value b);
  Value select(Value condition, Value a, Value b);
  /// The conjunction of masks, where null stands for true.
  Value both(Value a, Value b);
  Value either(Value a, Value b);
  Value negate(Value mask);
  /// The lower bound of `loop` as a value, even if it has none of its own.
  Value getLower(CountedLoop loop) {
    return loop.getLower() ? loop.getLower() : constant(0);
  }
  Value count(ValueRange extents);
  /// The row-major offset of the cell at the leading `indices`.
  Value linearize(ValueRange indices, ValueRange extents);
  Values delinearize(Value offset, ValueRange extents);

  /// Reads an element; with no indices, `array` is the element.
  Value read(Value array, ValueRange indices, ValueRange extents);
  /// `array` with `part` replaced by `cell`.
  Value insert(Value cell, Value array, llvm::ArrayRef<Span> part,
               ValueRange extents);
  using ImplicitLocOpBuilder::insert;
  /// The indices in the whole array of the element of `part` at `inner`.
  Values locate(llvm::ArrayRef<Span> part, ValueRange inner);
  /// What `inside` gives for the indices in `part` of the element at
  /// `indices`, if it is in the part, and else what `outside` gives.
  Value chooseByPart(llvm::ArrayRef<Span> part, ValueRange indices,
                     llvm::function_ref<Value(ValueRange)> inside,
                     llvm::function_ref<Value()> outside);
  Value load(mlir::Type type, Value buffer, Value offset, Value mask = {});
  void store(Value value, Value buffer, Value offset, Value mask = {});
  /// Memory for `count` elements, which must be given to `release`.
  ScratchOp allocate(Value count, mlir::Type element);
  void release(ValueRange buffers);
  Value callRuntime(llvm::StringRef callee, ValueRange arguments,
                    mlir::Type result = {}, bool fails = false);
  /// The current location, as the runtime takes it.
  Value site();

  /// Gives `region` a block that ends by yielding what `body` returns.
  void fill(mlir::Region &region, mlir::TypeRange arguments,
            llvm::function_ref<Values(ValueRange)> body);
  Values forLoop(Value lower, Value upper, int64_t step, ValueRange inits,
                 llvm::function_ref<Values(Value, ValueRange)> body) {
    return forLoop(lower, upper, constant(step), inits, body);
  }
  Values forLoop(Value lower, Value upper, Value step, ValueRange inits,
                 llvm::function_ref<Values(Value, ValueRange)> body);
  /// Runs `body` on each block of `size` indices, the last perhaps shorter.
  Values forBlocks(
      Value lower, Value upper, Value size, ValueRange inits,
      llvm::function_ref<Values(Value first, Value count, ValueRange)> body);
  Values ifElse(Value condition, llvm::function_ref<Values()> thenBody,
                llvm::function_ref<Values()> elseBody);
  void ifThen(Value condition, llvm::function_ref<void()> body);
  ParallelOp parallel(Value lower, Value upper,
                      llvm::function_ref<void(Value)> body);
  TasksOp tasks(Value count, llvm::function_ref<void(Value)> body);
  ReduceOp reduce(Value lower, Value upper, ValueRange inits,
                  llvm::function_ref<Values(Value)> item,
                  llvm::function_ref<Values(ValueRange)> combine);
  /// Nests one `nest.build` for each axis of `frame`. `cellExtents` has an
  /// entry for each value that `body` returns, or none if all are scalars.
  Values build(ValueRange frame, llvm::ArrayRef<Values> cellExtents,
               llvm::function_ref<Values(ValueRange)> body);
  /// The same for one array of scalars. With no `extents`, it is the scalar.
  Value tabulate(ValueRange extents,
                 llvm::function_ref<Value(ValueRange)> element);
  Value stack(ValueRange cells, ValueRange cellExtents);

  /// Inserts a copy of `region` applied to `arguments`; returns what it yields.
  Values apply(mlir::Region &region, ValueRange arguments);
  Values apply(mlir::Region &region, ValueRange arguments,
               mlir::IRMapping &mapping);
  Values combine(mlir::Region &region, ValueRange left, ValueRange right);
  /// Inserts a copy of the ops within `scope` that `value` is computed from,
  /// stopping at those that `mapping` has.
  Value recompute(Value value, mlir::Operation *scope,
                  mlir::IRMapping &mapping);
};

/// MLIR takes a remainder to be defined for every divisor, so it may have been
/// moved to where its divisor is zero. This makes that harmless in LLVM too.
void makeRemaindersTotal(mlir::Operation *root);

inline Values concatenate(mlir::ValueRange first, mlir::ValueRange second) {
  Values all(first);
  llvm::append_range(all, second);
  return all;
}

} // namespace remora::nest

#endif // REMORA_DIALECT_NEST_IR_LOOPBUILDER_H
