//===- Projection.cpp - Which loops index which axes ----------------------===//

#include "remora/Index/Projection.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallVectorExtras.h"

using namespace remora;
using llvm::ArrayRef;
using llvm::SmallVector;

using Axis = EinsumSpec::Axis;
using Slot = EinsumSpec::Slot;

std::optional<Labeling> remora::labelAxes(const Shape &sizes,
                                          ArrayRef<AxisEquation> equations) {
  llvm::IntEqClasses classes(sizes.size());
  for (const auto &[kind, axis, other] : equations) {
    if (kind != AxisEquation::Same)
      continue;
    if (sizes[axis] != sizes[other])
      return std::nullopt;
    classes.join(axis, other);
  }
  SmallVector<std::optional<int64_t>> pins(sizes.size());
  llvm::SmallBitVector isIterated(sizes.size());
  for (const auto &[kind, axis, other] : equations) {
    unsigned leader = classes.findLeader(axis);
    if (kind == AxisEquation::Iterated)
      isIterated.set(leader);
    if (kind == AxisEquation::Pinned &&
        std::exchange(pins[leader], other).value_or(other) != other)
      return std::nullopt;
  }

  // A class's leader is its first axis.
  Labeling labeling;
  for (auto [axis, size] : llvm::enumerate(sizes.getLetters())) {
    AxisIndex index{{}, pins[axis].value_or(0)};
    if (unsigned leader = classes.findLeader(axis); leader != axis) {
      index = labeling.axes[leader];
    } else if (isIterated[axis] && !pins[axis] && size != Letter(Dim(1))) {
      index.steps = {{labeling.loops.size(), 1}};
      labeling.loops.append(size);
    }
    labeling.axes.push_back(index);
  }
  return labeling;
}

namespace {
/// Definition 7.2. Labels have axes of their own, which are all iterated; the
/// index of a convolution or a stride is derived from theirs afterwards.
class Elaboration {
public:
  explicit Elaboration(const SizedEinsum &einsum)
      : einsum(einsum), labelAxes(einsum.sizes.size()) {}

  /// Gives the number of the first axis of each of `slot`.
  SmallVector<unsigned> addSlot(const Slot &slot) {
    SmallVector<unsigned> firsts;
    for (const Axis &axis : slot) {
      for (unsigned label : axis.getIterated())
        addLabel(label);
      unsigned first = firsts.emplace_back(sizes.size());
      if (axis.kind == Axis::Fixed) {
        sizes.append(einsum.spec.instantiate(axis, einsum.sizes));
        equations.push_back({AxisEquation::Pinned, first, axis.offset});
      } else if (axis.getIterated().size() == 1) {
        unsigned label = axis.getIterated()[0];
        sizes.append(einsum.sizes[label]);
        for (unsigned own = first; own < sizes.size(); ++own)
          equations.push_back(
              {AxisEquation::Same, own, *labelAxes[label] + own - first});
      }
    }
    return firsts;
  }

  void solve() { labeling = *remora::labelAxes(sizes, equations); }

  Projection::Accesses getAccesses(const Slot &slot,
                                   ArrayRef<unsigned> firsts) const {
    Projection::Accesses accesses;
    for (auto [axis, first] : llvm::zip(slot, firsts)) {
      Shape lengths = axis.kind == Axis::Concatenated
                          ? einsum.sizes[axis.labels[axis.part]]
                          : einsum.spec.instantiate(axis, einsum.sizes);
      for (auto [own, length] : llvm::enumerate(lengths.getLetters()))
        accesses.push_back(
            {isDerived(axis) ? derive(axis) : labeling.axes[first + own], 0,
             length});
      for (unsigned before : ArrayRef(axis.labels).take_front(axis.part))
        accesses.back().start = accesses.back().start + getSize(before);
      if (axis.kind == Axis::Padded)
        accesses.back().reach =
            (getSize(axis.labels[1]) - 1) * axis.dilation + 1;
    }
    return accesses;
  }

  Labeling labeling;

private:
  static bool isDerived(const Axis &axis) {
    return llvm::is_contained({Axis::Strided, Axis::Valid, Axis::Padded},
                              axis.kind);
  }

  const Dim &getSize(unsigned label) const {
    return einsum.sizes[label].getDim(0);
  }

  void addLabel(unsigned label) {
    if (labelAxes[label])
      return;
    labelAxes[label] = sizes.size();
    sizes.append(einsum.sizes[label]);
    for (unsigned axis = *labelAxes[label]; axis < sizes.size(); ++axis)
      equations.push_back({AxisEquation::Iterated, axis});
  }

  AxisIndex derive(const Axis &axis) const {
    AxisIndex index{{}, axis.offset};
    int64_t factors[] = {axis.stride, axis.dilation};
    for (auto [label, factor] : llvm::zip(axis.labels, factors))
      for (auto [loop, step] : labeling.axes[*labelAxes[label]].steps)
        index.steps.emplace_back(loop, step * factor);
    return index;
  }

  const SizedEinsum &einsum;
  SmallVector<std::optional<unsigned>> labelAxes;
  Shape sizes;
  std::vector<AxisEquation> equations;
};
} // namespace

Projection::Projection(const SizedEinsum &einsum,
                       const EinsumSpec::Block &block) {
  Elaboration elaboration(einsum);
  SmallVector<unsigned> resultAxes = elaboration.addSlot(block.result);
  auto operandAxes = llvm::map_to_vector(block.operands, [&](const Slot &slot) {
    return elaboration.addSlot(slot);
  });
  elaboration.solve();
  loops = elaboration.labeling.loops;
  result = elaboration.getAccesses(block.result, resultAxes);
  for (auto [slot, axes] : llvm::zip(block.operands, operandAxes))
    operands.push_back(elaboration.getAccesses(slot, axes));
}

bool Projection::isParallel(unsigned loop) const {
  return llvm::any_of(result, [&](const Access &access) {
    return access.index.steps.size() == 1 &&
           access.index.steps[0].first == loop;
  });
}

bool Projection::isInjective() const {
  return llvm::all_of(llvm::seq<unsigned>(loops.size()),
                      [&](unsigned loop) { return isParallel(loop); });
}

bool Projection::isSurjective() const {
  llvm::SmallBitVector isUsed(loops.size());
  for (const auto &[index, start, length, reach] : result) {
    if (reach || index.offset != 0 || index.steps.size() > 1)
      return false;
    if (index.steps.empty()) {
      if (length != Letter(Dim(1)))
        return false;
      continue;
    }
    auto [loop, step] = index.steps[0];
    if (step != 1 || loops[loop] != length || isUsed[loop])
      return false;
    isUsed.set(loop);
  }
  return true;
}
