//===- ReadValues.cpp - Text to words -------------------------------------===//

#include "Lexer.h"
#include "Values.h"

namespace remora::corefun {

namespace {

class ValueReader {
public:
  explicit ValueReader(Scope &scope) : scope(scope), context(scope.context) {}
  void read(StringRef text, Type *type);
  /// Integers are read last, when their types are known.
  std::vector<int64_t> finish(ArrayRef<Type *> types);

private:
  /// A value of `type` or, if that is null, the token `text`.
  struct Goal {
    Type *type;
    StringRef text = {};
  };
  struct Literal {
    size_t word;
    StringRef digits;
    bool isNegative;
    Type *type;
  };

  void countCommas(StringRef text);
  Token take() { return std::exchange(next, lexer.next()); }
  void expect(StringRef text);
  void readValue(Type *type);
  void readParenthesized(StringRef open, Type *type);
  void readConstructor(StringRef name, Type *type);
  void readRoll(StringRef keyword, Type *type);
  /// `type` as a `kind`, unrolled if it has to be; null after an error.
  Type *require(Type *type, Type::Kind kind, StringRef where);
  bool settle(Type *actual, Type *expected, StringRef where);

  Scope &scope;
  Context &context;
  Lexer lexer{""};
  Token next{};
  std::vector<Goal> goals;
  /// For each opening parenthesis, the commas directly inside it.
  std::deque<unsigned> commaCounts;
  std::vector<int64_t> words;
  std::vector<Literal> literals;
  llvm::StringMap<Type *> writtenTypes;
};

} // namespace

void ValueReader::countCommas(StringRef text) {
  commaCounts.clear();
  unsigned inBraces = 0;
  std::vector<unsigned *> open = {&inBraces};
  Lexer ahead(text);
  for (Token token = ahead.next(); token.kind != Token::End;
       token = ahead.next()) {
    if (token.is("(") || token.is("{"))
      open.push_back(token.is("(") ? &commaCounts.emplace_back() : &inBraces);
    else if ((token.is(")") || token.is("}")) && open.size() > 1)
      open.pop_back();
    else if (token.is(","))
      ++*open.back();
  }
}

void ValueReader::expect(StringRef text) {
  if (next.text != text)
    context.error(next.text,
                  "expected `" + text + "`, but found " + next.describe());
  take();
}

bool ValueReader::settle(Type *actual, Type *expected, StringRef where) {
  if (unify(actual, expected))
    return true;
  context.error(where, "a value of the type " + toText(expected) +
                           " is expected here, not one of " + toText(actual));
  return false;
}

Type *ValueReader::require(Type *type, Type::Kind kind, StringRef where) {
  Type *inside = isA(type, Type::Recursive) ? getPart(type, 0) : type;
  if (isA(inside, kind))
    return inside;
  Type *actual =
      kind == Type::Integer
          ? context.make(Type{.kind = Type::Unknown, .isInteger = true})
          : makeType(context, kind,
                     makeUnknowns(context, kind == Type::Unit ? 0 : 2));
  return settle(actual, type, where) ? type : nullptr;
}

void ValueReader::readParenthesized(StringRef open, Type *type) {
  unsigned commas = commaCounts.front();
  commaCounts.pop_front();
  goals.push_back({nullptr, ")"});
  if (next.is(")"))
    return (void)require(type, Type::Unit, open);
  size_t start = goals.size();
  for (; commas; --commas) {
    if (!(type = require(type, Type::Product, open)))
      return;
    goals.insert(goals.end(), {{getPart(type, 0)}, {nullptr, ","}});
    type = getPart(type, 1);
  }
  goals.push_back({type});
  std::reverse(goals.begin() + start, goals.end());
}

void ValueReader::readConstructor(StringRef name, Type *type) {
  auto [data, position] = scope.findConstructor(name);
  if (!data)
    return;
  auto findOwn = [&](Type *whole) {
    return findVariant(data->isRecursive && isA(whole, Type::Recursive)
                           ? getPart(whole, 0)
                           : whole);
  };
  Type *variant = findOwn(type);
  if (!variant || variant->data != data) {
    Type *own = scope.instantiate(*data);
    if (!settle(data->isRecursive && isA(type, Type::Sum) ? getPart(own, 0)
                                                          : own,
                type, name))
      return;
    variant = findOwn(own);
  }
  words.insert(words.end(), position, 1);
  if (position + 1 < data->alternatives.size())
    words.push_back(0);

  bool hasLabels = next.is("{") && !data->labels.empty();
  size_t start = goals.size();
  for (auto [i, field] : llvm::enumerate(getFieldTypes(variant, position))) {
    if (hasLabels)
      goals.insert(goals.end(), {{nullptr, i ? "," : "{"},
                                 {nullptr, data->labels[i]},
                                 {nullptr, "="}});
    goals.push_back({field});
  }
  if (hasLabels)
    goals.push_back({nullptr, "}"});
  std::reverse(goals.begin() + start, goals.end());
}

void ValueReader::readRoll(StringRef keyword, Type *type) {
  expect("[");
  const char *start = next.text.data();
  while (!next.is("]") && next.kind != Token::End)
    if (take().is("("))
      commaCounts.pop_front();
  StringRef text(start, next.text.data() - start);
  expect("]");
  Type *&written = writtenTypes[text];
  if (TypeScope none; !written)
    written = scope.resolve(*parseType(context, text), none);
  if (!isA(written, Type::Recursive))
    context.error(text, "roll needs a recursive type");
  else if (settle(written, type, keyword))
    goals.push_back({getPart(type, 0)});
}

void ValueReader::readValue(Type *type) {
  Token token = take();
  bool isNegative = token.is("-") && next.kind == Token::Integer;
  if (isNegative)
    token = take();
  if (token.is("(")) {
    readParenthesized(token.text, type);
  } else if (token.is("roll")) {
    readRoll(token.text, type);
  } else if (token.kind == Token::Title) {
    readConstructor(token.text, type);
  } else if (token.kind == Token::Integer) {
    if (!strip(type)->isInteger)
      type = require(type, Type::Integer, token.text);
    literals.push_back({words.size(), token.text, isNegative, type});
    words.push_back(0);
  } else if (!token.is("inl") && !token.is("inr")) {
    context.error(token.text, "expected a value of the type " + toText(type) +
                                  ", but found " + token.describe());
  } else if (Type *sum = require(type, Type::Sum, token.text)) {
    words.push_back(token.is("inr"));
    goals.push_back({getPart(sum, token.is("inr"))});
  }
}

void ValueReader::read(StringRef text, Type *type) {
  countCommas(text);
  lexer = Lexer(text);
  take();
  for (goals = {{type}}; !goals.empty() && !context.hasFailed;) {
    Goal goal = goals.back();
    goals.pop_back();
    if (goal.type)
      readValue(goal.type);
    else
      expect(goal.text);
  }
  if (next.kind != Token::End)
    context.error(next.text, "expected the end of the value, but found " +
                                 next.describe());
}

std::vector<int64_t> ValueReader::finish(ArrayRef<Type *> types) {
  applyDefaults(context, types);
  for (const Literal &literal : literals)
    if (!context.hasFailed)
      words[literal.word] = readInteger(context, literal.digits,
                                        literal.isNegative, literal.type);
  return std::move(words);
}

std::vector<int64_t> readValues(Scope &scope, ArrayRef<StringRef> texts,
                                ArrayRef<Type *> types,
                                ArrayRef<Constraint> constraints) {
  ValueReader reader(scope);
  for (auto [text, type] : llvm::zip(texts, types))
    reader.read(text, type);
  for (auto [required, type] : constraints)
    if (required->instances.size() == 1 && isA(type, Type::Unknown))
      required->find(scope.context, type);
  return reader.finish(types);
}

} // namespace remora::corefun
