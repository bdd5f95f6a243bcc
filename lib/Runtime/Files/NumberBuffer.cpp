//===- NumberBuffer.cpp - Collecting a table's numbers --------------------===//

#include "NumberBuffer.h"
#include "remora/Runtime/Arrays.h"
#include <charconv>
#include <cmath>
#include <cstring>

using namespace remora::runtime;

NumberBuffer::NumberBuffer(Value storage, std::optional<Atom> wanted)
    : array(std::move(storage)) {
  if (!wanted || wanted == Atom::Char)
    return;
  if (wanted == Atom::U64)
    array.atom = Atom::U64;
  kind = visitAtom(*wanted, []<typename T>(T) {
    if (std::is_same_v<T, bool>)
      return Kind::Truths;
    return std::is_integral_v<T> ? Kind::Integers : Kind::Floats;
  });
}

void NumberBuffer::convertToFloats() {
  if (holdsFloats())
    return;
  int64_t *integers = getMutableAtoms<int64_t>(array);
  for (size_t i = 0; i < size; ++i) {
    auto value = double(integers[i]);
    std::memcpy(&integers[i], &value, sizeof(value));
  }
  for (size_t i : negativeZeros)
    getMutableAtoms<double>(array)[i] = -0.0;
  array.atom = Atom::Float;
}

/// The bits of the U64 that `cell` spells.
static std::optional<int64_t> parseUnsignedCell(std::string_view cell) {
  if (std::optional<int64_t> small = parseIntegralCell(cell))
    return *small < 0 ? std::nullopt : small;
  cell.remove_prefix(cell.starts_with('+'));
  uint64_t large = 0;
  const char *end = cell.data() + cell.size();
  auto [stop, error] = std::from_chars(cell.data(), end, large);
  return stop == end && error == std::errc() ? std::optional(int64_t(large))
                                             : std::nullopt;
}

bool NumberBuffer::appendExact(std::string_view number,
                               const PlacedCell &cell) {
  std::optional<int64_t> value;
  if (wantsTruths())
    value = parseTruthCell(number);
  else if (array.atom == Atom::U64)
    value = parseUnsignedCell(number);
  else
    value = parseIntegralCell(number);
  // `1,200` may yet turn out to be whole.
  if (!value && (wantsTruths() || !parseFloatCell(number)))
    return false;
  if (!value && !firstNonInteger)
    firstNonInteger = cell;
  getMutableAtoms<int64_t>(array)[size++] = value.value_or(0);
  return true;
}

bool NumberBuffer::append(std::string_view number, const PlacedCell &cell) {
  if (wantsIntegers() || wantsTruths())
    return appendExact(number, cell);
  if (!holdsFloats()) {
    if (std::optional<int64_t> value = parseIntegerCell(number)) {
      if (*value == 0 && number[0] != '0' && number[0] != '+')
        negativeZeros.push_back(size);
      getMutableAtoms<int64_t>(array)[size++] = *value;
      return true;
    }
  }
  std::optional<double> value = parseFloatCell(number);
  if (!value)
    return false;
  if (!hasFloatCell) {
    convertToFloats();
    hasFloatCell = !isWholeNumber(number);
    firstNonInteger = firstNonInteger.value_or(cell);
  }
  getMutableAtoms<double>(array)[size++] = *value;
  return true;
}

void NumberBuffer::appendMissing(const PlacedCell &cell) {
  firstNonInteger = firstNonInteger.value_or(cell);
  if (wantsIntegers() || wantsTruths()) {
    getMutableAtoms<int64_t>(array)[size++] = 0;
    return;
  }
  convertToFloats();
  getMutableAtoms<double>(array)[size++] = NAN;
}

bool NumberBuffer::appendPlainRow(RowReader &reader, size_t count) {
  if (wantsTruths() || array.atom == Atom::U64)
    return false;
  bool isPlain =
      holdsFloats()
          ? hasFloatCell && reader.readPlain(std::span(
                                getMutableAtoms<double>(array) + size, count))
          : reader.readPlain(
                std::span(getMutableAtoms<int64_t>(array) + size, count));
  size += isPlain ? count : 0;
  return isPlain;
}

std::optional<NumberBuffer::Misfit> NumberBuffer::findMisfit() const {
  if (!firstNonInteger || hasFloatCell || kind == Kind::Floats)
    return std::nullopt;
  const PlacedCell &cell = *firstNonInteger;
  if (isMissing(cell.text))
    return Misfit{cell, describeBadCell(cell.text) +
                            ", and only floats can have a missing value; "
                            "declare the atoms Float to read it as nan"};
  if (kind == Kind::Open)
    return Misfit{cell, quoteCell(cell.text) +
                            " does not fit in Int; add .0 to read it as a "
                            "Float, or declare the atoms U64"};
  return Misfit{cell, quoteCell(cell.text) +
                          " is not a whole number that fits in " +
                          std::string(getName(array.atom)) +
                          "; declare the atoms Float to read it"};
}

Value NumberBuffer::take(std::vector<int64_t> shape) {
  if (wantsTruths()) {
    for (size_t i = 0; i < size; ++i)
      getMutableAtoms<uint8_t>(array)[i] = getAtoms<int64_t>(array)[i];
    array.atom = Atom::Bool;
  }
  array.shape = std::move(shape);
  return std::move(array);
}
