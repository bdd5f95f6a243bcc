//===- NumberBuffer.cpp - Collecting a table's numbers --------------------===//

#include "NumberBuffer.h"
#include "remora/Runtime/Arrays.h"
#include <cstring>

using namespace remora::runtime;

void NumberBuffer::convertToFloats() {
  int64_t *integers = getMutableAtoms<int64_t>(array);
  for (size_t i = 0; i < size; ++i) {
    auto value = double(integers[i]);
    std::memcpy(&integers[i], &value, sizeof(value));
  }
  for (size_t i : negativeZeros)
    getMutableAtoms<double>(array)[i] = -0.0;
  array.atom = Atom::Float;
}

bool NumberBuffer::append(PlacedCell cell) {
  if (!holdsFloats()) {
    if (std::optional<int64_t> value = parseIntegerCell(cell.text)) {
      if (*value == 0 && cell.text[0] != '0' && cell.text[0] != '+')
        negativeZeros.push_back(size);
      getMutableAtoms<int64_t>(array)[size++] = *value;
      return true;
    }
    convertToFloats();
    overflow = cell;
  }
  std::optional<double> value = parseFloatCell(cell.text);
  if (!value)
    return false;
  if (overflow && !isWholeNumber(cell.text))
    overflow.reset();
  getMutableAtoms<double>(array)[size++] = *value;
  return true;
}

bool NumberBuffer::appendPlainRow(RowReader &reader, size_t count) {
  if (overflow)
    return false;
  bool isPlain =
      holdsFloats()
          ? reader.readPlain(
                std::span(getMutableAtoms<double>(array) + size, count))
          : reader.readPlain(
                std::span(getMutableAtoms<int64_t>(array) + size, count));
  size += isPlain ? count : 0;
  return isPlain;
}

Value NumberBuffer::take(std::vector<int64_t> shape) {
  array.shape = std::move(shape);
  return std::move(array);
}
