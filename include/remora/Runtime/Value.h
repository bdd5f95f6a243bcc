//===- Value.h - Arrays outside compiled code -------------------*- C++ -*-===//

#ifndef REMORA_RUNTIME_VALUE_H
#define REMORA_RUNTIME_VALUE_H

#include "remora/Support/Atoms.h"
#include <memory>
#include <string>
#include <vector>

namespace remora::runtime {

/// An argument or result: an array of base atoms, boxes, records or functions.
struct Value {
  enum class Kind { Base, Box, Record, Function };

  Kind kind = Kind::Base;
  std::vector<int64_t> shape;

  /// Base: the atoms, dense and row-major. `data` keeps their owner alive.
  Atom atom = Atom::Int;
  std::shared_ptr<const void> data;

  /// Box: each box's contents, in row-major order. Record: one array per field,
  /// whose shape starts with this array's.
  std::vector<Value> children;
  std::vector<std::string> fieldNames;

  /// Box and Function: the atom type as source text, for printing.
  std::string typeText;
};

} // namespace remora::runtime

#endif // REMORA_RUNTIME_VALUE_H
