//===- CheckExpressions.cpp - Names, calls and control --------------------===//

#include "Checker.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

static std::optional<runtime::Atom> findConversion(StringRef name) {
  return llvm::StringSwitch<std::optional<runtime::Atom>>(name)
      .Case("int", runtime::Atom::Int)
      .Case("i32", runtime::Atom::I32)
      .Case("u8", runtime::Atom::U8)
      .Default(std::nullopt);
}

const Checker::Local *Checker::findLocal(StringRef name) const {
  for (const Local &local : llvm::reverse(locals))
    if (local.name == name)
      return &local;
  return nullptr;
}

Variable *Checker::bind(StringRef name, Type *type) {
  Variable *variable = context.make(Variable{name, type});
  if (name != "_")
    locals.push_back({name, variable});
  return variable;
}

void Checker::settle(Expr &expr, Type *actual) {
  if (unify(actual, expr.type))
    return;
  bool needsUnroll =
      isA(actual, Type::Recursive) != isA(expr.type, Type::Recursive) &&
      (isA(actual, Type::Sum) || isA(expr.type, Type::Sum));
  auto describe = [](Type *type) {
    return strip(type)->kind == Type::Unknown && strip(type)->isInteger
               ? "an integer type"
               : "the type " + toText(type);
  };
  context.error(expr.text,
                (patternStart ? "this pattern has " : "this has ") +
                    describe(actual) + ", but " + describe(expr.type) +
                    " is expected",
                needsUnroll ? "a recursive type is made with roll [T], and "
                              "taken apart with unroll [T]"
                            : "");
}

void Checker::checkPatterns(ArrayRef<Expr *> patterns, ArrayRef<Type *> types) {
  llvm::SaveAndRestore start(patternStart, std::optional(locals.size()));
  for (auto [pattern, type] : llvm::zip(patterns, types))
    check(*pattern, type);
}

void Checker::checkClause(Clause &clause, ArrayRef<Type *> types,
                          Type *result) {
  size_t outer = locals.size();
  checkPatterns(clause.patterns, types);
  if (clause.guard)
    check(*clause.guard, scope.getBool());
  check(*clause.body, result);
  locals.resize(outer);
}

void Checker::checkName(Expr &expr) {
  StringRef name = expr.text;
  const Local *local = findLocal(name);
  if (patternStart) {
    if (local && size_t(local - locals.data()) >= *patternStart)
      context.error(name, name + " is bound twice in this pattern");
    expr.kind = Expr::Variable;
    expr.variable = bind(name, expr.type);
    return;
  }

  bool isPlain = expr.parts.empty() && !expr.isReversed;
  if (local && (local->record || !isA(local->variable->type, Type::Function))) {
    if (!isPlain)
      return context.error(name, name + " is not a function");
    if (local->record) {
      Type *expected = expr.type;
      expr = *spellOut(*local->record, name);
      return check(expr, expected);
    }
    expr.kind = Expr::Variable;
    expr.variable = local->variable;
    return settle(expr, expr.variable->type);
  }
  if (auto atom = findConversion(name);
      atom && !local && !scope.functions.contains(name) &&
      expr.parts.size() == 1 && !expr.isReversed) {
    expr.kind = Expr::Operator;
    check(*expr.parts[0], makeInteger());
    return settle(expr,
                  context.make(Type{.kind = Type::Integer, .atom = *atom}));
  }
  checkCall(expr, /*isAncilla=*/false);
}

/// A function that is an ancilla lacks its last argument.
void Checker::checkCall(Expr &expr, bool isAncilla) {
  StringRef name = expr.text;
  const Local *local = findLocal(name);
  Function *callee = local ? nullptr : scope.functions.lookup(name);
  if (expr.kind != Expr::Name ||
      (local && (local->record || !isA(local->variable->type, Type::Function))))
    return context.error(name, "a function of the type " + toText(expr.type) +
                                   " is expected here");
  if (!local && !callee)
    return context.error(name, "unknown name " + name);

  size_t wanted = (callee ? callee->parameters.size() : 1) - isAncilla;
  size_t typeCount = callee ? callee->explicitCount : 0;
  if (expr.parts.size() == wanted)
    typeCount = 0;
  if (expr.parts.size() != wanted + typeCount)
    return context.error(
        name,
        name + " takes " + countOf(wanted, "argument") + " here" +
            (typeCount ? ", perhaps after " + countOf(typeCount, "type") : "") +
            ", but is given " + Twine(expr.parts.size()),
        expr.parts.empty() ? "a function can only be called, or be an ancilla"
                           : "");

  expr.kind = Expr::Call;
  SmallVector<Type *> types;
  if (callee) {
    expr.callee = callee;
    expr.typeArguments = makeUnknowns(context, callee->typeParameters.size());
    for (size_t i = 0; i < typeCount; ++i) {
      Expr &argument = *expr.parts[i];
      if (!argument.written || argument.kind == Expr::Annotated)
        return context.error(argument.text, "a type is expected here");
      expr.typeArguments[i] = scope.resolve(*argument.written, typeScope);
    }
    expr.parts.erase(expr.parts.begin(), expr.parts.begin() + typeCount);
    Substitution instantiate(context, callee->typeParameters,
                             expr.typeArguments);
    for (Type *parameter : callee->parameters)
      types.push_back(instantiate(parameter));
    bool isPostponed = !callee->isDeclared && callee->explicitCount &&
                       llvm::is_contained(group, callee);
    types.push_back(isPostponed ? makeUnknown() : instantiate(callee->result));
    calls.emplace_back(&expr, current, types.back());
    current->callees.push_back(callee);
    llvm::append_range(current->types, expr.typeArguments);
  } else {
    expr.variable = local->variable;
    llvm::append_range(types, strip(local->variable->type)->parts);
  }
  if (expr.isReversed)
    std::swap(types.back(), types[types.size() - 2]);

  for (auto [argument, type] : llvm::zip(expr.parts, types))
    check(*argument, type);
  settle(expr, isAncilla ? makeType(context, Type::Function,
                                    ArrayRef(types).take_back(2))
                         : types.back());
}

void Checker::checkOperator(Expr &expr) {
  StringRef symbol = expr.text;
  bool isLogical = symbol == "&&" || symbol == "||";
  bool isEquality = symbol == "==" || symbol == "!=";
  bool isOrder = llvm::is_contained({"<", "<=", ">", ">="}, symbol);
  Type *operand = isLogical    ? scope.getBool()
                  : isEquality ? makeUnknown()
                               : makeInteger();
  for (Expr *part : expr.parts)
    check(*part, operand);
  settle(expr, isEquality || isOrder ? scope.getBool() : operand);
}

void Checker::checkCase(Expr &expr) {
  Type *subject = makeUnknown();
  check(*expr.parts[0], subject);
  for (Clause &arm : expr.clauses)
    checkClause(arm, subject, expr.type);
  if (expr.parts.size() == 1)
    return;
  if (expr.clauses.size() != 2)
    context.error(expr.parts[1]->text,
                  "an exit assertion tells two arms apart, but this case has " +
                      Twine(expr.clauses.size()));
  expr.variable = bind("out", expr.type);
  check(*expr.parts[1], scope.getBool());
  locals.pop_back();
}

void Checker::check(Expr &expr, Type *expected) {
  if (context.hasFailed)
    return;
  current->types.push_back(expr.type = expected);
  if (!patternStart && isA(expected, Type::Function))
    return checkCall(expr, /*isAncilla=*/true);
  size_t outer = locals.size();
  switch (expr.kind) {
  case Expr::Name:
    return checkName(expr);
  case Expr::Variable:
  case Expr::Call:
    return;
  case Expr::Unit:
    return settle(expr, makeType(context, Type::Unit));
  case Expr::Integer:
    return settle(expr, makeInteger());
  case Expr::Pair:
    return checkShape(expr, Type::Product);
  case Expr::Left:
  case Expr::Right:
    return checkShape(expr, Type::Sum);
  case Expr::Constructor:
    return checkConstructor(expr);
  case Expr::Record:
    return checkRecord(expr);
  case Expr::Roll:
  case Expr::Unroll:
    return checkRoll(expr);
  case Expr::Annotated:
    settle(expr, scope.resolve(*expr.written, typeScope,
                               isA(expected, Type::Function)));
    return check(*expr.parts[0], expected);
  case Expr::TypeArgument:
    return context.error(expr.text, "a value is expected here, not a type");
  case Expr::Operator:
    return checkOperator(expr);
  case Expr::Case:
    return checkCase(expr);
  case Expr::Within:
    checkWithin(expr);
    break;
  case Expr::Let:
    check(*expr.parts[1], makeUnknown());
    checkPatterns(expr.parts[0], expr.parts[1]->type);
    check(*expr.parts[2], expected);
    break;
  case Expr::Loop:
    check(*expr.parts[1], makeInteger());
    check(*expr.parts[3], expected);
    checkPatterns({expr.parts[0], expr.parts[2]},
                  {expr.parts[1]->type, expected});
    check(*expr.parts[4], expected);
  }
  locals.resize(outer);
}

} // namespace remora::corefun
