//===- Row.h - Marked rows, basis tags and holes ----------------*- C++ -*-===//
//
// The terms of "The Formal Core of OCANNL's Shape and Projection Inference",
// made of Remora's dimensions and shapes. The constant 1 is the claim-free
// unit, the top of the broadcast order; every other dimension is an atom.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_INDEX_ROW_H
#define REMORA_INDEX_ROW_H

#include "remora/Index/Shape.h"

namespace remora {

/// A shape with a marker, which is where broadcasting inserts axes. An open row
/// has an unknown shape at the marker.
struct Row {
  Shape leading;
  std::optional<Variable> variable;
  Shape trailing;

  /// `shape`, with the marker after its first `marker` letters.
  static Row of(const Shape &shape, size_t marker = 0);
  Shape flatten() const;
  /// Whether the flanks hold no unknown shape.
  bool isRegular() const;
  bool operator==(const Row &) const = default;
};

/// The unknown that `letter` is, of either sort.
std::optional<Variable> asUnknown(const Letter &letter);
bool isUnknownShape(const Letter &letter);

/// `dim` in the basis `tag`. A tag is a summand that stands for 0, so that it
/// keeps atoms of different bases apart in every equation between dimensions.
Dim withBasis(const Dim &dim, llvm::StringRef tag);
Shape withoutBases(const Shape &shape);
/// The tag that `variable` stands for; empty if it is none.
llvm::StringRef getBasisTag(Variable variable);

/// `_`. Inference replaces each occurrence by an unknown of its own.
inline Variable getHole(Sort sort) { return Variable::named(sort, "_"); }
inline bool isHole(Variable variable) { return variable.getName() == "_"; }

} // namespace remora

#endif // REMORA_INDEX_ROW_H
