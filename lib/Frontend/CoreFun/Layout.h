//===- Layout.h - CoreFun's values as Remora's ------------------*- C++ -*-===//
//
// `1` is an empty record, a product a record of two fields, `1+1` a Bool, and a
// longer sum of units an Int. Any other sum is a record of a Bool and both
// sides, one of which is a placeholder. So a value of fixed size is a few
// scalars. What is rolled is sealed, which puts it on the heap, and a function
// is a record of its two directions.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_LAYOUT_H
#define REMORA_FRONTEND_COREFUN_LAYOUT_H

#include "Builder.h"
#include "Types.h"

namespace remora::corefun {

inline constexpr StringRef pairFields[] = {"_1", "_2"};
inline constexpr StringRef sumFields[] = {"is-left", "left", "right"};
inline constexpr StringRef directionFields[] = {"forward", "backward"};

/// How many values a sum of units has; 0 for any other type.
int64_t countAlternatives(Type *type);
inline bool isEnumeration(Type *type) { return countAlternatives(type) > 2; }

/// A definition for each type that has needed one.
class DefinitionsByType {
public:
  /// Calls `define` if the definition is new.
  Value refer(Builder &builder, const Twine &name, Type *type,
              llvm::function_ref<void(DefOp)> define);

private:
  std::vector<std::pair<Type *, DefOp>> definitions;
};

/// The types here have no unknowns. One that has a parameter is *open*: Remora
/// infers at each use what stands there.
class Layout {
public:
  Layout(Context &context, Builder &builder)
      : context(context), builder(builder) {}

  /// Null for an open type.
  ArrayType getType(Type *type) { return measure(type).first; }
  /// Reports a type that is too large to be taken apart.
  bool fits(Type *type, StringRef where);

  Value makeUnit() { return builder.record({}, {}); }
  Value makePair(Value first, Value second) {
    return builder.record(pairFields, {first, second});
  }
  Value getItem(Value pair, unsigned position) {
    return builder.field(pair, pairFields[position]);
  }
  /// The left side of a sum is side 0.
  Value inject(Type *sum, unsigned side, Value payload);
  Value isLeft(Type *sum, Value value);
  Value isSide(Type *sum, unsigned side, Value value);
  Value getPayload(Type *sum, unsigned side, Value value);
  /// Evaluates `body` on the side that `value` has.
  Value split(Type *sum, Value value,
              llvm::function_ref<Value(unsigned side, Value payload)> body);
  Value roll(Value contents) {
    return builder.apply(PrimitiveId::Seal, contents);
  }
  Value unroll(Type *recursive, Value value);
  Value makePlaceholder(Type *type);
  /// Null stands for true.
  Value compare(Type *type, Value a, Value b);

  Context &context;
  Builder &builder;
  /// Some value of each type parameter in scope, to serve as its placeholder.
  llvm::DenseMap<Type *, Value> samples;

private:
  /// The Remora type, and how many parts it has.
  std::pair<ArrayType, size_t> measure(Type *type);

  llvm::DenseMap<Type *, std::pair<ArrayType, size_t>> measures;
  DefinitionsByType comparisons;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_LAYOUT_H
