//===- Parser.cpp - Reading tokens and types ------------------------------===//

#include "Parser.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

/// Later stages recurse over the syntax.
static constexpr unsigned maxDepth = 8192;

Declarations *parse(Context &context, StringRef text) {
  return context.make(Parser(context, text).parseDeclarations());
}

TypeExpr *parseType(Context &context, StringRef text) {
  Parser parser(context, text);
  return parser.finish(parser.parseType());
}

Expr *parseExpression(Context &context, StringRef text) {
  Parser parser(context, text);
  return parser.finish(parser.parseExpression());
}

Parser::Parser(Context &context, StringRef text) : context(context) {
  Lexer lexer(text);
  do
    tokens.push_back(lexer.next());
  while (tokens.back().kind != Token::End);
  // An error at the end points at the last line that has something on it.
  if (tokens.size() > 1)
    tokens.back().text = {tokens[tokens.size() - 2].text.end(), 0};
}

void Parser::Nesting::deepen() {
  if (++parser.depth > maxDepth)
    parser.fail("limit: this is too long, or nested too deeply");
}

const Token &Parser::peek(size_t ahead) const {
  return isStuck || position + ahead >= tokens.size()
             ? tokens.back()
             : tokens[position + ahead];
}

const Token &Parser::take() {
  const Token &token = peek();
  position += token.kind != Token::End;
  return token;
}

bool Parser::accept(StringRef symbol) {
  if (!peek().is(symbol))
    return false;
  take();
  return true;
}

void Parser::expect(StringRef symbol) {
  if (!accept(symbol))
    failExpecting("`" + symbol + "`");
}

StringRef Parser::expect(Token::Kind kind, const Twine &what) {
  if (peek().kind != kind)
    failExpecting(what);
  return take().text;
}

void Parser::failExpecting(const Twine &what) {
  fail("expected " + what + ", but found " + peek().describe());
}

void Parser::fail(const Twine &message) {
  if (!isSilent)
    context.error(peek().text, message);
  isStuck = true;
}

bool Parser::continues(const Token &head) const {
  return !peek().startsLine || peek().column > head.column;
}

bool Parser::attempt(llvm::function_ref<bool()> rule) {
  if (isStuck)
    return false;
  llvm::SaveAndRestore silence(isSilent, true);
  size_t start = position;
  if (rule() && !isStuck)
    return true;
  position = start;
  isStuck = false;
  return false;
}

bool Parser::lookAhead(llvm::function_ref<bool()> rule) {
  llvm::SaveAndRestore start(position);
  return attempt(rule);
}

TypeExpr *Parser::parseType() {
  Nesting nesting(*this);
  TypeExpr *left = parseProductType();
  if (!accept("+"))
    return left;
  return context.make(TypeExpr{TypeExpr::Sum, left->text, {left, parseType()}});
}

TypeExpr *Parser::parseProductType() {
  Nesting nesting(*this);
  if (accept("\\")) {
    StringRef name = peek().kind == Token::Title
                         ? take().text
                         : expect(Token::TypeVariable, "a type variable");
    expect(".");
    return context.make(TypeExpr{TypeExpr::Recursive, name, {parseType()}});
  }
  const Token &head = peek();
  TypeExpr *left = parseTypeAtom();
  if (head.kind == Token::Title)
    left->parts = parseTypeArguments(head);
  if (!accept("*"))
    return left;
  return context.make(
      TypeExpr{TypeExpr::Product, left->text, {left, parseProductType()}});
}

std::vector<TypeExpr *> Parser::parseTypeArguments(const Token &head) {
  std::vector<TypeExpr *> arguments;
  Nesting nesting(*this);
  while (continues(head) &&
         (peek().kind == Token::Title || peek().kind == Token::TypeVariable ||
          peek().text == "1" || peek().is("("))) {
    nesting.deepen();
    arguments.push_back(parseTypeAtom());
  }
  return arguments;
}

TypeExpr *Parser::parseTypeAtom() {
  if (peek().kind == Token::TypeVariable)
    return context.make(TypeExpr{TypeExpr::Variable, take().text});
  if (peek().kind == Token::Title)
    return context.make(TypeExpr{TypeExpr::Name, take().text});
  if (accept("(")) {
    TypeExpr *type = parseType();
    if (accept("<->"))
      type = context.make(
          TypeExpr{TypeExpr::Function, type->text, {type, parseType()}});
    expect(")");
    return type;
  }
  if (peek().text != "1")
    failExpecting("a type");
  return context.make(TypeExpr{TypeExpr::Unit, take().text});
}

std::vector<StringRef> Parser::parseTypeVariables() {
  std::vector<StringRef> names;
  while (peek().kind == Token::TypeVariable)
    names.push_back(take().text);
  return names;
}

} // namespace remora::corefun
