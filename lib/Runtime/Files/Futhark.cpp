//===- Futhark.cpp - Futhark's data format --------------------------------===//

#include "remora/Runtime/Futhark.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Support/Encoding.h"
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

using namespace remora;
using namespace remora::runtime;

namespace {

struct AtomFormat {
  std::string_view name;
  Atom atom;
  size_t size;
};

/// These are read as Int, whether or not they have an atom type of their own.
constexpr AtomFormat formatsReadAsInt[] = {{"i8", Atom::Int, 1},
                                           {"i16", Atom::Int, 2},
                                           {"u16", Atom::Int, 2},
                                           {"u32", Atom::Int, 4},
                                           {"u64", Atom::Int, 8}};

std::optional<AtomFormat> findAtomFormat(std::string_view name) {
  for (const AtomFormat &format : formatsReadAsInt)
    if (format.name == name)
      return format;
  if (std::optional<Atom> atom = findAtom(name, &AtomInfo::futharkType))
    return AtomFormat{getInfo(*atom).futharkType, *atom,
                      size_t(getSize(*atom))};
  return std::nullopt;
}

template <typename T>
bool parseAll(std::string_view word, T &number) {
  const char *end = word.data() + word.size();
  auto [last, code] = std::from_chars(word.data(), end, number);
  return last == end && code == std::errc();
}

/// What is read as Int adapts, so that it serves programs that take either
/// type. A u64 comes as the bits of an Int, and stays one if it can.
Data makeData(Value array, const AtomFormat &format) {
  if (getInfo(format.atom).futharkType == format.name)
    return {std::move(array)};
  std::span bits(getAtoms<int64_t>(array), countAtoms(array.shape));
  if (format.name == "u64" &&
      std::ranges::any_of(bits, [](int64_t atom) { return atom < 0; }))
    array.atom = Atom::U64;
  return {std::move(array), /*adapts=*/true};
}

class FutharkReader {
public:
  FutharkReader(std::string_view bytes, const std::string &name)
      : bytes(bytes), rest(bytes), name(name) {}

  Expected<std::vector<Data>> readAll() {
    std::vector<Data> values;
    while (skipBlanks()) {
      Expected<Data> value = consume("b") ? readBinary() : readText();
      if (!value)
        return value.getError();
      values.push_back(std::move(*value));
    }
    return values;
  }

private:
  Error fail(std::string message) const {
    std::string_view before = bytes.substr(0, bytes.size() - rest.size());
    return {name + ":" + std::to_string(std::ranges::count(before, '\n') + 1),
            std::move(message)};
  }

  std::string_view take(size_t size) {
    std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(taken.size());
    return taken;
  }

  /// Returns whether anything is left.
  bool skipBlanks() {
    for (take(rest.find_first_not_of(blanks)); rest.starts_with("--");
         take(rest.find_first_not_of(blanks)))
      take(rest.find_first_of("\r\n"));
    return !rest.empty();
  }

  bool consume(std::string_view token) {
    return skipBlanks() && rest.starts_with(token) &&
           !take(token.size()).empty();
  }

  std::string_view takeWord() {
    skipBlanks();
    return take(std::min(rest.find_first_of(" \t\r\n,[]()"),
                         rest.substr(0, 400).find("--")));
  }

  Expected<Data> readBinary() {
    std::string_view header = take(6);
    if (header.size() < 6 || header[0] != 2)
      return Error{name, "expected version 2 of Futhark's binary format"};
    std::string_view type = header.substr(2);
    std::optional<AtomFormat> format = findAtomFormat(
        type.substr(std::min(type.find_first_not_of(' '), type.size())));
    if (!format)
      return Error{name, "a binary value has a type that Remora cannot read"};
    std::vector<int64_t> shape(static_cast<uint8_t>(header[1]));
    if (shape.size() > maxArgumentRank)
      return Error{name, "limit: a binary value has too many axes"};
    Error truncated{name, "the file ends in the middle of a binary value"};
    if (rest.size() < shape.size() * sizeof(int64_t))
      return truncated;
    for (int64_t &extent : shape)
      std::memcpy(&extent, take(sizeof(extent)).data(), sizeof(extent));
    int64_t count = countAtoms(shape);
    if (count < 0 || uint64_t(count) > rest.size() / format->size)
      return truncated;

    std::string_view atoms = take(count * format->size);
    if (format->atom == Atom::Bool &&
        atoms.find_first_not_of(std::string_view("\0\1", 2)) != atoms.npos)
      return Error{name, "a binary Boolean is neither 0 nor 1"};
    bool isExact = format->size == size_t(getSize(format->atom));
    Expected<Value> array = isExact
                                ? copyArray(format->atom, shape, atoms.data())
                                : allocateArray(Atom::Int, shape);
    if (!array)
      return array.getError();
    for (int64_t i = 0; i < count && !isExact; ++i) {
      uint64_t bits = 0, spare = 64 - 8 * format->size;
      std::memcpy(&bits, atoms.data() + i * format->size, format->size);
      getMutableAtoms<int64_t>(*array)[i] =
          format->name[0] == 'i' ? int64_t(bits << spare) >> spare
                                 : int64_t(bits);
    }
    return makeData(std::move(*array), *format);
  }

  /// `empty([0][3]i64)`, after its parenthesis.
  Expected<Data> readEmpty() {
    std::vector<int64_t> shape;
    while (consume("["))
      if (!parseAll(takeWord(), shape.emplace_back()) || !consume("]"))
        return fail("expected an extent, as in empty([0]i64)");
    std::optional<AtomFormat> format = findAtomFormat(takeWord());
    if (!format || !consume(")") || countAtoms(shape) != 0 ||
        shape.size() > maxArgumentRank)
      return fail("expected an empty array, as in empty([0]i64)");
    Expected<Value> array = allocateArray(format->atom, shape);
    return array ? Expected<Data>(makeData(std::move(*array), *format))
                 : array.getError();
  }

  MaybeError readAtom() {
    std::string_view written = takeWord();
    std::string word(written);
    std::erase(word, '_');
    std::optional<AtomFormat> format;
    if (word == "true" || word == "false") {
      format = findAtomFormat("bool");
      word = word == "true" ? "1" : "0";
    } else if (size_t start = word.starts_with('-');
               word.size() == start + 7 && word[start + 3] == '.' &&
               (format = findAtomFormat(word.substr(start, 3)))) {
      // `f32.nan` and `-f64.inf`.
      word.erase(start, 4);
    } else if (size_t suffix = word.find_last_of("iuf");
               suffix != word.npos &&
               (format = findAtomFormat(word.substr(suffix)))) {
      word.erase(suffix);
    }
    if (format && stated && format->name != stated->name)
      return fail("this array mixes " + std::string(stated->name) + " and " +
                  std::string(format->name));
    stated = format ? format : stated;

    int64_t integer = 0;
    double real = 0;
    bool isInteger = parseAll(word, integer);
    if (stated && stated->name == "u64") {
      uint64_t natural = 0;
      isInteger = parseAll(word, natural);
      integer = int64_t(natural);
    }
    if (!parseAll(word, real))
      return fail("expected a number or a Boolean, found '" +
                  std::string(written.substr(0, 40)) + "'");
    areIntegers &= isInteger;
    integers.push_back(integer);
    reals.push_back(real);
    return std::nullopt;
  }

  MaybeError readCell(size_t depth) {
    if (depth > maxArgumentRank)
      return fail("limit: this array has too many axes");
    bool isArray = consume("[");
    if (reals.empty() && isArray)
      shape.push_back(-1);
    if (isArray != (depth < shape.size()))
      return fail("the items of this array have different ranks");
    if (!isArray)
      return readAtom();
    int64_t length = 0;
    do {
      if (length && skipBlanks() && rest.starts_with(']'))
        break;
      if (MaybeError error = readCell(depth + 1))
        return error;
      ++length;
    } while (consume(","));
    if (!consume("]"))
      return fail("expected ',' or ']'");
    if (shape[depth] >= 0 && shape[depth] != length)
      return fail("this item has length " + std::to_string(length) +
                  ", but an earlier one has " + std::to_string(shape[depth]));
    shape[depth] = length;
    return std::nullopt;
  }

  Expected<Data> readText() {
    if (consume("empty") && consume("("))
      return readEmpty();
    shape = integers = {};
    reals = {};
    stated.reset();
    areIntegers = true;
    if (MaybeError error = readCell(0))
      return *error;
    Atom atom = stated ? stated->atom : areIntegers ? Atom::Int : Atom::Float;
    bool areFloats = isFloat(atom);
    if (!areFloats && !areIntegers)
      return fail(
          "expected integers that fit in " +
          std::string(getName(stated->name == "u64" ? Atom::U64 : atom)));
    Expected<Value> array = atom == Atom::Bool ? allocateArray(atom, shape)
                            : areFloats
                                ? copyArray(Atom::Float, shape, reals.data())
                                : copyArray(Atom::Int, shape, integers.data());
    if (array && atom == Atom::Bool)
      std::ranges::copy(integers, getMutableAtoms<bool>(*array));
    else if (array)
      array = adaptArray(*array, atom);
    if (!array)
      return fail(array.getError().message);
    return stated ? makeData(std::move(*array), *stated)
                  : Data{std::move(*array), /*adapts=*/true};
  }

  static constexpr std::string_view blanks = " \t\r\n";
  std::string_view bytes, rest;
  const std::string &name;

  // The text value in hand.
  std::vector<int64_t> shape, integers;
  std::vector<double> reals;
  std::optional<AtomFormat> stated;
  bool areIntegers = true;
};

} // namespace

Expected<std::vector<Data>>
remora::runtime::readFutharkData(std::string_view bytes,
                                 const std::string &name) {
  // Only a byte-order mark shows that a file is text throughout.
  std::string storage;
  if (bytes.starts_with("\xEF\xBB\xBF") || bytes.starts_with("\xFF\xFE") ||
      bytes.starts_with("\xFE\xFF")) {
    Expected<std::string_view> text = decodeText(bytes, storage);
    if (!text)
      return Error{name, text.getError().message};
    bytes = *text;
  }
  return FutharkReader(bytes, name).readAll();
}
