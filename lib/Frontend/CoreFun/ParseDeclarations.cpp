//===- ParseDeclarations.cpp - Types, classes and functions ---------------===//

#include "Parser.h"
#include "llvm/Support/SaveAndRestore.h"

namespace remora::corefun {

Declarations Parser::parseDeclarations() {
  Declarations all;
  while (peek().kind != Token::End) {
    if (!peek().startsLine)
      failExpecting("the end of the definition");
    else if (accept("type") || peek().kind == Token::Title)
      all.data.push_back(parseData());
    else if (peek().is("class"))
      all.classes.push_back(parseClass(/*isInstance=*/false));
    else if (peek().is("instance"))
      all.instances.push_back(parseClass(/*isInstance=*/true));
    else
      parseFunction(all.functions);
  }
  return all;
}

DataDecl Parser::parseData() {
  DataDecl data{expect(Token::Title, "a type's name, which has a capital"),
                parseTypeVariables()};
  expect("=");
  Nesting nesting(*this);
  if (accept("{")) {
    data.alternatives.push_back({data.name});
    do {
      nesting.deepen();
      data.labels.push_back(expect(Token::Name, "a field's name"));
      if (!accept("::"))
        expect(":");
      data.alternatives[0].fields.push_back(parseType());
    } while (accept(","));
    expect("}");
    return data;
  }

  auto parseAlternative = [&] {
    const Token &head = peek();
    return DataDecl::Alternative{expect(Token::Title, "a constructor"),
                                 parseTypeArguments(head)};
  };
  if (peek().kind != Token::Title || lookAhead([&] {
        parseAlternative();
        return peek().is("+") || peek().is("*");
      })) {
    data.alias = parseType();
    return data;
  }
  do {
    nesting.deepen();
    data.alternatives.push_back(parseAlternative());
  } while (accept("|"));
  return data;
}

ClassDecl Parser::parseClass(bool isInstance) {
  const Token &keyword = take();
  ClassDecl decl{isInstance ? parseConstraints()
                            : std::vector<ConstraintExpr>(),
                 {expect(Token::Title, "a class's name"), nullptr}};
  if (!isInstance && peek().kind != Token::TypeVariable)
    failExpecting("a type variable");
  decl.head.type = parseTypeAtom();
  expect("where");
  while (peek().kind == Token::Name && continues(keyword)) {
    if (isInstance) {
      parseFunction(decl.members);
      continue;
    }
    FunctionDecl &member = decl.members.emplace_back(FunctionDecl{take().text});
    if (!accept("=>"))
      expect("::");
    parseSignature(member);
  }
  return decl;
}

std::vector<ConstraintExpr> Parser::parseConstraints() {
  std::vector<ConstraintExpr> constraints;
  bool found = attempt([&] {
    bool hasParentheses = accept("(");
    do
      constraints.push_back({expect(Token::Title, "a class"), parseTypeAtom()});
    while (accept(","));
    return constraints[0].type->kind == TypeExpr::Variable &&
           (!hasParentheses || accept(")")) && accept("=>");
  });
  return found ? constraints : std::vector<ConstraintExpr>();
}

void Parser::parseSignature(FunctionDecl &function) {
  function.constraints = parseConstraints();
  if (!attempt([&] {
        function.typeVariables = parseTypeVariables();
        return accept(".");
      }))
    function.typeVariables.clear();
  do
    function.parameters.push_back(parseType());
  while (accept("->"));
  if (accept("<->"))
    function.result = parseType();
}

std::vector<Expr *> Parser::parseParameters() {
  llvm::SaveAndRestore patterns(inPattern, true);
  std::vector<Expr *> parameters;
  Nesting nesting(*this);
  do {
    nesting.deepen();
    if (!startsAtom())
      failExpecting("a parameter");
    Expr *parameter = parseAtom();
    if (accept(":")) {
      parameter = make(Expr::Annotated, parameter->text, {parameter});
      parameter->written = parseType();
    }
    parameters.push_back(parameter);
  } while (startsAtom());
  return parameters;
}

void Parser::parseFunction(std::deque<FunctionDecl> &functions) {
  size_t start = position;
  StringRef name = expect(Token::Name, "a definition");
  if (accept("::"))
    return parseSignature(functions.emplace_back(FunctionDecl{name}));

  std::vector<ConstraintExpr> constraints = parseConstraints();
  std::vector<StringRef> typeVariables = parseTypeVariables();
  accept(".");
  if (functions.empty() || functions.back().name != name)
    functions.push_back({name, constraints, typeVariables});
  FunctionDecl &function = functions.back();

  // Each of several guards makes a clause, with patterns of its own.
  size_t parametersStart = position;
  std::vector<Expr *> patterns = parseParameters();
  while (true) {
    Clause clause{name, std::move(patterns), parseGuard()};
    if (!accept("=>"))
      expect("=");
    clause.body = parseExpression();
    function.clauses.push_back(clause);
    if (!clause.guard || !peek().is("|"))
      break;
    name = peek().text;
    llvm::SaveAndRestore resume(position, parametersStart);
    patterns = parseParameters();
  }
  for (const Token &token : ArrayRef(tokens).slice(start, position - start))
    if (token.kind == Token::Name &&
        token.text.data() != tokens[start].text.data())
      function.mentions.push_back(token.text);
}

} // namespace remora::corefun
