//===- Reader.cpp - Text to S-expressions ---------------------------------===//

#include "remora/Syntax/Reader.h"
#include "remora/Support/Lookalikes.h"
#include "remora/Support/Numerals.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

using namespace remora::syntax;
using llvm::StringRef;

namespace {

/// Enough for every digit of any Float. APFloat crashes on far longer numbers.
constexpr size_t maxWordBytes = 4096;

struct NamedCharacter {
  llvm::StringLiteral name;
  char32_t value;
};

constexpr NamedCharacter characterNames[] = {{"space", ' '},
                                             {"newline", '\n'},
                                             {"tab", '\t'},
                                             {"return", '\r'},
                                             {"nul", 0}};

bool isCodePoint(uint32_t value) {
  return value <= 0x10FFFF && (value < 0xD800 || value > 0xDFFF);
}

bool isDelimiter(char c) {
  return llvm::isSpace(c) || StringRef("()[]{}\";").contains(c);
}

/// Integer or Float if `word` is a real in decimal, else Symbol. A numeral such
/// as `0xff` is a Symbol, because a program may bind it as a name.
Node::Kind classifyWord(StringRef word) {
  if (!remora::isDecimalNumeral(word))
    return Node::Symbol;
  return llvm::all_of(word.ltrim("+-"), llvm::isDigit) ? Node::Integer
                                                       : Node::Float;
}

class Reader {
public:
  Reader(StringRef text, ErrorHandler onError) : rest(text), onError(onError) {}

  std::optional<std::vector<Node>> readAll() {
    rest.consume_front("\xEF\xBB\xBF");
    std::vector<Node> nodes;
    while (skipBlanks()) {
      std::optional<Node> node = readNode(0);
      if (!node)
        return std::nullopt;
      nodes.push_back(std::move(*node));
    }
    return nodes;
  }

private:
  std::nullopt_t fail(StringRef where, const llvm::Twine &message) {
    onError(where, message);
    return std::nullopt;
  }

  StringRef since(StringRef start) const {
    return start.drop_back(rest.size());
  }

  /// Returns whether any text is left.
  bool skipBlanks() {
    while ((rest = rest.ltrim()).starts_with(";"))
      rest = rest.drop_until([](char c) { return c == '\n' || c == '\r'; });
    return !rest.empty();
  }

  std::optional<char32_t> readCodePoint() {
    const llvm::UTF8 *next = rest.bytes_begin();
    llvm::UTF32 value = 0;
    if (llvm::convertUTF8Sequence(&next, rest.bytes_end(), &value,
                                  llvm::strictConversion) != llvm::conversionOK)
      return fail(rest.take_front(), "this is not valid UTF-8");
    rest = rest.drop_front(next - rest.bytes_begin());
    return value;
  }

  std::optional<Node> readNode(unsigned depth) {
    if (depth > maxNesting)
      return fail(rest.take_front(), "limit: brackets nest more than " +
                                         llvm::Twine(maxNesting) + " deep");
    switch (rest.front()) {
    case '(':
      return readList(Node::Parens, ")", depth);
    case '[':
      return readList(Node::Brackets, "]", depth);
    case '{':
      return readList(Node::Braces, "}", depth);
    case ')':
    case ']':
    case '}':
      return fail(rest.take_front(),
                  "this '" + rest.take_front() + "' closes nothing");
    case '"':
      return readString();
    default:
      if (rest.starts_with("~("))
        return readRerank(depth);
      return rest.starts_with("#\\") ? readCharacter() : readWord();
    }
  }

  std::optional<Node> readList(Node::Kind kind, StringRef closer,
                               unsigned depth) {
    StringRef start = rest, opener = rest.take_front();
    rest = rest.drop_front();
    std::vector<Node> children;
    while (skipBlanks()) {
      if (rest.consume_front(closer))
        return Node{kind, since(start), std::move(children)};
      if (StringRef(")]}").contains(rest.front()))
        return fail(rest.take_front(),
                    "expected '" + closer + "' to close the '" + opener +
                        "', found '" + rest.take_front() + "'");
      std::optional<Node> child = readNode(depth + 1);
      if (!child)
        return std::nullopt;
      children.push_back(std::move(*child));
    }
    return fail(opener, "this '" + opener + "' is never closed");
  }

  std::optional<Node> readRerank(unsigned depth) {
    StringRef start = rest;
    rest = rest.drop_front();
    std::optional<Node> ranks = readNode(depth + 1);
    if (!ranks)
      return std::nullopt;
    if (!skipBlanks() || StringRef(")]}").contains(rest.front()))
      return fail(start.take_front(),
                  "expected a function after these ranks, as in ~(1 1)+");
    std::optional<Node> function = readNode(depth + 1);
    if (!function)
      return std::nullopt;
    Node node{Node::Rerank, since(start)};
    node.children.push_back(std::move(*ranks));
    node.children.push_back(std::move(*function));
    return node;
  }

  /// Reads what follows a backslash.
  std::optional<char32_t> readEscape(StringRef backslash) {
    size_t simple = StringRef("\"\\ntr0").find(rest.front());
    if (simple != StringRef::npos) {
      rest = rest.drop_front();
      return U"\"\\\n\t\r\0"[simple];
    }
    uint32_t value = 0;
    if (rest.consume_front("u{") && !rest.consumeInteger(16, value) &&
        rest.consume_front("}") && isCodePoint(value))
      return value;
    return fail(backslash, "unknown escape; the escapes are \\\" \\\\ \\n \\t "
                           "\\r \\0 and \\u{HEX}");
  }

  std::optional<Node> readString() {
    StringRef start = rest;
    rest = rest.drop_front();
    std::u32string characters;
    while (!rest.empty()) {
      if (rest.consume_front("\""))
        return Node{Node::String, since(start), {}, std::move(characters)};
      if (rest.starts_with("\r\n"))
        rest = rest.drop_front();
      StringRef first = rest.take_front();
      bool isEscape = rest.size() > 1 && rest.consume_front("\\");
      std::optional<char32_t> next =
          isEscape ? readEscape(first) : readCodePoint();
      if (!next)
        return std::nullopt;
      characters += *next;
    }
    return fail(start.take_front(), "this string is never closed");
  }

  std::optional<Node> readCharacter() {
    StringRef start = rest;
    rest = rest.drop_front(2);
    if (rest.empty())
      return fail(start, "expected a character after #\\");
    std::optional<char32_t> value = readCodePoint();
    if (!value)
      return std::nullopt;
    if (!rest.empty() && !isDelimiter(rest.front())) {
      rest = rest.drop_until(isDelimiter);
      value = findCharacter(since(start).drop_front(2));
    }
    if (!value)
      return fail(since(start), "unknown character " + since(start));
    return Node{Node::Character, since(start), {}, {*value}};
  }

  static std::optional<char32_t> findCharacter(StringRef name) {
    for (const NamedCharacter &named : characterNames)
      if (named.name == name)
        return named.value;
    uint32_t value = 0;
    if ((name.consume_front("u") || name.consume_front("x")) &&
        !name.getAsInteger(16, value) && isCodePoint(value))
      return value;
    return std::nullopt;
  }

  std::optional<Node> readWord() {
    StringRef start = rest;
    while (!rest.empty() && !isDelimiter(rest.front())) {
      StringRef here = rest;
      std::optional<char32_t> next = readCodePoint();
      if (!next)
        return std::nullopt;
      if (*next < ' ' || *next == 0x7F)
        return fail(since(here), "unexpected control character (code " +
                                     llvm::Twine(uint32_t(*next)) + ")");
      if (*next == ',')
        return fail(since(here), "unexpected ','; items are separated by "
                                 "spaces alone, as in [1 2 3]");
      if (std::string name = remora::describeLookalike(here); !name.empty())
        return fail(since(here), name);
    }
    StringRef word = since(start);
    if (word.size() > maxWordBytes)
      return fail(word, "limit: a name or a number may take at most " +
                            llvm::Twine(maxWordBytes) + " bytes");
    if (word == "#t" || word == "#f")
      return Node{Node::Boolean, word};
    if (word.starts_with("#"))
      return fail(word, "unexpected '" + word +
                            "'; the Booleans are #t and #f, and a comment "
                            "starts with ';'");
    return Node{classifyWord(word), word};
  }

  StringRef rest;
  ErrorHandler onError;
};

} // namespace

std::optional<std::vector<Node>> remora::syntax::read(StringRef text,
                                                      ErrorHandler onError) {
  return Reader(text, onError).readAll();
}

std::string remora::syntax::encodeUTF8(std::u32string_view characters) {
  std::string text;
  for (char32_t character : characters) {
    char bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT], *end = bytes;
    if (llvm::ConvertCodePointToUTF8(character, end))
      text.append(bytes, end);
  }
  return text;
}

std::string remora::syntax::quoteString(std::u32string_view characters) {
  std::string text = "\"";
  for (char32_t character : characters) {
    if (character == '"' || character == '\\')
      text += '\\';
    if (character < ' ')
      text += "\\u{" + llvm::utohexstr(character) + "}";
    else
      text += encodeUTF8({&character, 1});
  }
  return text + '"';
}

std::string remora::syntax::quoteCharacter(char32_t character) {
  if (character <= ' ')
    return "#\\u" + llvm::utohexstr(character, false, 4);
  return "#\\" + encodeUTF8({&character, 1});
}

std::optional<int64_t> remora::syntax::parseInt(StringRef literal) {
  literal.consume_front("+");
  StringRef digits = literal.ltrim('-');
  // Left to sense the radix, LLVM would take a leading 0 for octal.
  bool hasPrefix = digits.starts_with_insensitive("0x") ||
                   digits.starts_with_insensitive("0b");
  int64_t value = 0;
  if (literal.getAsInteger(hasPrefix ? 0 : 10, value))
    return std::nullopt;
  return value;
}
