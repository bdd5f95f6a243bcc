//===- EinsumSpec.cpp - What a spec says about sizes and terms ------------===//

#include "remora/Index/EinsumSpec.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;
using llvm::ArrayRef;
using llvm::SmallVector;

using Axis = EinsumSpec::Axis;
using Block = EinsumSpec::Block;
using Slot = EinsumSpec::Slot;

ArrayRef<unsigned> Axis::getIterated() const {
  if (kind == Concatenated)
    return labels[part];
  return kind == Fixed ? ArrayRef<unsigned>() : labels;
}

SmallVector<unsigned> EinsumSpec::renumber() {
  SmallVector<unsigned> order;
  SmallVector<std::optional<unsigned>> numbers(labels.size());
  std::vector<Label> used;
  for (Slot &slot :
       llvm::concat<Slot>(operands, llvm::MutableArrayRef<Slot>(result)))
    for (Axis &axis : slot)
      for (unsigned &label : axis.labels) {
        if (!numbers[label]) {
          numbers[label] = order.size();
          order.push_back(label);
          used.push_back(labels[label]);
        }
        label = *numbers[label];
      }
  labels = std::move(used);
  return order;
}

llvm::SmallBitVector EinsumSpec::getLabels(const Slot &slot) const {
  llvm::SmallBitVector found(labels.size());
  for (const Axis &axis : slot)
    for (unsigned label : axis.labels)
      found[label] = axis.kind != Axis::Fixed;
  return found;
}

bool EinsumSpec::isRow(const Axis &axis) const {
  return axis.kind == Axis::Plain && labels[axis.labels[0]].isRow;
}

bool EinsumSpec::has(Axis::Kind kind) const {
  auto hasKind = [&](const Slot &slot) {
    return llvm::any_of(slot,
                        [&](const Axis &axis) { return axis.kind == kind; });
  };
  return hasKind(result) || llvm::any_of(operands, hasKind);
}

static Shape instantiateAxis(const Axis &axis, ArrayRef<Shape> sizes) {
  auto getSize = [&](size_t position) {
    return sizes[axis.labels[position]].getDim(0);
  };
  switch (axis.kind) {
  case Axis::Plain:
    return sizes[axis.labels[0]];
  case Axis::Strided:
  case Axis::Padded:
    return {(getSize(0) + axis.offset / axis.stride) * axis.stride};
  case Axis::Valid:
    return {(getSize(0) - 1) * axis.stride + (getSize(1) - 1) * axis.dilation +
            1};
  default:
    Dim size = axis.kind == Axis::Fixed ? axis.offset + 1 : 0;
    for (size_t position = 0; position < axis.labels.size(); ++position)
      size = size + getSize(position);
    return {size};
  }
}

Shape EinsumSpec::instantiate(ArrayRef<Axis> axes,
                              ArrayRef<Shape> sizes) const {
  Shape shape;
  for (const Axis &axis : axes)
    shape.append(instantiateAxis(axis, sizes));
  return shape;
}

std::vector<Block> EinsumSpec::getBlocks() const {
  constexpr size_t mostChoices = 256;
  // Each choice says, of the labels that it has met, whether they are meant.
  struct Choice {
    std::vector<Slot> slots;
    SmallVector<std::optional<bool>> isMeant;
  };
  std::vector<Choice> choices = {{operands, {}}};
  choices[0].slots.push_back(result);
  choices[0].isMeant.resize(labels.size());
  for (size_t slot = 0; slot <= operands.size(); ++slot)
    for (auto [position, axis] :
         llvm::enumerate(slot < operands.size() ? operands[slot] : result)) {
      if (axis.kind != Axis::Concatenated)
        continue;
      for (const Choice &earlier : std::exchange(choices, {}))
        for (auto [part, meant] : llvm::enumerate(axis.labels)) {
          Choice choice = earlier;
          choice.slots[slot][position].part = part;
          if (llvm::all_of(axis.labels, [&](unsigned label) {
                return std::exchange(choice.isMeant[label], label == meant) !=
                       (label != meant);
              }))
            choices.push_back(std::move(choice));
          if (choices.size() > mostChoices)
            return {};
        }
    }

  std::vector<Block> blocks;
  for (const Choice &choice : choices) {
    auto isPresent = [&](const Slot &slot) {
      return llvm::all_of(slot, [&](const Axis &axis) {
        return llvm::all_of(axis.getIterated(), [&](unsigned label) {
          return choice.isMeant[label].value_or(true);
        });
      });
    };
    Block block{{}, {}, choice.slots.back()};
    for (size_t operand = 0; operand < operands.size(); ++operand)
      if (isPresent(choice.slots[operand])) {
        block.present.push_back(operand);
        block.operands.push_back(choice.slots[operand]);
      }
    if (isPresent(block.result) && !block.present.empty() &&
        !llvm::is_contained(blocks, block))
      blocks.push_back(std::move(block));
  }
  return blocks;
}

/// The labels that index `slot` in a block, with repeats.
static SmallVector<unsigned> listIterated(const Slot &slot) {
  SmallVector<unsigned> iterated;
  for (const Axis &axis : slot)
    llvm::append_range(iterated, axis.getIterated());
  return iterated;
}

/// How many different parts of the result the blocks write.
static size_t countTargets(ArrayRef<Block> blocks) {
  SmallVector<Slot> targets;
  for (const Block &block : blocks)
    if (!llvm::is_contained(targets, block.result))
      targets.push_back(block.result);
  return targets.size();
}

bool EinsumSpec::accumulates() const {
  std::vector<Block> blocks = getBlocks();
  auto reduces = [](const Block &block) {
    SmallVector<unsigned> kept = listIterated(block.result);
    return llvm::any_of(block.operands, [&](const Slot &slot) {
      return !llvm::all_of(listIterated(slot), [&](unsigned label) {
        return llvm::is_contained(kept, label);
      });
    });
  };
  return has(Axis::Padded) || countTargets(blocks) < blocks.size() ||
         llvm::any_of(blocks, reduces) ||
         llvm::any_of(
             result, [](const Axis &axis) { return axis.kind == Axis::Valid; });
}

bool EinsumSpec::covers() const {
  std::vector<Block> blocks = getBlocks();
  size_t parts = 1;
  for (const Axis &axis : result) {
    if (axis.kind != Axis::Plain && axis.kind != Axis::Concatenated &&
        !(axis.kind == Axis::Fixed && axis.offset == 0))
      return false;
    parts = llvm::SaturatingMultiply(parts,
                                     std::max<size_t>(axis.labels.size(), 1));
  }
  return countTargets(blocks) == parts &&
         llvm::all_of(blocks, [](const Block &block) {
           SmallVector<unsigned> iterated = listIterated(block.result);
           llvm::sort(iterated);
           return llvm::unique(iterated) == iterated.end();
         });
}

bool EinsumSpec::multiplies() const {
  return llvm::any_of(getBlocks(), [](const Block &block) {
    return block.operands.size() > 1;
  });
}

SizedEinsum SizedEinsum::derive(ArrayRef<Slot> operands,
                                const Slot &result) const {
  SizedEinsum derived{{spec.labels, operands, result}, {}};
  for (unsigned label : derived.spec.renumber())
    derived.sizes.push_back(sizes[label]);
  return derived;
}

std::optional<SizedEinsum>
SizedEinsum::stretch(const Shape &operand, size_t marker, const Shape &result) {
  if (result.size() < operand.size() || marker > operand.size())
    return std::nullopt;
  SizedEinsum whole;
  auto addLabel = [&](const Letter &size) {
    whole.spec.labels.push_back({"", std::holds_alternative<Variable>(size)});
    whole.sizes.push_back({size});
    return unsigned(whole.sizes.size() - 1);
  };
  Slot from, to;
  size_t inserted = result.size() - operand.size();
  for (auto [position, letter] : llvm::enumerate(result.getLetters())) {
    to.push_back({Axis::Plain, {addLabel(letter)}});
    if (position >= marker && position < marker + inserted)
      continue;
    const Letter &own = operand[from.size()];
    if (own == letter)
      from.push_back(to.back());
    else if (own == Letter(Dim(1)) && std::holds_alternative<Dim>(letter))
      from.push_back({Axis::Fixed, {addLabel(Dim(0))}});
    else
      return std::nullopt;
  }
  return whole.derive(from, to);
}
