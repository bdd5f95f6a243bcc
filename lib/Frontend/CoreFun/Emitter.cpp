//===- Emitter.cpp - A definition for each use of a function --------------===//

#include "Emitter.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

/// A function that calls itself at ever larger types would need any number.
static constexpr size_t maxCopies = 256;

Value Emitter::call(Function &function, ArrayRef<Type *> typeArguments,
                    bool isInverse, SmallVector<Value> arguments) {
  if (function.owner) {
    auto [instance, types] = function.owner->find(context, typeArguments[0]);
    llvm::append_range(types, typeArguments.drop_front());
    return call(*instance->operations.lookup(function.getName()), types,
                isInverse, std::move(arguments));
  }
  SmallVector<Type *> open;
  forEachPart(typeArguments, [&](Type *type) {
    if (type->kind == Type::Parameter)
      open.push_back(type);
  });
  for (Type *parameter : open)
    arguments.push_back(layout.samples.lookup(parameter));
  return builder.apply(refer(function, typeArguments, isInverse, open),
                       arguments);
}

Value Emitter::refer(Function &function, ArrayRef<Type *> typeArguments,
                     bool isInverse, ArrayRef<Type *> open) {
  StringRef name = function.getName();
  for (const Copy &copy : copies[&function])
    if (copy.isInverse == isInverse &&
        llvm::equal(copy.typeArguments, typeArguments, unify))
      return builder.refer(copy.def);
  if (copies[&function].size() == maxCopies)
    context.error(name, "limit: " + name + " is needed at more than " +
                            Twine(maxCopies) + " types");

  Substitution instantiate(context, function.typeParameters, typeArguments);
  SmallVector<ArrayType> types;
  for (Type *type : llvm::concat<Type *const>(function.parameters,
                                              ArrayRef(function.result))) {
    if (!layout.fits(instantiate(type), name))
      return layout.makeUnit();
    types.push_back(layout.getType(instantiate(type)));
  }
  if (isInverse)
    std::swap(types.back(), types[types.size() - 2]);
  types.insert(types.end() - 1, open.size(), ArrayType());

  mlir::Location use = std::exchange(builder.loc, context.locate(name));
  DefOp def = builder.declare(name + (isInverse ? "!" : ""));
  copies[&function].push_back({typeArguments.vec(), isInverse, def});
  builder.define(def, ArrayRef(types).drop_back(), types.back(),
                 [&](ValueRange arguments) {
                   llvm::SaveAndRestore outer(layout.samples);
                   for (auto [parameter, sample] :
                        llvm::zip(open, arguments.take_back(open.size())))
                     layout.samples[parameter] = sample;
                   std::string complaint =
                       llvm::formatv("the value is outside the {0} of {1}",
                                     isInverse ? "range" : "domain", name);
                   return BodyEmitter(*this, instantiate, complaint)
                       .emitFunction(function,
                                     isInverse
                                         ? *invert(context, *function.body)
                                         : *function.body,
                                     arguments.drop_back(open.size()));
                 });
  builder.loc = use;
  return builder.refer(def);
}

Value BodyEmitter::emitFunction(const Function &function, const Block &body,
                                ValueRange arguments) {
  Bindings::ScopeTy scope(bindings);
  for (auto [variable, value] : llvm::zip(function.ancillae, arguments))
    bindings.insert(variable, value);
  return emit(body, arguments.back());
}

} // namespace remora::corefun
