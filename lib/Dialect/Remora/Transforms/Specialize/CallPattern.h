//===- CallPattern.h - What calls have in common ----------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CALLPATTERN_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CALLPATTERN_H

#include "Partial.h"

namespace remora::specialization {

/// How much a pattern keeps. Each level forgets more than the one before.
enum class Precision {
  Exact,
  /// Each dimension becomes a variable.
  Ranks,
  /// Closures, other than the one called, become dynamic too.
  FirstOrder,
  /// Each shape becomes a variable too.
  Atoms
};

/// Splits closures and terms into a closed *general* part, which can be
/// compiled once, and the indices and values that one use passes to it. Uses
/// with equal keys have the same general part.
class CallPattern {
public:
  using Key = std::vector<const void *>;

  /// The general part's variables are named with `stem` and a number.
  CallPattern(mlir::MLIRContext *context, PartialPool &pool,
              Precision precision, llvm::StringRef stem)
      : context(context), pool(&pool), precision(precision), stem(stem) {}

  /// Each of these returns the general form of its argument.
  Term addTerm(const Term &term);
  const Partial *addClosure(const Partial *closure);
  /// `type` is the general type of `value`.
  const Partial *addValue(const Partial *value, ArrayType type);

  /// What a general type is at this use.
  ArrayType getActualType(ArrayType general) const;

  Key key;
  /// The general part's variables, and what they are at this use.
  llvm::SmallVector<Variable> binders;
  std::vector<Term> indices;
  /// The general part's holes, their general types, and what they are here.
  Partials holes;
  llvm::SmallVector<ArrayType> types;
  Partials values;

private:
  /// The variable that stands for `index`.
  Variable getVariable(const Term &index);
  Term rename(const Term &term);
  Term generalize(const Term &term);
  /// The general form of `node` if it was added before; the key then says so.
  const Partial *findShared(const Partial *node);

  mlir::MLIRContext *context;
  PartialPool *pool;
  Precision precision;
  llvm::StringRef stem;
  /// Each node that was added, with its general form and a serial number.
  llvm::DenseMap<const Partial *, std::pair<const Partial *, size_t>> shared;
};

} // namespace remora::specialization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_CALLPATTERN_H
