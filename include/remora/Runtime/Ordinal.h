//===- Ordinal.h - Ordinal numbers as values --------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_ORDINAL_H
#define REMORA_RUNTIME_ORDINAL_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"

namespace remora::runtime {

/// An ordinal below ε₀, as the sum of a limit ordinal, or 0, and a natural
/// number. A `limit` of k ≥ 0 is ω·k. A negative one numbers a larger limit in
/// a table that lasts as long as the process. Equal ordinals have equal parts,
/// and compiled code needs no call while the limits are 0.
struct PackedOrdinal {
  int64_t limit = 0, finite = 0;
};

/// The names of those parts in the record that an `Ordinal` is.
inline constexpr std::string_view limitField = "%limit",
                                  finiteField = "%finite";

enum class OrdinalOp : uint8_t {
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Power,
  /// Gives 0, 1 or 2 as `left` is less than, equal to or more than `right`.
  Compare
};

/// `request` is twice an OrdinalOp, plus 1 for the result's finite part or 0
/// for its limit. Subtraction and division are on the left.
Expected<int64_t> computeOrdinal(int64_t request, PackedOrdinal left,
                                 PackedOrdinal right);

bool holdsOrdinals(const Value &value);
/// The atom at row-major `position` in an array that holds ordinals.
PackedOrdinal getOrdinal(const Value &array, int64_t position);
/// As an expression, such as `(+ (* omega 2) 3)`.
std::string formatOrdinal(PackedOrdinal ordinal);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_ORDINAL_H
