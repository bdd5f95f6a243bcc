//===- FormatValue.cpp - Words to text ------------------------------------===//

#include "Values.h"

namespace remora::corefun {

namespace {

class ValueFormatter {
public:
  explicit ValueFormatter(ArrayRef<int64_t> words) : words(words) {}
  std::string format(Type *type);

private:
  /// `text` and then, unless that is null, a value of `type`.
  struct Piece {
    StringRef text;
    Type *type = nullptr;
    /// Whether it is an argument of a constructor.
    bool isArgument = false;
  };
  using Pieces = SmallVector<Piece>;

  Pieces expand(Type *type, bool isArgument);
  Pieces expandConstructor(Type *variant);
  int64_t takeWord() { return words.consume_back(); }

  ArrayRef<int64_t> words;
  std::string text;
  std::map<Type *, std::string> rolls;
};

} // namespace

ValueFormatter::Pieces ValueFormatter::expandConstructor(Type *variant) {
  const DataDecl &data = *variant->data;
  size_t position = 0;
  while (position + 1 < data.alternatives.size() && takeWord())
    ++position;
  Pieces pieces = {{data.alternatives[position].name}};
  for (auto [i, field] : llvm::enumerate(getFieldTypes(variant, position))) {
    if (data.labels.empty())
      pieces.push_back({" ", field, /*isArgument=*/true});
    else
      pieces.append({{i ? ", " : " {"}, {data.labels[i]}, {" = ", field}});
  }
  if (!data.labels.empty())
    pieces.push_back({"}"});
  return pieces;
}

ValueFormatter::Pieces ValueFormatter::expand(Type *type, bool isArgument) {
  auto enclose = [&](Pieces pieces) {
    if (isArgument && (pieces.size() > 1 || pieces[0].type)) {
      pieces.insert(pieces.begin(), {"("});
      pieces.push_back({")"});
    }
    return pieces;
  };
  if (Type *variant = findVariant(type))
    return enclose(expandConstructor(variant));
  switch (strip(type)->kind) {
  case Type::Integer: {
    int64_t number = takeWord();
    std::string digits = std::to_string(number);
    text += isArgument && number < 0 ? "(" + digits + ")" : digits;
    return {};
  }
  case Type::Sum: {
    int64_t side = takeWord();
    return {{side ? "inr(" : "inl(", getPart(type, side)}, {")"}};
  }
  case Type::Product: {
    Pieces pieces;
    for (; isA(type, Type::Product) && !findVariant(type);
         type = getPart(type, 1))
      pieces.push_back({pieces.empty() ? "(" : ", ", getPart(type, 0)});
    pieces.append({{", ", type}, {")"}});
    return pieces;
  }
  case Type::Recursive: {
    Type *inside = getPart(type, 0);
    if (getSolved(inside)->isUnrolled && findVariant(inside))
      return expand(inside, isArgument);
    std::string &roll = rolls[type];
    if (roll.empty())
      roll = "roll [" + toText(type) + "] ";
    return enclose({{roll, inside, /*isArgument=*/true}});
  }
  default:
    return {{"()"}};
  }
}

std::string ValueFormatter::format(Type *type) {
  for (Pieces work = {{"", type}}; !work.empty();) {
    Piece piece = work.pop_back_val();
    text += piece.text;
    if (piece.type) {
      Pieces parts = expand(piece.type, piece.isArgument);
      work.append(parts.rbegin(), parts.rend());
    }
  }
  return std::move(text);
}

std::string formatValue(Type *type, ArrayRef<int64_t> words) {
  return ValueFormatter(words).format(type);
}

} // namespace remora::corefun
