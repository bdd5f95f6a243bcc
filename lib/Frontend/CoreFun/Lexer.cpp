//===- Lexer.cpp - CoreFun's tokens ---------------------------------------===//

#include "Lexer.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

namespace remora::corefun {

using llvm::StringLiteral;

static constexpr StringLiteral keywords[] = {
    "case", "class", "do",     "else",   "end",    "esac",    "for",  "if",
    "in",   "inl",   "inr",    "let",    "of",     "roll",    "safe", "then",
    "type", "where", "unroll", "unsafe", "within", "instance"};

/// Each comes before its prefixes.
static constexpr StringLiteral symbols[] = {
    "<->", "<<<", ">>>", "->", "=>", "::", "==", "!=", "<=", ">=", "<<", ">>",
    "&&",  "||",  "(",   ")",  "[",  "]",  "{",  "}",  ",",  ".",  ":",  "=",
    "|",   "\\",  "!",   "+",  "-",  "*",  "/",  "%",  "^",  "&",  "<",  ">"};

/// The thesis's typography.
static constexpr std::pair<StringLiteral, StringLiteral> synonyms[] = {
    {"<=>", "<->"}, {"↔", "<->"}, {"⇔", "<->"}, {"→", "->"},
    {"⇒", "=>"},    {"×", "*"},   {"μ", "\\"}};

static bool isWordCharacter(char c) {
  return llvm::isAlnum(c) || c == '_' || c == '\'';
}

std::string Token::describe() const {
  return kind == End ? "the end of the text"
                     : ("`" + text.take_front(40) + "`").str();
}

bool Lexer::skipSpace() {
  bool startsLine = std::exchange(isFirst, false);
  while (!rest.empty()) {
    if (rest.starts_with("--")) {
      rest = rest.substr(rest.find('\n'));
    } else if (rest.consume_front("\n")) {
      startsLine = true;
      lineStart = rest.data();
    } else if (llvm::isSpace(rest.front())) {
      rest = rest.drop_front();
    } else {
      break;
    }
  }
  return startsLine;
}

Token Lexer::classify() const {
  if (rest.empty())
    return {Token::End, rest};
  StringRef word = rest.take_while(isWordCharacter);
  if (word.empty()) {
    for (auto [written, symbol] : synonyms)
      if (rest.starts_with(written))
        return {Token::Symbol, rest.take_front(written.size()), symbol};
    for (StringRef symbol : symbols)
      if (rest.starts_with(symbol))
        return {Token::Symbol, rest.take_front(symbol.size()), symbol};
    StringRef letter = rest.take_front(llvm::getNumBytesForUTF8(rest.front()));
    bool isGreek = letter >= "α" && letter <= "ω";
    return {isGreek ? Token::TypeVariable : Token::Invalid, letter};
  }
  if (llvm::isDigit(word.front()))
    return {Token::Integer, word};
  if (llvm::isUpper(word.front()))
    return {Token::Title, word};
  if (word.front() == '\'')
    return {word.size() > 1 ? Token::TypeVariable : Token::Invalid, word};
  if (llvm::is_contained(keywords, word))
    return {Token::Symbol, word, word};

  // A field in a record scope, as `v.x`, is a variable like any other.
  StringRef after = rest.drop_front(word.size());
  if (after.consume_front(".") && !after.empty() && llvm::isLower(after[0]))
    word = rest.take_front(word.size() + 1 +
                           after.take_while(isWordCharacter).size());
  return {Token::Name, word};
}

Token Lexer::next() {
  bool startsLine = skipSpace();
  Token token = classify();
  token.startsLine = startsLine;
  token.column = rest.data() - lineStart;
  rest = rest.drop_front(token.text.size());
  return token;
}

} // namespace remora::corefun
