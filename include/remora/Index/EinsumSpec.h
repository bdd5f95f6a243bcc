//===- EinsumSpec.h - The notation of einsum --------------------*- C++ -*-===//

#ifndef REMORA_INDEX_EINSUMSPEC_H
#define REMORA_INDEX_EINSUMSPEC_H

#include "remora/Index/Shape.h"
#include "llvm/ADT/SmallBitVector.h"
#include "llvm/Support/Error.h"
#include <string>

namespace remora {

/// A parsed spec. Its labels are numbered in order of first appearance, in the
/// order that axes are stored. The *sizes* of a spec give a shape for each: one
/// dimension for a label, and any shape for a row variable.
struct EinsumSpec {
  struct Label {
    /// Empty for `_`, and for the items after a fixed index.
    std::string name;
    bool isRow = false;
  };

  /// One axis, or all those of a row variable.
  struct Axis {
    enum Kind : uint8_t {
      /// A label or a row variable.
      Plain,
      /// The index `offset`. In an operand, a label counts the items after it.
      Fixed,
      /// `stride*o+offset`
      Strided,
      /// `stride*o<+dilation*k`
      Valid,
      /// `stride*o=+dilation*k`
      Padded,
      /// `a^b^...`
      Concatenated
    };
    Kind kind = Plain;
    llvm::SmallVector<unsigned, 2> labels = {};
    int64_t stride = 1, offset = 0, dilation = 1;
    /// In a block, which label of a concatenation is meant.
    unsigned part = 0;

    /// The labels whose indices make up this axis's, in a block.
    llvm::ArrayRef<unsigned> getIterated() const;
    bool operator==(const Axis &) const = default;
  };
  using Slot = std::vector<Axis>;

  /// What is left when one part of each concatenation is chosen: an operand
  /// that needs another part is absent. The result gathers all the blocks.
  struct Block {
    llvm::SmallVector<unsigned, 2> present;
    llvm::SmallVector<Slot, 2> operands;
    Slot result;
    bool operator==(const Block &) const = default;
  };

  static llvm::Expected<EinsumSpec> parse(llvm::StringRef text);
  /// Text that parses to the same axes.
  std::string str() const;
  /// Text for messages.
  std::string describe(llvm::ArrayRef<Axis> axes) const;

  /// Numbers the labels in order, dropping unused ones. Gives their old
  /// numbers.
  llvm::SmallVector<unsigned> renumber();
  /// The labels that `slot` iterates over, in any block.
  llvm::SmallBitVector getLabels(const Slot &slot) const;
  bool isRow(const Axis &axis) const;
  bool has(Axis::Kind kind) const;
  Shape instantiate(llvm::ArrayRef<Axis> axes,
                    llvm::ArrayRef<Shape> sizes) const;
  /// Empty if there are too many, which `parse` does not accept.
  std::vector<Block> getBlocks() const;

  /// Whether atoms of the result are totals, which start from the reduction's
  /// identity, rather than single terms.
  bool accumulates() const;
  /// Whether each atom of the result gets a term, if no axis is empty.
  bool covers() const;
  bool needsIdentity() const { return accumulates() || !covers(); }
  /// Whether some term has more than one factor.
  bool multiplies() const;

  std::vector<Label> labels;
  std::vector<Slot> operands;
  Slot result;
  /// Whether it was written in NumPy's notation, whose ellipses broadcast.
  bool isNumPy = false;
};

struct SizedEinsum {
  EinsumSpec spec;
  llvm::SmallVector<Shape> sizes;

  /// Another einsum over the same labels.
  SizedEinsum derive(llvm::ArrayRef<EinsumSpec::Slot> operands,
                     const EinsumSpec::Slot &result) const;
  /// The einsum that broadcasts `operand` to `result`, inserting axes after the
  /// first `marker`; nothing if `result` is not below it.
  static std::optional<SizedEinsum> stretch(const Shape &operand, size_t marker,
                                            const Shape &result);
  Shape getResult() const { return spec.instantiate(spec.result, sizes); }
};

} // namespace remora

#endif // REMORA_INDEX_EINSUMSPEC_H
