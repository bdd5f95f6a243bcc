//===- Parser.h - Tokens to syntax ------------------------------*- C++ -*-===//
//
// After an error every token reads as the end, so each rule returns at once,
// and with a node all the same. What starts a line continues an application or
// an operand only if it is indented further than that.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_FRONTEND_COREFUN_PARSER_H
#define REMORA_FRONTEND_COREFUN_PARSER_H

#include "Lexer.h"
#include "Syntax.h"

namespace remora::corefun {

class Parser {
public:
  Parser(Context &context, StringRef text);
  Declarations parseDeclarations();
  TypeExpr *parseType();
  Expr *parseExpression() { return parseOperators(0); }
  template <typename T>
  T *finish(T *node) {
    expect(Token::End, "nothing more");
    return node;
  }

private:
  /// Counts toward the limit on nesting for as long as it lives.
  struct Nesting {
    explicit Nesting(Parser &parser) : parser(parser), outer(parser.depth) {
      deepen();
    }
    ~Nesting() { parser.depth = outer; }
    void deepen();
    Parser &parser;
    unsigned outer;
  };

  // Parser.cpp: tokens and types.
  const Token &peek(size_t ahead = 0) const;
  const Token &take();
  bool accept(StringRef symbol);
  void expect(StringRef symbol);
  StringRef expect(Token::Kind kind, const Twine &what);
  void failExpecting(const Twine &what);
  void fail(const Twine &message);
  bool continues(const Token &head) const;
  /// Runs `rule` in silence, and goes back unless it succeeds and gives true.
  bool attempt(llvm::function_ref<bool()> rule);
  /// The same, but it always goes back.
  bool lookAhead(llvm::function_ref<bool()> rule);
  TypeExpr *parseProductType();
  TypeExpr *parseTypeAtom();
  std::vector<TypeExpr *> parseTypeArguments(const Token &head);
  std::vector<StringRef> parseTypeVariables();

  // ParseDeclarations.cpp
  DataDecl parseData();
  ClassDecl parseClass(bool isInstance);
  std::vector<ConstraintExpr> parseConstraints();
  void parseSignature(FunctionDecl &function);
  void parseFunction(std::deque<FunctionDecl> &functions);
  std::vector<Expr *> parseParameters();

  // ParseExpressions.cpp
  Expr *parseOperators(size_t level);
  Expr *parsePattern();
  Expr *parseApplication();
  bool startsAtom() const;
  Expr *parseAtom();
  Expr *parseArgument();
  Expr *parseParenthesized();
  Expr *parseTuple();
  Expr *parseRecord(StringRef name);
  Expr *parseGuard();

  // ParseControl.cpp
  /// Null if no such form starts here.
  Expr *parseControl();
  Expr *parseBindings();
  bool startsAssignment() const;
  Expr *parseAssignments();
  Expr *parseCase();
  bool hasAnotherArm(const Expr &caseExpr, unsigned firstColumn);
  Expr *parseIf();
  Expr *parseLoop();

  Expr *make(Expr::Kind kind, StringRef text, std::vector<Expr *> parts = {}) {
    return context.make(Expr{kind, text, std::move(parts)});
  }

  Context &context;
  std::vector<Token> tokens;
  size_t position = 0;
  unsigned depth = 0;
  bool isStuck = false, isSilent = false, inPattern = false;
  /// The column of the first arm of each enclosing case.
  SmallVector<unsigned> armColumns;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_PARSER_H
