//===- Syntax.h - CoreFun programs as they are written ----------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_SYNTAX_H
#define REMORA_FRONTEND_COREFUN_SYNTAX_H

#include "Context.h"
#include <deque>

namespace remora::corefun {

struct Expr;
struct Function;
struct Type;
struct Variable;

struct TypeExpr {
  enum Kind { Unit, Variable, Name, Sum, Product, Recursive, Function };

  Kind kind;
  /// For a recursive type, the variable that it binds.
  StringRef text;
  std::vector<TypeExpr *> parts = {};
};

/// A clause of a function, or an arm of a case, which has one pattern.
struct Clause {
  StringRef where;
  std::vector<Expr *> patterns;
  Expr *guard = nullptr;
  Expr *body = nullptr;
};

/// An expression or a pattern. The checker rewrites some kinds into others.
struct Expr {
  enum Kind {
    /// Applied to `parts`; becomes a variable, a call or an operator.
    Name,
    Variable,
    /// `parts` are the ancillae, then the input unless `type` is a function's.
    Call,
    Unit,
    Integer,
    Pair,
    Left,
    Right,
    /// Once checked, the one part is the sum of products that this stands for.
    Constructor,
    /// `parts` go with `labels`; becomes a constructor.
    Record,
    Roll,
    Unroll,
    Annotated,
    /// An argument that can only be a type.
    TypeArgument,
    Operator,
    /// The pattern, its value and the body.
    Let,
    /// The subject, and perhaps an exit assertion.
    Case,
    /// The index, the count, the pattern, its first value and the body.
    Loop,
    /// The record and the body; becomes a let.
    Within
  };

  Kind kind;
  /// The name, operator or literal, or else the first token.
  StringRef text;
  std::vector<Expr *> parts = {};
  std::vector<Clause> clauses = {};
  std::vector<StringRef> labels = {};
  /// The type in brackets or after a colon, or what an argument is as a type.
  TypeExpr *written = nullptr;
  /// A call of the inverse, or a negative literal.
  bool isReversed = false;

  // What the checker found.
  Type *type = nullptr;
  /// The variable that is named or called, or `out` of an exit assertion.
  corefun::Variable *variable = nullptr;
  Function *callee = nullptr;
  std::vector<Type *> typeArguments = {};
};

struct ConstraintExpr {
  StringRef className;
  TypeExpr *type;
};

struct FunctionDecl {
  StringRef name;
  std::vector<ConstraintExpr> constraints = {};
  std::vector<StringRef> typeVariables = {};
  /// Empty without a signature, which may leave out the result.
  std::vector<TypeExpr *> parameters = {};
  TypeExpr *result = nullptr;
  std::vector<Clause> clauses = {};
  /// The names in its clauses, which include the functions that it calls.
  std::vector<StringRef> mentions = {};
};

/// A variant, a record or another name for a type.
struct DataDecl {
  struct Alternative {
    StringRef name;
    std::vector<TypeExpr *> fields = {};
  };

  StringRef name;
  std::vector<StringRef> typeVariables = {};
  /// A record has one, with `labels` for its fields.
  std::vector<Alternative> alternatives = {};
  std::vector<StringRef> labels = {};
  TypeExpr *alias = nullptr;
  bool isRecursive = false;
};

/// A class, whose `type` is its variable, or an instance.
struct ClassDecl {
  std::vector<ConstraintExpr> constraints;
  ConstraintExpr head;
  std::deque<FunctionDecl> members = {};
};

struct Declarations {
  std::deque<DataDecl> data;
  std::deque<FunctionDecl> functions;
  std::deque<ClassDecl> classes, instances;
};

Declarations *parse(Context &context, StringRef text);
/// These take the whole of `text`.
TypeExpr *parseType(Context &context, StringRef text);
Expr *parseExpression(Context &context, StringRef text);

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_SYNTAX_H
