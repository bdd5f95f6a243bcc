//===- ParseControl.cpp - Bindings, cases and loops -----------------------===//

#include "Parser.h"

namespace remora::corefun {

Expr *Parser::parseControl() {
  if (accept("let"))
    return parseBindings();
  if (peek().is("case"))
    return parseCase();
  if (peek().is("if"))
    return parseIf();
  if (peek().is("for"))
    return parseLoop();
  if (!peek().is("within"))
    return nullptr;
  StringRef keyword = take().text;
  Expr *record = make(Expr::Name, expect(Token::Name, "a variable"));
  expect(":");
  Expr *body = startsAssignment() ? parseAssignments() : parseExpression();
  expect("end");
  return make(Expr::Within, keyword, {record, body});
}

Expr *Parser::parseBindings() {
  Nesting nesting(*this);
  Expr *pattern = parsePattern();
  expect("=");
  Expr *value = parseExpression(), *body = nullptr;
  if (accept("in")) {
    body = startsAssignment() ? parseAssignments() : parseExpression();
  } else if (accept(",") || lookAhead([&] {
               parsePattern();
               return accept("=");
             })) {
    body = parseBindings();
  } else {
    failExpecting("`in`");
    body = value;
  }
  return make(Expr::Let, pattern->text, {pattern, value, body});
}

bool Parser::startsAssignment() const {
  return peek().kind == Token::Name && peek().text.contains('.') &&
         peek(1).is("=");
}

/// `v.x = e` in a record scope is `let v.x = e in v`.
Expr *Parser::parseAssignments() {
  Nesting nesting(*this);
  StringRef field = take().text;
  expect("=");
  Expr *value = parseExpression();
  attempt([&] { return accept(",") && startsAssignment(); });
  Expr *rest = startsAssignment() ? parseAssignments()
               : accept("let")    ? parseBindings()
                                  : make(Expr::Name, field.split('.').first);
  return make(Expr::Let, field, {make(Expr::Name, field), value, rest});
}

static bool matchesAnything(const Expr *pattern) {
  return pattern->kind == Expr::Name || pattern->kind == Expr::Unit ||
         (pattern->kind == Expr::Pair &&
          llvm::all_of(pattern->parts, matchesAnything));
}

/// Without `esac`, a case ends when it has its `inl` and its `inr`, or at an
/// arm that lines up with those of an enclosing case.
bool Parser::hasAnotherArm(const Expr &caseExpr, unsigned firstColumn) {
  auto coversSide = [&](Expr::Kind side) {
    return llvm::any_of(caseExpr.clauses, [&](const Clause &arm) {
      return !arm.guard && arm.patterns[0]->kind == side &&
             matchesAnything(arm.patterns[0]->parts[0]);
    });
  };
  bool isNested = !armColumns.empty();
  if (isNested && coversSide(Expr::Left) && coversSide(Expr::Right))
    return false;
  return attempt([&] {
    accept(",");
    if (isNested && peek().startsLine && peek().column < firstColumn &&
        peek().column <= armColumns.back())
      return false;
    return lookAhead([&] {
      parsePattern();
      return peek().is("->") || peek().is("=>") || peek().is("|");
    });
  });
}

Expr *Parser::parseCase() {
  StringRef keyword = take().text;
  Expr *expr = make(Expr::Case, keyword, {parseExpression()});
  expect("of");
  unsigned firstColumn = peek().column;
  Nesting nesting(*this);
  do {
    nesting.deepen();
    Clause arm{peek().text, {parsePattern()}, parseGuard()};
    if (!accept("=>"))
      expect("->");
    armColumns.push_back(firstColumn);
    arm.body = parseExpression();
    armColumns.pop_back();
    expr->clauses.push_back(arm);
  } while (hasAnotherArm(*expr, firstColumn));

  // After the `esac` of an inner case, `safe` is the outer one's.
  if (armColumns.empty() && peek().is("esac") && peek(1).is("safe"))
    take();
  if (accept("safe"))
    expr->parts.push_back(parseExpression());
  if (peek().is("unsafe"))
    fail("only the compiler may find a case safe without a check; give an exit "
         "assertion with `safe`");
  attempt([&] { return accept(",") && peek().is("esac"); });
  accept("esac");
  return expr;
}

Expr *Parser::parseIf() {
  StringRef keyword = take().text;
  Expr *expr = make(Expr::Case, keyword, {parseExpression()});
  for (auto [word, side] :
       {std::pair{"then", Expr::Left}, {"else", Expr::Right}}) {
    StringRef where = peek().text;
    expect(word);
    Expr *pattern = make(side, expr->parts[0]->text, {make(Expr::Unit, where)});
    expr->clauses.push_back({where, {pattern}, nullptr, parseExpression()});
  }
  if (accept("safe"))
    expr->parts.push_back(parseExpression());
  return expr;
}

Expr *Parser::parseLoop() {
  Expr *loop = make(Expr::Loop, take().text);
  loop->parts.push_back(make(Expr::Name, expect(Token::Name, "an index")));
  expect("<");
  loop->parts.push_back(parseExpression());
  expect(",");
  loop->parts.push_back(parsePattern());
  expect("=");
  loop->parts.push_back(parseExpression());
  expect("do");
  loop->parts.push_back(parseExpression());
  return loop;
}

} // namespace remora::corefun
