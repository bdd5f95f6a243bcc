//===- NumberBuffer.h - Collecting a table's numbers ------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_NUMBERBUFFER_H
#define REMORA_RUNTIME_FILES_NUMBERBUFFER_H

#include "Cells.h"
#include "remora/Runtime/Value.h"

namespace remora::runtime {

struct PlacedCell {
  std::string_view text;
  int64_t line;
};

/// Fills an array with Ints, until a cell needs the array to be of Floats.
class NumberBuffer {
public:
  /// `storage` has Int atoms, and room for all that will be appended.
  explicit NumberBuffer(Value storage) : array(std::move(storage)) {}

  /// Returns false if the cell is no number.
  bool append(PlacedCell cell);
  /// Appends the next row if it holds `count` plain numbers of the current
  /// type.
  bool appendPlainRow(RowReader &reader, size_t count);

  bool holdsFloats() const { return array.atom == Atom::Float; }
  /// A whole number too large for Int, if no cell called for Float.
  std::optional<PlacedCell> getOverflow() const { return overflow; }
  Value take(std::vector<int64_t> shape);

private:
  void convertToFloats();

  Value array;
  size_t size = 0;
  /// Where `-0` was read as an Int.
  std::vector<size_t> negativeZeros;
  std::optional<PlacedCell> overflow;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_NUMBERBUFFER_H
