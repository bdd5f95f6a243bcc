//===- Entity.h - What a value of the source stands for ---------*- C++ -*-===//

#ifndef REMORA_DIALECT_REMORA_ANALYSIS_ENTITY_H
#define REMORA_DIALECT_REMORA_ANALYSIS_ENTITY_H

#include "Draft.h"

namespace remora::inference {

struct Scope;

/// A value of the implicit form that has not been given a type.
struct Pending {
  enum Kind {
    /// A scalar literal, which adapts to each use.
    Number,
    /// A function with cell ranks.
    Lambda,
    Builtin,
    /// A frame of pending functions.
    Functions,
    /// An op with one user, which forces it exactly once.
    Postponed
  };

  Kind kind;
  mlir::Operation *op;
  Scope *scope;
  const Anchor *anchor = nullptr;
  /// Whether a Lambda may be elaborated for more than one use.
  bool isShared = false;
  /// What a Builtin has been explicitly instantiated with so far.
  std::vector<Term> types = {}, indices = {};
};

/// What a value of the implicit form stands for.
struct Entity {
  Entity() = default;
  Entity(std::nullptr_t) {}
  Entity(mlir::Value value) : value(value) {}
  Entity(Pending *pending) : pending(pending) {}

  explicit operator bool() const { return value || pending; }
  bool is(Pending::Kind kind) const { return pending && pending->kind == kind; }
  bool isPendingFunction() const {
    return is(Pending::Lambda) || is(Pending::Builtin) ||
           is(Pending::Functions);
  }

  mlir::Value value;
  Pending *pending = nullptr;
};

} // namespace remora::inference

#endif // REMORA_DIALECT_REMORA_ANALYSIS_ENTITY_H
