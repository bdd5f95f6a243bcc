//===- Emitter.h - The core form to remora ops ------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_EMITTER_H
#define REMORA_FRONTEND_COREFUN_EMITTER_H

#include "Core.h"
#include "Layout.h"
#include "llvm/ADT/ScopedHashTable.h"

namespace remora::corefun {

/// Makes a definition for each direction of a function, at each of the type
/// arguments that it is needed at.
class Emitter {
public:
  Emitter(Context &context, mlir::ModuleOp module, std::string prefix)
      : context(context), builder(module, std::move(prefix)),
        layout(context, builder) {}

  /// `arguments` are the ancillae, and then the input.
  Value call(Function &function, ArrayRef<Type *> typeArguments, bool isInverse,
             SmallVector<Value> arguments);

  Context &context;
  Builder builder;
  Layout layout;

private:
  struct Copy {
    std::vector<Type *> typeArguments;
    bool isInverse;
    DefOp def;
  };
  /// The definition takes a sample of each of `open` after its arguments.
  Value refer(Function &function, ArrayRef<Type *> typeArguments,
              bool isInverse, ArrayRef<Type *> open);

  llvm::DenseMap<Function *, std::vector<Copy>> copies;
};

/// Builds the body of one such definition. It knows no direction: the inverse
/// is just another block.
class BodyEmitter {
public:
  /// A failure is described as `complaint`, and then the reason.
  BodyEmitter(Emitter &emitter, Substitution &instantiate,
              std::string complaint)
      : emitter(emitter), builder(emitter.builder), layout(emitter.layout),
        instantiate(instantiate), complaint(std::move(complaint)) {}

  Value emitFunction(const Function &function, const Block &body,
                     ValueRange arguments);

private:
  using Bindings = llvm::ScopedHashTable<Variable *, Value>;

  // EmitTerms.cpp
  Type *getType(const Term *term);
  Value build(const Term *term);
  Value buildFunction(const Term *term);
  /// Visits the parts of `term`, each with its share of `value` and of `type`.
  void forEachPart(const Term *term, Type *type, Value value,
                   llvm::function_ref<void(const Term *, Type *, Value)> visit);
  /// Whether the constructor at the top of `term` is the value's. Null is true.
  Value matchesTop(const Term *term, Type *type, Value value);
  Value matches(const Term *term, Type *type, Value value);
  /// Binds the variables of a term that is known to match.
  void bind(const Term *term, Type *type, Value value);
  /// Binds the variables that are unbound, and fails on any difference.
  void match(const Term *term, Type *type, Value value);
  void require(Value condition, StringRef where, const Twine &reason);

  // EmitSteps.cpp
  Value emit(const Block &block, Value input, bool isKnownToMatch = false);
  Value evaluate(const Block &block);
  Value emitCall(const Callee &callee, bool isInverse, Value input);
  Value emit(const Step &, const Move &, Value input) { return input; }
  Value emit(const Step &, const Call &call, Value input) {
    return emitCall(call.callee, call.callee.isInverse, input);
  }
  Value emit(const Step &, const Compute &compute, Value) {
    return evaluate(*compute.value);
  }
  Value emit(const Step &step, const Operate &operate, Value input);
  Value emit(const Step &step, const Loop &loop, Value input);
  Value emit(const Step &step, const Branch &branch, Value input);
  Value emitArm(const Branch &branch, const Arm &arm, Value subject,
                Value input);
  Value passes(const Arm &arm, const Test &test, Value subject, Type *type,
               Value value);
  Value meetsGuard(const Test &test, Type *type, Value value);

  Emitter &emitter;
  Builder &builder;
  Layout &layout;
  Substitution &instantiate;
  std::string complaint;
  Bindings bindings;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_EMITTER_H
