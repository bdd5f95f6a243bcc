//===- Finitizer.h - Evaluating what is infinite at compile time *- C++ -*-===//
//
// The program is copied op by op. A value of a finite type is copied as it is.
// An infinite array becomes a `Lazy`, and a function or a record whose type
// mentions one is `Known`: it is inlined, or taken apart, where it is used.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_FINITIZER_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_FINITIZER_H

#include "Lazy.h"
#include <map>

namespace remora::finitization {

struct Environment {
  const Environment *outer = nullptr;
  llvm::DenseMap<Value, Entity> values;
  std::map<Variable, Term> variables;
  /// In library code, the user's call.
  mlir::LocationAttr caller;

  Entity lookUp(Value source) const;
  Term translate(const Term &term) const;
  ArrayType getType(Value source) const;
};

/// An abstraction, a primitive or a record, and where it was made.
struct Known {
  mlir::Operation *op;
  const Environment *environment;
};

class Finitizer {
public:
  explicit Finitizer(mlir::ModuleOp module)
      : module(module), symbols(module), arrays(module.getContext()),
        builder(arrays.builder) {}
  mlir::LogicalResult run();

private:
  using Entities = llvm::SmallVector<Entity, 3>;
  using Terms = std::vector<Term>;

  // Finitize.cpp
  void rewriteEntry(mlir::Operation *root);
  void rewriteEntryOp(mlir::Operation *op, Environment &env);

  // Evaluate.cpp
  Environment &enter(const Environment *outer);
  /// Reports an error, and gives something of the right type.
  Entity refuse(ArrayType type, const llvm::Twine &message,
                const llvm::Twine &note = {});
  Entity makeKnown(mlir::Operation *op, const Environment &env, ArrayType type);
  Entity evaluateBody(mlir::Region &region, Environment &env,
                      llvm::ArrayRef<Entity> arguments = {});
  Entity evaluate(mlir::Operation *op, Environment &env);
  Entity evaluateOp(mlir::Operation *op, Environment &env, ArrayType type);
  /// Copies an op, with its regions, on finite operands.
  Value copy(mlir::Operation *op, const Environment &env, ValueRange operands,
             ArrayType type);
  Entity evaluateReference(RefOp op, Environment &env, ArrayType type);
  Entity evaluateInstantiation(mlir::Operation *op, Environment &env,
                               ArrayType type);
  Entity evaluateIf(IfOp op, Environment &env, ArrayType type);
  Entity evaluateUnbox(UnboxOp op, Environment &env, ArrayType type);

  // Calls.cpp
  Entity evaluateApplication(ApplyOp op, Environment &env, ArrayType type);
  Entity call(Entity function, llvm::ArrayRef<Entity> arguments,
              ArrayType type);
  /// Evaluates `body` only to see what its result draws on. Sets `scans` if it
  /// makes a scan of its own.
  Entity probe(llvm::function_ref<Entity()> body, bool &scans);
  Entity callOnCells(Entity function, llvm::ArrayRef<Entity> arguments,
                     llvm::ArrayRef<size_t> frameRanks, ArrayType type,
                     size_t frameRank);

  // Primitives.cpp
  /// Null unless `op` is a function on scalar ordinals.
  Value expandOrdinalPrimitive(PrimitiveOp op, ArrayType type);
  Entity callPrimitive(const Primitive &primitive, const Terms &terms,
                       llvm::ArrayRef<Entity> arguments, ArrayType type);
  Entity callOnFiniteAxis(const Primitive &primitive, const Terms &terms,
                          llvm::ArrayRef<Entity> arguments, ArrayType type);
  Entity index(Entity array, Value position);
  Entity tabulate(ArrayType type,
                  std::function<Value(llvm::ArrayRef<Span>)> atom);

  mlir::ModuleOp module;
  mlir::SymbolTable symbols;
  LazyArrays arrays;
  ExplicitBuilder &builder;
  std::deque<Environment> environments;
  std::deque<Known> knowns;
  /// The infinite value definitions that the entry in hand has evaluated.
  llvm::DenseMap<mlir::Operation *, Entity> definitions;
  /// Holds the ops of probes, and stand-ins for what is only known.
  mlir::OwningOpRef<mlir::ModuleOp> scratch =
      mlir::ModuleOp::create(module.getLoc());
  llvm::SmallVector<mlir::Operation *> replaced;
  unsigned depth = 0;
  size_t steps = 0;
};

} // namespace remora::finitization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_FINITIZE_FINITIZER_H
