//===- ParseExpressions.cpp - Operators, applications and patterns --------===//

#include "Parser.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

/// How tightly an operator binds, from 1; 0 for any other token.
static size_t getPrecedence(const Token &token) {
  return llvm::StringSwitch<size_t>(token.symbol)
      .Case("||", 1)
      .Case("&&", 2)
      .Cases({"==", "!=", "<", "<=", ">", ">="}, 3)
      .Case("|", 4)
      .Case("^", 5)
      .Case("&", 6)
      .Cases({"<<", ">>", "<<<", ">>>"}, 7)
      .Cases({"+", "-"}, 8)
      .Cases({"*", "/", "%"}, 9)
      .Default(0);
}

Expr *Parser::parseOperators(size_t level) {
  Nesting nesting(*this);
  const Token &head = peek();
  Expr *left = parseApplication();
  while (getPrecedence(peek()) > level && continues(head)) {
    nesting.deepen();
    const Token &symbol = take();
    left = make(Expr::Operator,
                symbol.text == symbol.symbol
                    ? symbol.text
                    : context.makeName(symbol.symbol, symbol.text),
                {left, parseOperators(getPrecedence(symbol))});
  }
  return left;
}

Expr *Parser::parsePattern() {
  llvm::SaveAndRestore patterns(inPattern, true);
  return parseApplication();
}

Expr *Parser::parseGuard() {
  if (!accept("|"))
    return nullptr;
  if (peek().text != "otherwise")
    return parseExpression();
  take();
  return nullptr;
}

Expr *Parser::parseApplication() {
  Nesting nesting(*this);
  const Token &head = peek();
  if (Expr *control = inPattern ? nullptr : parseControl())
    return control;
  if (accept("roll") || (!inPattern && accept("unroll"))) {
    Expr *expr = make(head.is("roll") ? Expr::Roll : Expr::Unroll, head.text);
    expect("[");
    expr->written = parseType();
    expect("]");
    expr->parts = {parseApplication()};
    return expr;
  }
  if (accept("-")) {
    if (!inPattern && peek().kind != Token::Integer)
      return make(Expr::Operator, head.text,
                  {make(Expr::Integer, context.makeName("0", head.text)),
                   parseApplication()});
    Expr *literal = make(Expr::Integer, expect(Token::Integer, "a number"));
    literal->isReversed = true;
    return literal;
  }

  Expr *expr = parseAtom();
  bool isCall = head.kind == Token::Name && !inPattern;
  if (!isCall && (head.kind != Token::Title || expr->kind == Expr::Record))
    return expr;
  while ((startsAtom() || (isCall && peek().kind == Token::TypeVariable)) &&
         continues(head))
    expr->parts.push_back(isCall ? parseArgument() : parseAtom());
  return expr;
}

bool Parser::startsAtom() const {
  const Token &token = peek();
  return token.kind == Token::Name || token.kind == Token::Title ||
         token.kind == Token::Integer || token.is("(") || token.is("inl") ||
         token.is("inr");
}

Expr *Parser::parseAtom() {
  Nesting nesting(*this);
  if (!startsAtom())
    failExpecting(inPattern ? "a pattern" : "an expression");
  if (peek().is("("))
    return parseParenthesized();
  const Token &token = take();
  if (token.is("inl") || token.is("inr"))
    return make(token.is("inl") ? Expr::Left : Expr::Right, token.text,
                {parseAtom()});
  if (token.kind == Token::Integer)
    return make(Expr::Integer, token.text);
  if (token.kind == Token::Title)
    return accept("{") ? parseRecord(token.text)
                       : make(Expr::Constructor, token.text);
  Expr *name = make(Expr::Name, token.text);
  name->isReversed = !inPattern && accept("!");
  return name;
}

/// Only the callee's arity tells whether `1` or `Nat` is a type or a value, so
/// both readings are kept.
Expr *Parser::parseArgument() {
  size_t start = position, end = 0;
  TypeExpr *type = nullptr;
  if (!lookAhead([&] {
        type = parseTypeAtom();
        end = position;
        return true;
      }))
    return parseAtom();

  Expr *argument = nullptr;
  if (!attempt([&] { return (argument = parseAtom()); })) {
    if (tokens[end].is("{"))
      return parseAtom();
    argument = make(Expr::TypeArgument, tokens[start].text);
    position = end;
  }
  if (position == end)
    argument->written = type;
  return argument;
}

Expr *Parser::parseParenthesized() {
  StringRef open = take().text;
  if (accept(")"))
    return make(Expr::Unit, open);
  Expr *expr = parseTuple();
  if (expr->kind == Expr::Pair)
    expr->text = open;
  if (accept(":")) {
    expr = make(Expr::Annotated, expr->text, {expr});
    expr->written = parseType();
    if (accept("<->"))
      expr->written = context.make(TypeExpr{TypeExpr::Function,
                                            expr->written->text,
                                            {expr->written, parseType()}});
  }
  expect(")");
  return expr;
}

Expr *Parser::parseTuple() {
  Nesting nesting(*this);
  Expr *first = inPattern ? parseApplication() : parseExpression();
  return accept(",") ? make(Expr::Pair, first->text, {first, parseTuple()})
                     : first;
}

Expr *Parser::parseRecord(StringRef name) {
  Expr *record = make(Expr::Record, name);
  do {
    record->labels.push_back(expect(Token::Name, "a field's name"));
    expect("=");
    record->parts.push_back(inPattern ? parseApplication() : parseExpression());
  } while (accept(","));
  expect("}");
  return record;
}

} // namespace remora::corefun
