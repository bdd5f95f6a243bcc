//===- Lexer.h - CoreFun's tokens -------------------------------*- C++ -*-===//

#ifndef REMORA_FRONTEND_COREFUN_LEXER_H
#define REMORA_FRONTEND_COREFUN_LEXER_H

#include "Context.h"

namespace remora::corefun {

struct Token {
  /// A keyword is a symbol. A name starts in lower case, and a title in upper.
  enum Kind { Name, Title, TypeVariable, Integer, Symbol, Invalid, End };

  Kind kind;
  StringRef text;
  /// For a symbol, its spelling in ASCII.
  StringRef symbol = {};
  unsigned column = 0;
  bool startsLine = false;

  bool is(StringRef wanted) const { return symbol == wanted; }
  /// The token as a message quotes it.
  std::string describe() const;
};

class Lexer {
public:
  explicit Lexer(StringRef text) : rest(text), lineStart(text.data()) {}
  Token next();

private:
  /// Returns whether the next token is the first on its line.
  bool skipSpace();
  Token classify() const;

  StringRef rest;
  const char *lineStart;
  bool isFirst = true;
};

} // namespace remora::corefun

#endif // REMORA_FRONTEND_COREFUN_LEXER_H
