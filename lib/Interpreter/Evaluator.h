//===- Evaluator.h - The state of one run -----------------------*- C++ -*-===//

#ifndef REMORA_INTERPRETER_EVALUATOR_H
#define REMORA_INTERPRETER_EVALUATOR_H

#include "Scope.h"
#include "Steps.h"
#include "remora/Dialect/Remora/IR/EinsumOps.h"
#include "remora/Interpreter/Interpreter.h"

namespace remora::interpreter {

using Result = mlir::FailureOr<Array>;
using Arguments = llvm::ArrayRef<Array>;

/// What the primitives need of a run: errors, memory and calls.
class Machine {
public:
  /// Calls may use the stack down to the address `stackLimit`.
  Machine(mlir::Operation *entry, const InterpreterHooks &hooks,
          uintptr_t stackLimit)
      : hooks(hooks), active{entry}, stackLimit(stackLimit) {}

  /// Records an error at the innermost op of the user's that is being
  /// evaluated.
  mlir::LogicalResult fail(const llvm::Twine &message);
  /// Fails if the run was interrupted.
  mlir::LogicalResult poll();
  mlir::LogicalResult checkPosition(int64_t position, int64_t length);
  mlir::LogicalResult checkDefined(Arguments arrays);
  const InterpreterHooks &getHooks() const { return hooks; }
  const std::optional<InterpreterError> &getError() const { return error; }

  Result allocate(Kind kind, llvm::ArrayRef<int64_t> shape);
  /// The array of `shape` whose `i`th run of `width` atoms is the `choose(i)`th
  /// such run of `source`.
  Result gather(const Array &source, llvm::ArrayRef<int64_t> shape,
                int64_t width, llvm::function_ref<int64_t(int64_t)> choose);
  /// The array whose `i`th item is item `choose(i)` of `source`.
  Result gatherItems(const Array &source, int64_t length,
                     llvm::function_ref<int64_t(int64_t)> choose);
  /// The array of `shape` whose cells, in a frame of `frameRank` axes, are
  /// `compute(0)`, `compute(1)`, ..., in that order: the rule `collapse`.
  Result collapse(llvm::ArrayRef<int64_t> shape, size_t frameRank,
                  llvm::function_ref<Result(int64_t)> compute);

protected:
  const InterpreterHooks &hooks;
  /// The ops being evaluated, outermost first.
  std::vector<mlir::Operation *> active;
  uintptr_t stackLimit;

private:
  std::optional<InterpreterError> error;
};

/// Evaluates ops. Each `evaluate` is the meaning of one.
class Evaluator : public Machine {
public:
  using Machine::Machine;

  mlir::LogicalResult run(mlir::FunctionOpInterface entry,
                          llvm::ArrayRef<runtime::Value> inputs);

  /// Applies an array of functions to arguments whose cells have `cellRanks`,
  /// giving an array of `shape`: the rules `lift` and `map`.
  Result apply(const Array &functions, Arguments arguments,
               llvm::ArrayRef<size_t> cellRanks, llvm::ArrayRef<int64_t> shape);
  /// Applies a scalar function to cells: the rules `beta` and `delta`.
  Result call(const Array &function, Arguments cells);

private:
  /// Evaluates every op of `block` but its terminator.
  mlir::LogicalResult execute(mlir::Block &block, Scope &scope);
  mlir::LogicalResult execute(Step &step, Scope &scope);
  mlir::LogicalResult execute(FromTensorOp op, Scope &scope);
  mlir::LogicalResult execute(EmitOp op, Scope &scope);
  mlir::LogicalResult emit(const Array &array, ArrayType type, bool isResult);

  Result evaluate(mlir::Region &region, Scope &scope);
  Result evaluate(RefOp op, const Scope &scope);
  Result evaluate(IfOp op, Scope &scope);
  Result evaluate(ConstantOp op, const Scope &scope);
  Result evaluate(DimOp op, const Scope &scope);
  Result evaluate(FrameOp op, const Scope &scope);
  Result evaluate(RecordOp op, const Scope &scope);
  Result evaluate(FieldOp op, const Scope &scope);
  Result evaluate(BoxOp op, const Scope &scope);
  Result evaluate(UnboxOp op, const Scope &scope);
  Result evaluate(PrimitiveOp op, const Scope &scope);
  Result evaluate(ApplyOp op, const Scope &scope);
  Result evaluate(EinsumOp op, const Scope &scope);
  Result evaluate(ToTensorOp op, const Scope &scope);
  Result applyToScalars(Step &step, const Scope &scope);
  Result evaluateCall(const Step &step, const Scope &scope);
  /// `call`, for a caller that only passes the result on.
  Result enter(const Array &function, Arguments cells);
  Result repeatTailCalls(Result result, Scope &body);
  Result abstract(mlir::Operation *op, const Scope &scope);
  Result instantiate(mlir::Operation *op, mlir::ArrayAttr terms,
                     const Scope &scope);

  mlir::FailureOr<int64_t> measure(const Dim &dim, const Scope &scope);
  mlir::FailureOr<Extents> measure(const Shape &shape, const Scope &scope);
  /// The extents of each index, and of each type's shape. Only a term for a
  /// signed one of `binders` may be negative.
  mlir::FailureOr<std::vector<Extents>> measure(mlir::ArrayAttr terms,
                                                const Scope &scope,
                                                mlir::ArrayAttr binders = {});
  /// The value of `op`, given the cell at each position of a frame of its type.
  Result mapFrame(mlir::Operation *op, size_t frameRank, const Scope &scope,
                  llvm::function_ref<Result(int64_t)> compute);

  /// A call that a function makes of itself, last. `enter` makes it once the
  /// body has returned, with no value.
  struct TailCall {
    explicit TailCall(const Array &function) : function(function) {}
    Array function;
    llvm::SmallVector<Array, 2> arguments;
  };
  std::optional<TailCall> tailCall;

  mlir::SymbolTableCollection symbols;
  /// The values of definitions and of the ops that are the same every time.
  llvm::DenseMap<mlir::Operation *, Array> known;
  llvm::DenseMap<mlir::Block *, std::vector<Step>> steps;
  /// The values from outside that each abstraction uses.
  llvm::DenseMap<mlir::Operation *, llvm::SmallVector<mlir::Value>> freeValues;
};

/// Applies a scalar primitive to each position of arrays of one shape, which
/// has atoms.
Result applyScalarPrimitive(Machine &machine, PrimitiveId id,
                            Arguments operands);
/// The same where the operands or the results are complexes, unless the
/// primitive is a conversion or `select`.
Result applyComplexPrimitive(Machine &machine, PrimitiveId id,
                             Arguments operands);
/// Converts to F32 each of `arrays`, which hold 16-bit floats if anything.
mlir::LogicalResult widenShortFloats(Machine &machine,
                                     llvm::MutableArrayRef<Array> arrays);
/// Applies any other primitive to its cells.
Result applyArrayPrimitive(Evaluator &evaluator, const Builtin &builtin,
                           Arguments cells);
/// The part of those that fail, print or read a file.
Result applyEffectPrimitive(Machine &machine, const Builtin &builtin,
                            Arguments cells);
/// The part of those that take or replace a part of an array.
Result applyPartPrimitive(Machine &machine, const Builtin &builtin,
                          Arguments cells);
/// The part of those that take a function.
Result applyLoopPrimitive(Evaluator &evaluator, const Builtin &builtin,
                          Arguments cells);

/// Converts an array whose atom type has no free variable.
mlir::FailureOr<runtime::Value>
exportArray(Machine &machine, const Array &array, mlir::Type atom);

} // namespace remora::interpreter

#endif // REMORA_INTERPRETER_EVALUATOR_H
