//===- Parse.cpp - Text to values -----------------------------------------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include "remora/Support/Lookalikes.h"
#include "remora/Support/Numerals.h"
#include <algorithm>
#include <charconv>

using namespace remora::runtime;

namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr std::string_view delimiters = " \t\r\n()[]{}\"";
constexpr unsigned maxValueNesting = 200;

template <typename T, typename... Options>
std::errc parseWhole(std::string_view word, T &number, Options... options) {
  if (word.starts_with('+') && !word.starts_with("+-"))
    word.remove_prefix(1);
  const char *end = word.data() + word.size();
  auto [last, code] = std::from_chars(word.data(), end, number, options...);
  return last == end ? code : std::errc::invalid_argument;
}

/// Joins cells of one type and shape along a new first axis.
Expected<Value> stackCells(std::vector<Value> cells) {
  if (cells.empty())
    return allocateArray(Atom::Int, {0});
  Value result = cells[0];
  for (const Value &cell : cells) {
    if (cell.shape != result.shape)
      return Error{"", "the items have different shapes, " +
                           formatShape(result.shape) + " and " +
                           formatShape(cell.shape)};
    if (cell.kind != result.kind || cell.fieldNames != result.fieldNames)
      return Error{"", "the items have different types"};
    if (cell.atom == Atom::Complex ||
        (cell.atom == Atom::Float && result.atom != Atom::Complex) ||
        (cell.atom == Atom::U64 && result.atom == Atom::Int))
      result.atom = cell.atom;
  }
  if (result.shape.size() >= maxArgumentRank)
    return Error{"", describeRankLimit()};
  result.shape.insert(result.shape.begin(), cells.size());
  result.children.clear();

  if (result.kind == Value::Kind::Base) {
    Expected<Value> array = allocateArray(result.atom, result.shape);
    if (!array)
      return array;
    char *next = getMutableAtoms<char>(*array);
    for (const Value &cell : cells) {
      Expected<Value> atoms = adaptArray(cell, result.atom);
      if (!atoms)
        return atoms;
      next = std::copy_n(getAtoms<char>(*atoms),
                         countAtoms(cell.shape) * getSize(result.atom), next);
    }
    return array;
  }
  if (result.kind == Value::Kind::Box)
    for (Value &cell : cells)
      std::ranges::move(cell.children, std::back_inserter(result.children));
  for (size_t i = 0; i < result.fieldNames.size(); ++i) {
    std::vector<Value> fields;
    for (Value &cell : cells)
      fields.push_back(std::move(cell.children[i]));
    Expected<Value> field = stackCells(std::move(fields));
    if (!field)
      return field;
    result.children.push_back(std::move(*field));
  }
  return result;
}

class ValueParser {
public:
  ValueParser(std::string_view text, const std::string &name, bool keepsU64)
      : text(text), rest(text), name(name), keepsU64(keepsU64) {}

  Expected<Value> parseAll() {
    Expected<Value> value = parse(0);
    skipBlanks();
    if (value && !rest.empty())
      return fail(rest, "expected one value, but more follows");
    return value;
  }

private:
  Error fail(std::string_view where, std::string message) const {
    std::string_view before = text.substr(0, where.data() - text.data());
    return {name + ":" + std::to_string(std::ranges::count(before, '\n') + 1) +
                ":" + std::to_string(before.size() - before.rfind('\n')),
            std::move(message)};
  }

  void skipBlanks() { take(rest.find_first_not_of(blanks)); }

  std::string_view take(size_t size) {
    std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(taken.size());
    return taken;
  }

  std::string_view takeWord() {
    skipBlanks();
    return take(rest.find_first_of(delimiters));
  }

  bool consume(std::string_view token) {
    skipBlanks();
    return rest.starts_with(token) && !take(token.size()).empty();
  }

  template <typename T>
  static Expected<Value> makeScalar(Atom atom, T value) {
    return copyArray(atom, {}, &value);
  }

  Expected<Value> parse(unsigned depth) {
    skipBlanks();
    std::string_view start = rest;
    if (depth > maxValueNesting)
      return fail(start, "limit: a value may nest " +
                             std::to_string(maxValueNesting) + " deep");
    if (consume("["))
      return parseItems(start, "]", depth);
    if (consume("{"))
      return parseRecord(depth);
    if (consume("\""))
      return parseString(start);
    if (consume("#\\"))
      return parseCharacter(start);
    if (!consume("("))
      return parseWord();
    std::string_view head = takeWord();
    if (head == "array")
      return parseArray(start, depth);
    if (head != "box")
      return fail(start, "expected a value, not an expression");
    Expected<Value> contents = parse(depth + 1);
    if (!contents)
      return contents;
    if (!consume(")"))
      return fail(rest, "expected ')' to close the box");
    Value box;
    box.kind = Value::Kind::Box;
    box.children.push_back(std::move(*contents));
    return box;
  }

  /// Reads items that are all numbers without making a value of each. Gives
  /// nothing, and stays put, if they are anything else.
  template <typename T>
  std::optional<std::vector<T>> takeNumbers(std::string_view closer) {
    std::string_view start = rest;
    std::vector<T> numbers;
    do {
      if (parseWhole(takeWord(), numbers.emplace_back()) != std::errc()) {
        rest = start;
        return std::nullopt;
      }
    } while (!consume(closer));
    return numbers;
  }

  Expected<Value> parseItems(std::string_view start, std::string_view closer,
                             unsigned depth) {
    if (auto integers = takeNumbers<int64_t>(closer))
      return copyArray(Atom::Int, {std::ssize(*integers)}, integers->data());
    if (auto large = keepsU64 ? takeNumbers<uint64_t>(closer) : std::nullopt)
      return copyArray(Atom::U64, {std::ssize(*large)}, large->data());
    if (auto floats = takeNumbers<double>(closer))
      return copyArray(Atom::Float, {std::ssize(*floats)}, floats->data());
    std::vector<Value> cells;
    while (!consume(closer)) {
      if (rest.empty())
        return fail(start, "this bracket is never closed");
      Expected<Value> cell = parse(depth + 1);
      if (!cell)
        return cell;
      cells.push_back(std::move(*cell));
    }
    Expected<Value> array = stackCells(std::move(cells));
    return array ? array : fail(start, array.getError().message);
  }

  Expected<Value> parseRecord(unsigned depth) {
    Value record;
    record.kind = Value::Kind::Record;
    while (!consume("}")) {
      if (!consume("("))
        return fail(rest, "expected a field, as in {(x 1) (y 2)}");
      record.fieldNames.emplace_back(takeWord());
      Expected<Value> field = parse(depth + 1);
      if (!field)
        return field;
      if (!consume(")"))
        return fail(rest, "expected ')' to close the field");
      record.children.push_back(std::move(*field));
    }
    return record;
  }

  /// `(array (2 3) atom ...)`, or `(array (0 3) TYPE)`.
  Expected<Value> parseArray(std::string_view start, unsigned depth) {
    std::vector<int64_t> shape;
    if (!consume("("))
      return fail(rest, "expected a shape, as in (array (0 3) Int)");
    while (!consume(")")) {
      std::string_view word = takeWord();
      if (parseWhole(word, shape.emplace_back()) != std::errc() ||
          shape.back() < 0)
        return fail(word, "expected an extent");
      if (shape.size() > maxArgumentRank)
        return fail(start, describeRankLimit());
    }
    if (countAtoms(shape) == 0)
      return parseEmptyArray(start, std::move(shape));
    Expected<Value> atoms = parseItems(start, ")", depth);
    if (!atoms)
      return atoms;
    if (atoms->kind != Value::Kind::Base ||
        atoms->shape != std::vector{countAtoms(shape)})
      return fail(start, "these atoms do not fill " + formatShape(shape));
    atoms->shape = std::move(shape);
    return atoms;
  }

  Expected<Value> parseEmptyArray(std::string_view start,
                                  std::vector<int64_t> shape) {
    skipBlanks();
    size_t size = 0;
    for (int open = 0; size < rest.size() && (open || rest[size] != ')');
         ++size)
      open += (rest[size] == '(') - (rest[size] == ')');
    std::string_view type = take(size);
    type = type.substr(0, type.find_last_not_of(blanks) + 1);
    if (!consume(")"))
      return fail(start, "this bracket is never closed");
    if (std::optional<Atom> atom = findAtom(type))
      return allocateArray(*atom, std::move(shape));
    if (!type.starts_with('(') && !type.starts_with('{'))
      return fail(type, "expected an atom type, such as Int");
    // With no atoms to tell boxes from records, the type's text is all there
    // is.
    Value array;
    array.kind = Value::Kind::Box;
    array.shape = std::move(shape);
    array.typeText = type;
    return array;
  }

  std::optional<char32_t> takeCodePoint() {
    if (rest.empty())
      return std::nullopt;
    char32_t c = uint8_t(take(1)[0]);
    if (c < 0x80)
      return c;
    int more = (c >= 0xC0) + (c >= 0xE0) + (c >= 0xF0);
    if (!more || rest.size() < size_t(more))
      return std::nullopt;
    c &= 0x3F >> more;
    for (char byte : take(more)) {
      if ((byte & 0xC0) != 0x80)
        return std::nullopt;
      c = c << 6 | (byte & 0x3F);
    }
    return c;
  }

  static std::optional<char32_t> parseHex(std::string_view digits) {
    uint32_t c = 0;
    if (parseWhole(digits, c, 16) != std::errc() || c > 0x10FFFF)
      return std::nullopt;
    return c;
  }

  std::optional<char32_t> takeEscape() {
    take(1);
    if (rest.starts_with("u{") && rest.find('}') != rest.npos) {
      std::string_view escape = take(rest.find('}') + 1);
      return parseHex(escape.substr(2, escape.size() - 3));
    }
    size_t simple = std::string_view("\"\\ntr0").find_first_of(take(1));
    if (simple == rest.npos)
      return std::nullopt;
    return U"\"\\\n\t\r\0"[simple];
  }

  Expected<Value> parseString(std::string_view start) {
    std::u32string characters;
    while (!rest.starts_with('"')) {
      if (rest.empty())
        return fail(start, "this string is never closed");
      std::string_view here = rest;
      std::optional<char32_t> c =
          rest.starts_with('\\') ? takeEscape() : takeCodePoint();
      if (!c)
        return fail(here, "this is neither UTF-8 nor a known escape");
      characters += *c;
    }
    take(1);
    return copyArray(Atom::Char, {int64_t(characters.size())},
                     characters.data());
  }

  Expected<Value> parseCharacter(std::string_view start) {
    const char *first = rest.data();
    std::optional<char32_t> c = takeCodePoint();
    if (!take(rest.find_first_of(delimiters)).empty()) {
      std::string_view word(first, rest.data());
      c = word == "space"     ? U' '
          : word == "newline" ? U'\n'
          : word == "tab"     ? U'\t'
          : word == "return"  ? U'\r'
          : word == "nul"     ? U'\0'
          : word[0] == 'u'    ? parseHex(word.substr(1))
                              : std::nullopt;
    }
    return c ? makeScalar(Atom::Char, *c) : fail(start, "unknown character");
  }

  Expected<Value> parseComplex(std::string_view word,
                               remora::ComplexNumeral numeral) const {
    double real = 0, imaginary = 0;
    if (parseWhole(numeral.real, real) != std::errc() ||
        parseWhole(numeral.imaginary, imaginary) != std::errc())
      return fail(word,
                  std::string(word.substr(0, 40)) + " does not fit in Complex");
    return makeScalar(Atom::Complex, std::complex(real, imaginary));
  }

  Expected<Value> parseInRadix(std::string_view word,
                               remora::RadixNumeral numeral) const {
    uint64_t magnitude = 0;
    if (parseWhole(numeral.digits, magnitude, numeral.radix) != std::errc() ||
        (numeral.isNegative && magnitude > uint64_t(INT64_MIN)))
      return fail(word,
                  std::string(word.substr(0, 40)) + " does not fit in 64 bits");
    if (numeral.isNegative)
      return makeScalar(Atom::Int, -magnitude);
    return makeScalar(magnitude > INT64_MAX ? Atom::U64 : Atom::Int, magnitude);
  }

  Expected<Value> parseWord() {
    std::string_view word = takeWord();
    if (word == "#t" || word == "#f")
      return makeScalar(Atom::Bool, word == "#t");
    int64_t integer = 0;
    double real = 0;
    std::errc code = parseWhole(word, integer);
    if (code == std::errc())
      return makeScalar(Atom::Int, integer);
    if (uint64_t large = 0; keepsU64 && parseWhole(word, large) == std::errc())
      return makeScalar(Atom::U64, large);
    if ((code = parseWhole(word, real)) == std::errc())
      return makeScalar(Atom::Float, real);
    if (auto numeral = remora::splitComplexNumeral(word))
      return parseComplex(word, *numeral);
    if (auto numeral = remora::splitRadixNumeral(word))
      return parseInRadix(word, *numeral);
    std::string shown(word.substr(0, 40));
    if (code == std::errc::result_out_of_range)
      return fail(word, shown + " does not fit in Float");
    if (word.find(',') != word.npos)
      return fail(word, "items are separated by spaces alone, as in [1 2 3]");
    for (size_t i = 0; i < word.size(); ++i)
      if (std::string name = remora::describeLookalike(word.substr(i));
          !name.empty())
        return fail(word.substr(i), name);
    return fail(word, word.empty() ? "expected a value"
                                   : "expected a value, found '" + shown + "'");
  }

  std::string_view text, rest;
  const std::string &name;
  bool keepsU64;
};

} // namespace

std::string remora::runtime::describeRankLimit() {
  return "limit: an argument may have at most " +
         std::to_string(maxArgumentRank) + " axes";
}

bool remora::runtime::looksLikeValue(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  text = text.substr(0, text.find_last_not_of(blanks) + 1);
  double number = 0;
  return text.find_first_of("[({\"") == 0 || text == "#t" || text == "#f" ||
         text.starts_with("#\\") || splitComplexNumeral(text) ||
         splitRadixNumeral(text) ||
         parseWhole(text, number) != std::errc::invalid_argument;
}

Expected<Value> remora::runtime::parseValue(std::string_view text,
                                            const std::string &name,
                                            bool keepsU64) {
  return ValueParser(text, name, keepsU64).parseAll();
}
