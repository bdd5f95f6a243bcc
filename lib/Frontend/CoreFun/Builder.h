//===- Builder.h - Implicitly typed remora ops ------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_BUILDER_H
#define REMORA_FRONTEND_COREFUN_BUILDER_H

#include "Context.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "remora/Dialect/Remora/IR/Ops.h"

namespace remora::corefun {

using mlir::Value;
using mlir::ValueRange;
using Body = llvm::function_ref<Value()>;
using FunctionBody = llvm::function_ref<Value(ValueRange)>;

/// Builds ops at `loc`, and leaves their types to inference.
class Builder {
public:
  /// The symbols of the definitions start with `prefix`.
  Builder(mlir::ModuleOp module, std::string prefix)
      : module(module), ops(module.getContext()), loc(module.getLoc()),
        unknown(UnknownType::get(module.getContext())),
        prefix(std::move(prefix)) {}

  ArrayType getScalarType(runtime::Atom atom);
  ArrayType getRecordType(ArrayRef<StringRef> names,
                          ArrayRef<ArrayType> fields);

  Value integer(int64_t number, runtime::Atom atom = runtime::Atom::Int);
  Value boolean(bool truth);
  Value record(ArrayRef<StringRef> names, ValueRange fields);
  Value field(Value record, StringRef name);
  Value annotate(Value value, ArrayType type);
  Value apply(Value function, ValueRange arguments);
  Value apply(PrimitiveId primitive, ValueRange arguments);
  Value convert(Value number, runtime::Atom atom);
  Value choose(Value condition, Body whenTrue, Body whenFalse);
  /// Evaluates `second` only if `first` is true. Null stands for true.
  Value both(Value first, Body second);
  /// Fails at run time unless `condition` is true or null.
  void require(Value condition, const Twine &message, ValueRange shown = {});
  Value unbox(Value box, llvm::function_ref<Value(Value)> body);
  /// A parameter whose type is null takes any scalar.
  Value function(ArrayRef<ArrayType> parameters, FunctionBody body);

  /// Adds a private definition, which may be referred to before it has a body.
  DefOp declare(const Twine &name);
  /// If no type is null, the definition may be recursive. `dimension` is one
  /// that the parameters' types mention.
  void define(DefOp def, ArrayRef<ArrayType> parameters, ArrayType result,
              FunctionBody body,
              std::optional<remora::Variable> dimension = {});
  Value refer(DefOp def);

  mlir::ModuleOp module;
  mlir::OpBuilder ops;
  mlir::Location loc;
  mlir::Type unknown;

private:
  void fill(mlir::Region &region, ArrayRef<ArrayType> parameters,
            FunctionBody body);

  std::string prefix;
  unsigned definitionCount = 0;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_BUILDER_H
