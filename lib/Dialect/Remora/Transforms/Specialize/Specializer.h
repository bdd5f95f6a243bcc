//===- Specializer.h - The partial evaluator --------------------*- C++ -*-===//
//
// The specializer runs the program on values that it knows in part, and writes
// what it cannot do as the first-order program. Source types keep their
// function types throughout; only the types of the ops written are lowered.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_SPECIALIZER_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_SPECIALIZER_H

#include "CallPattern.h"
#include "mlir/IR/Builders.h"
#include "remora/Dialect/Remora/IR/FirstOrderOps.h"
#include "remora/Dialect/Remora/IR/IterationOps.h"
#include "llvm/ADT/StringSet.h"

namespace remora::specialization {

/// The state of one evaluation of a body.
struct Environment {
  Bindings bindings;
  llvm::DenseMap<mlir::Value, const Partial *> values;
  /// In library code, the user's call.
  mlir::LocationAttr caller;

  mlir::Location locate(mlir::Operation *op) const {
    return caller ? mlir::Location(caller) : op->getLoc();
  }
};

/// One of a chain of specializations, each needed by the next. Code that comes
/// up again and again in one chain is specialized less and less.
struct Origin {
  /// Null for the instantiation of a dynamic closure.
  const Code *code;
  const Origin *parent;
  unsigned length;
};

class Specializer {
public:
  explicit Specializer(mlir::ModuleOp module);
  mlir::LogicalResult run();

private:
  using CellFunction =
      llvm::function_ref<const Partial *(llvm::ArrayRef<const Partial *>)>;

  /// A call in general form.
  struct Call {
    CallPattern pattern;
    const Partial *closure;
    Arguments arguments;
  };
  /// A function whose body is still to be written.
  struct Job {
    FunctionOp function;
    Call call;
    const Origin *origin;
  };
  /// A kind of closure that exists at run time. Its position is its tag.
  struct Escape {
    CallPattern pattern;
    const Partial *closure;
    ArrayType environment;
    const Origin *origin;
  };
  /// A function that calls a dynamic closure of `type`.
  struct Dispatcher {
    FunctionOp function;
    ArrayType type;
    std::vector<Term> terms;
    const Origin *origin;
    size_t escapesSeen = 0;
    llvm::SmallVector<int64_t> tags = {};
    llvm::SmallVector<std::unique_ptr<mlir::Region>> cases = {};
  };

  // Specialize.cpp: entries, and types.
  void specializeRegions(mlir::Operation *op, Environment &env);
  void specializeEntryOp(mlir::Operation *op, Environment &env);
  void evaluateDefinitions(mlir::Operation *user, Environment &env);
  void reportLimit(mlir::Location loc, const llvm::Twine &message);
  /// Reports a term that is past a limit, and returns the size of its tree.
  size_t measure(mlir::Location loc, const Term &term);
  mlir::Type lower(mlir::Type type);
  ArrayType lower(ArrayType type);
  mlir::ArrayAttr lowerTerms(llvm::ArrayRef<Term> terms);
  Variable createVariable(Variable like);

  // Expressions.cpp
  const Partial *evaluateBody(mlir::Region &region, Environment &env);
  const Partial *evaluate(mlir::Operation *op, Environment &env);
  const Partial *evaluateData(mlir::Operation *op, Environment &env);
  const Partial *evaluateIf(IfOp op, Environment &env);
  const Partial *evaluateUnbox(UnboxOp op, Environment &env);
  const Partial *evaluateRecord(RecordOp op, Environment &env);
  const Partial *evaluateMap(MapOp op, Environment &env);
  const Partial *evaluateRep(RepOp op, Environment &env);
  const Partial *createClosure(mlir::Operation *op, Environment &env,
                               mlir::Location loc);
  /// Checks the differences in `terms`, and returns false if one is certainly
  /// negative.
  bool checkNatural(llvm::ArrayRef<Term> terms, Environment &env,
                    mlir::Location loc);
  const Partial *createUndefined(ArrayType type, mlir::Location loc);
  /// `partial` as a value of the first-order program, at the lowered `type`.
  mlir::Value use(const Partial *partial, ArrayType type, mlir::Location loc);
  mlir::Value use(mlir::Value source, Environment &env, mlir::Location loc) {
    return use(env.values.lookup(source), env.bindings.getType(source), loc);
  }
  mlir::Value materialize(const Partial *partial, mlir::Location loc);
  mlir::Value createRecord(mlir::ArrayAttr names, mlir::ValueRange fields,
                           mlir::Location loc);
  /// Adds a block that takes `parameters` and yields `body` of them at `type`.
  void buildBody(mlir::Region &region, llvm::ArrayRef<ArrayType> parameters,
                 ArrayType type, mlir::Location loc, CellFunction body);

  // Maps.cpp
  /// Maps `body`, which gives a `cellType`, over `frame` of `arrays`. Those are
  /// framed or dynamic, and their shapes start with `frame`.
  const Partial *createMap(const Shape &frame,
                           llvm::ArrayRef<const Partial *> arrays,
                           ArrayType cellType, mlir::Location loc,
                           CellFunction body);
  const Partial *finishMapOfClosures(const Shape &frame,
                                     llvm::ArrayRef<mlir::Value> operands,
                                     std::unique_ptr<mlir::Block> block,
                                     const Partial *cell, mlir::Location loc);
  mlir::ValueRange finishMap(const Shape &frame, mlir::ValueRange operands,
                             std::unique_ptr<mlir::Block> block,
                             mlir::ValueRange cells, mlir::Location loc);
  mlir::Value materializeFramed(const Partial *framed, mlir::Location loc);

  // Calls.cpp
  /// Applies or instantiates `callee`, a scalar of `type`.
  const Partial *call(const Partial *callee, ArrayType type,
                      const Arguments &arguments, mlir::Location loc);
  const Partial *callClosure(const Partial *closure, const Arguments &arguments,
                             mlir::Location loc);
  const Partial *callPrimitive(const Partial *closure,
                               llvm::ArrayRef<const Partial *> arguments,
                               mlir::Location loc);
  const Partial *inlineCall(const Partial *closure, const Arguments &arguments,
                            mlir::Location loc);
  /// Calls a function that is at least as precise as `precision`.
  const Partial *outlineCall(const Partial *closure, const Arguments &arguments,
                             Precision precision, mlir::Location loc);
  Call generalize(const Partial *closure, const Arguments &arguments,
                  Precision precision);
  FunctionOp createFunction(const llvm::Twine &name, const CallPattern &pattern,
                            ArrayType result, mlir::Location loc);
  const Partial *createCall(FunctionOp function, const CallPattern &pattern,
                            mlir::Location loc);
  void writeFunction(const Job &job);
  /// How often `code` is in the current chain. Past a limit, that is an error.
  unsigned countInChain(const Code *code, mlir::Location loc);
  const Origin *extendChain(const Code *code);

  // Escapes.cpp
  mlir::Value escape(const Partial *closure, mlir::Location loc);
  const Partial *callDynamic(const Partial *callee, ArrayType type,
                             const Arguments &arguments, mlir::Location loc);
  /// Adds cases for the escapes that are new; returns whether there were any.
  bool extendDispatcher(Dispatcher &dispatcher);
  void addCase(Dispatcher &dispatcher, const Escape &escape);
  void finishDispatcher(Dispatcher &dispatcher);

  mlir::ModuleOp module;
  mlir::MLIRContext *context;
  mlir::OpBuilder builder;
  mlir::SymbolTable symbols;
  CodeAnalysis codes;
  PartialPool pool;
  bool hasFailed = false;

  /// Source ops of entries, in the order that they were replaced.
  llvm::SmallVector<mlir::Operation *> replaced;
  /// The value definitions that are in scope, or are being evaluated.
  llvm::SmallVector<DefOp> evaluatedDefinitions, activeDefinitions;
  llvm::StringSet<> variableNames;
  unsigned variableCount = 0;
  llvm::DenseMap<mlir::Type, mlir::Type> loweredTypes;
  llvm::DenseMap<mlir::Type, size_t> typeSizes;

  /// How many source ops have been evaluated, and how many may be before
  /// specializing gets less eager.
  size_t steps = 0, stepBudget = 0;
  /// What large arrays have added to the budget.
  size_t earnedSteps = 0;
  struct OpCounter : mlir::OpBuilder::Listener {
    void notifyOperationInserted(mlir::Operation *,
                                 mlir::OpBuilder::InsertPoint) override {
      ++count;
    }
    size_t count = 0;
  } written;
  /// How many bodies are being evaluated.
  unsigned depth = 0;
  /// What each call cost when it was inlined.
  std::map<CallPattern::Key, size_t> costs;
  /// How many large copies each code has.
  llvm::DenseMap<const Code *, unsigned> copies;
  std::map<CallPattern::Key, FunctionOp> functions;
  std::vector<Job> jobs;
  std::deque<Origin> origins;
  const Origin *origin = nullptr;

  std::deque<Escape> escapes;
  std::map<CallPattern::Key, int64_t> tags;
  std::deque<Dispatcher> dispatchers;
  std::map<CallPattern::Key, FunctionOp> dispatchFunctions;
};

} // namespace remora::specialization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_SPECIALIZER_H
