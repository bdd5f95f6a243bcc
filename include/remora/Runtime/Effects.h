//===- Effects.h - What a running program reads and writes ------*- C++ -*-===//

#ifndef REMORA_RUNTIME_EFFECTS_H
#define REMORA_RUNTIME_EFFECTS_H

#include "remora/Runtime/Value.h"
#include "remora/Support/Error.h"
#include <span>

namespace remora::runtime {

inline constexpr const char *undefinedMessage = "this uses an undefined value";
inline constexpr const char *unreadableMessage =
    "a file holds numbers or Booleans, not boxes, records or functions";

/// Appends `value` to the file whose name has the code points `name`, or prints
/// it on standard error if there are none.
MaybeError traceValue(std::span<const int64_t> name, const Value &value);

/// Reads an array of known type: little-endian atoms if `isRaw`, else text as
/// it is printed.
Expected<Value> readArrayFile(std::span<const int64_t> name, Atom atom,
                              std::span<const int64_t> shape, bool isRaw);

/// An `unbox` whose result keeps a hidden index gives a record with this one
/// field, which is a box of that result.
inline constexpr std::string_view unboxedField = "%unboxed";
/// Replaces such records by their results, where those are not ragged.
Value openUnboxed(Value value);

} // namespace remora::runtime

#endif // REMORA_RUNTIME_EFFECTS_H
