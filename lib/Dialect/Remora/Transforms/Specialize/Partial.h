//===- Partial.h - Values known in part -------------------------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_PARTIAL_H
#define REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_PARTIAL_H

#include "Code.h"
#include <deque>
#include <map>

namespace remora::specialization {

struct Partial;
using Partials = llvm::SmallVector<const Partial *, 4>;

/// What the specializer knows of a value. Nodes are immutable and shared.
struct Partial {
  enum Kind {
    /// `value`, of the first-order program. Without one, a hole to be filled.
    Dynamic,
    /// `code`, with `terms` for its variables and `parts` for its captures.
    Closure,
    /// A scalar record with `names` and `parts`, of which some are not dynamic.
    Record,
    /// A `frame` of closures that share their code. The first of `parts` is the
    /// cell, whose `holes` stand for the cells of the other parts.
    Framed
  };

  Kind kind = Dynamic;
  mlir::Value value;
  Partials parts;
  const Code *code = nullptr;
  std::vector<Term> terms;
  /// Where the user's program made a closure.
  mlir::LocationAttr loc;
  mlir::ArrayAttr names;
  Shape frame;
  Partials holes;

  bool isFunction() const { return kind == Closure || kind == Framed; }
};

/// Owns the nodes.
class PartialPool {
public:
  const Partial *add(Partial partial) {
    return &nodes.emplace_back(std::move(partial));
  }
  const Partial *addDynamic(mlir::Value value);
  Partials addAll(mlir::ValueRange values);
  const Partial *addHole() { return add({}); }
  const Partial *addFramed(Shape frame, const Partial *cell,
                           llvm::ArrayRef<const Partial *> holes,
                           llvm::ArrayRef<const Partial *> arrays);

  /// `root` with each dynamic node replaced. A shared node is visited once.
  const Partial *
  mapLeaves(const Partial *root,
            llvm::function_ref<const Partial *(const Partial *)> replace);
  /// `root` with `values` in place of `holes`.
  const Partial *fill(const Partial *root,
                      llvm::ArrayRef<const Partial *> holes,
                      llvm::ArrayRef<const Partial *> values);

private:
  std::deque<Partial> nodes;
};

/// What a call gives a closure: values for a function, terms for an
/// abstraction.
struct Arguments {
  Partials values;
  std::vector<Term> terms;
};

/// The meanings of source variables. Their types still hold functions, and
/// mention only variables of the first-order program.
class Bindings {
public:
  Bindings() = default;
  /// Those inside `closure`, once its own binders stand for `terms`.
  explicit Bindings(const Partial &closure, llvm::ArrayRef<Term> terms = {});

  void bind(llvm::ArrayRef<Variable> binders, llvm::ArrayRef<Term> terms);
  Term apply(const Term &term) const;
  ArrayType getType(mlir::Value source) const {
    return mlir::cast<ArrayType>(std::get<mlir::Type>(apply(source.getType())));
  }

private:
  std::map<Variable, Term> meanings;
};

} // namespace remora::specialization

#endif // REMORA_DIALECT_REMORA_TRANSFORMS_SPECIALIZE_PARTIAL_H
