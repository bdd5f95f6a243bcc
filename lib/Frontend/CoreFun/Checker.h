//===- Checker.h - Inferring the types of expressions -----------*- C++ -*-===//
//
// This is figure 2.3 without its contexts: Relevance.cpp sees to it that no
// dynamic variable is dropped.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_CHECKER_H
#define REMORA_FRONTEND_COREFUN_CHECKER_H

#include "Scope.h"

namespace remora::corefun {

/// Checks a group of functions whose types depend on one another's clauses.
class Checker {
public:
  Checker(Scope &scope, ArrayRef<Function *> group)
      : scope(scope), context(scope.context), group(group) {}
  void run();

private:
  /// In a record scope, the record's name stands for its fields.
  struct Local {
    StringRef name;
    Variable *variable;
    const DataDecl *record = nullptr;
  };
  /// A constructor of a recursive variant, which is rolled unless the context
  /// asks for the unrolled type.
  struct Rolling {
    Expr *constructor;
    Type *rolled;
  };

  // CheckFunctions.cpp
  void checkFunction(Function &function);
  void settleRecursiveCalls();
  void settleRollings(bool mayChoose);
  void generalize();

  // CheckExpressions.cpp
  void check(Expr &expr, Type *expected);
  void checkPatterns(ArrayRef<Expr *> patterns, ArrayRef<Type *> types);
  void checkClause(Clause &clause, ArrayRef<Type *> types, Type *result);
  void checkName(Expr &expr);
  void checkCall(Expr &expr, bool isAncilla);
  void checkOperator(Expr &expr);
  void checkCase(Expr &expr);
  /// Reports an error unless `expr` may have the type `actual`.
  void settle(Expr &expr, Type *actual);
  const Local *findLocal(StringRef name) const;
  Variable *bind(StringRef name, Type *type);

  // CheckData.cpp
  void checkShape(Expr &expr, Type::Kind kind);
  void checkRoll(Expr &expr);
  void checkConstructor(Expr &expr);
  bool settleRolling(Rolling rolling, bool mayChoose);
  void checkRecord(Expr &expr);
  void checkWithin(Expr &expr);
  /// The record `name`, made of the variables `name.label`.
  Expr *spellOut(const DataDecl &record, StringRef name);

  Type *makeUnknown() { return makeType(context, Type::Unknown); }
  Type *makeInteger() {
    return context.make(Type{.kind = Type::Unknown, .isInteger = true});
  }

  Scope &scope;
  Context &context;
  ArrayRef<Function *> group;
  Function *current = nullptr;
  TypeScope typeScope;
  std::vector<Local> locals;
  /// While a pattern is checked, where its variables start in `locals`.
  std::optional<size_t> patternStart;
  std::vector<Rolling> rollings;
  /// Each call of a named function, with the function that makes it, and the
  /// callee's result at that call.
  std::vector<std::tuple<Expr *, Function *, Type *>> calls;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_CHECKER_H
