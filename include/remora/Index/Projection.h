//===- Projection.h - Which loops index which axes --------------*- C++ -*-===//
//
// Section 7 of "The Formal Core of OCANNL's Shape and Projection Inference".
// Each op has its own equations, so axes of one size share a loop only if that
// op matches them.
//
//===----------------------------------------------------------------------===//

#ifndef REMORA_INDEX_PROJECTION_H
#define REMORA_INDEX_PROJECTION_H

#include "remora/Index/EinsumSpec.h"

namespace remora {

/// An equation about axes, which are numbered from 0.
struct AxisEquation {
  enum Kind : uint8_t {
    /// `axis` and the axis `other` have one index.
    Same,
    /// The index of `axis` is the constant `other`.
    Pinned,
    /// `axis` takes every index, unless it is pinned.
    Iterated
  };
  Kind kind;
  unsigned axis;
  int64_t other = 0;
};

/// A sum of multiples of loops' indices, and a constant.
struct AxisIndex {
  llvm::SmallVector<std::pair<unsigned, int64_t>, 2> steps = {};
  int64_t offset = 0;
  bool operator==(const AxisIndex &) const = default;
};

struct Labeling {
  /// The length of each loop, in the order of the loops' first axes.
  Shape loops;
  std::vector<AxisIndex> axes;
  bool operator==(const Labeling &) const = default;
};

/// Definition 7.3, for axes of `sizes`; nothing if the equations conflict.
std::optional<Labeling> labelAxes(const Shape &sizes,
                                  llvm::ArrayRef<AxisEquation> equations);

/// The loop nest of one block of an einsum.
struct Projection {
  /// How one axis of an array is addressed: `index` counts from `start`.
  struct Access {
    AxisIndex index;
    /// The part of the axis that the block is about.
    Dim start;
    Letter length;
    /// In a padded convolution, how far its kernel reaches. `index` then counts
    /// from half of that, rounded down, before `start`.
    std::optional<Dim> reach = std::nullopt;
  };
  using Accesses = llvm::SmallVector<Access, 4>;

  Projection(const SizedEinsum &einsum, const EinsumSpec::Block &block);

  /// Proposition 7.6, for the block's part of the result. Beyond labels and
  /// fixed indices, each may be false when the map has the property.
  bool isInjective() const;
  bool isSurjective() const;
  /// Whether an axis of the result depends on `loop` alone.
  bool isParallel(unsigned loop) const;

  /// The result's loops come first.
  Shape loops;
  std::vector<Accesses> operands;
  Accesses result;
};

} // namespace remora

#endif // REMORA_INDEX_PROJECTION_H
