//===- NumberBuffer.h - Collecting a table's numbers ------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_FILES_NUMBERBUFFER_H
#define REMORA_RUNTIME_FILES_NUMBERBUFFER_H

#include "Cells.h"
#include "Rows.h"
#include "remora/Runtime/Value.h"

namespace remora::runtime {

/// Fills an array with the atoms that are wanted. If that is left open, they
/// are Ints until a cell needs them to be Floats.
class NumberBuffer {
public:
  struct Misfit {
    PlacedCell cell;
    std::string reason;
  };

  /// `storage` has Int atoms, and room for all that will be appended.
  NumberBuffer(Value storage, std::optional<Atom> wanted);

  /// Appends `number`, which is how `cell` is read, if it is one.
  bool append(std::string_view number, const PlacedCell &cell);
  void appendMissing(const PlacedCell &cell);
  /// Appends the next row if it holds `count` plain numbers of the current
  /// type.
  bool appendPlainRow(RowReader &reader, size_t count);

  bool holdsFloats() const { return array.atom == Atom::Float; }
  bool wantsIntegers() const { return kind == Kind::Integers; }
  bool wantsTruths() const { return kind == Kind::Truths; }
  /// The first cell that the atoms cannot hold, which only the end can tell.
  std::optional<Misfit> findMisfit() const;
  Value take(std::vector<int64_t> shape);

private:
  enum class Kind { Open, Floats, Integers, Truths };

  bool appendExact(std::string_view number, const PlacedCell &cell);
  void convertToFloats();

  Value array;
  Kind kind = Kind::Open;
  size_t size = 0;
  /// Where `-0` was read as an Int.
  std::vector<size_t> negativeZeros;
  bool hasFloatCell = false;
  /// The first cell that is missing, or a number but no Int.
  std::optional<PlacedCell> firstNonInteger;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_FILES_NUMBERBUFFER_H
