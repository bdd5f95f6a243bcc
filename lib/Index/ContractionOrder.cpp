//===- ContractionOrder.cpp - Einsums as trees of pairs -------------------===//

#include "remora/Index/ContractionOrder.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/bit.h"

using namespace remora;
using llvm::ArrayRef;
using llvm::SmallVector;

using Slot = EinsumSpec::Slot;
using Labels = llvm::SmallBitVector;

/// What a size that is not constant is taken to be.
static constexpr double usualExtent = 256;
/// The search over all trees takes 3^n steps.
static constexpr size_t mostSearched = 10;

static double estimate(const Shape &shape) {
  double size = 1;
  for (const Letter &letter : shape.getLetters()) {
    const auto *dim = std::get_if<Dim>(&letter);
    size *= dim && dim->asConstant() ? double(*dim->asConstant()) : usualExtent;
  }
  return size;
}

namespace {
class Planner {
public:
  explicit Planner(const SizedEinsum &whole)
      : whole(whole), slots(whole.spec.operands),
        wanted(whole.spec.getLabels(whole.spec.result)),
        extents(llvm::map_to_vector(whole.sizes, estimate)) {
    for (const Slot &slot : slots) {
      open.push_back(labels.size());
      labels.push_back(whole.spec.getLabels(slot));
    }
  }

  std::vector<ContractionStep> run() {
    // A label that one operand has to itself is summed before any product.
    if (open.size() > 1)
      for (unsigned array : SmallVector<unsigned>(open))
        if (labels[array].test(getNeeded(array)) && isPlain(slots[array]))
          contract(array);
    while (open.size() > mostSearched)
      contractCheapestPair();
    if (open.size() == 1)
      contract(SmallVector<unsigned>(open));
    else
      contractBestTree();
    return std::move(steps);
  }

private:
  /// Summing a window on its own would make an array with an axis for the
  /// kernel, and leave the kernel's size to be guessed when read back.
  static bool isPlain(const Slot &slot) {
    return llvm::all_of(slot, [](const EinsumSpec::Axis &axis) {
      return axis.labels.size() == 1;
    });
  }

  double count(const Labels &loops) const {
    double product = 1;
    for (unsigned label : loops.set_bits())
      product *= extents[label];
    return product;
  }

  /// The labels of the result, and of the open arrays other than `inputs`.
  Labels getNeeded(ArrayRef<unsigned> inputs) const {
    Labels needed = wanted;
    for (unsigned array : open)
      if (!llvm::is_contained(inputs, array))
        needed |= labels[array];
    return needed;
  }

  /// Adds a step, and gives the number of its result.
  unsigned contract(ArrayRef<unsigned> inputs) {
    // The layout of a batch of matrices: shared labels, then each input's own.
    const Labels &left = labels[inputs.front()], &right = labels[inputs.back()];
    Labels needed = getNeeded(inputs), unplaced = (left | right) & needed;
    Slot result;
    for (const Labels &group : {left & right, left, right})
      for (unsigned label : group.set_bits())
        if (unplaced[label]) {
          unplaced.reset(label);
          result.push_back({EinsumSpec::Axis::Plain, {label}});
        }
    if (inputs.size() == open.size())
      result = whole.spec.result;
    auto operands = llvm::map_to_vector(
        inputs, [&](unsigned array) { return slots[array]; });
    steps.push_back(
        {llvm::to_vector<2>(inputs), whole.derive(operands, result)});
    llvm::erase_if(open, [&](unsigned array) {
      return llvm::is_contained(steps.back().inputs, array);
    });
    labels.push_back(whole.spec.getLabels(slots.emplace_back(result)));
    return open.emplace_back(slots.size() - 1);
  }

  /// An outer product is cheap now and dear later, so it comes last.
  void contractCheapestPair() {
    std::optional<std::tuple<bool, double, unsigned, unsigned>> best;
    for (unsigned right : open)
      for (unsigned left : open) {
        if (left == right)
          break;
        std::tuple choice(!labels[left].anyCommon(labels[right]),
                          count(labels[left] | labels[right]), left, right);
        best = std::min(choice, best.value_or(choice));
      }
    contract({std::get<2>(*best), std::get<3>(*best)});
  }

  void contractBestTree() {
    // Each of these goes by a subset of the open arrays.
    unsigned all = (1U << open.size()) - 1;
    std::vector<Labels> inside(all + 1, Labels(extents.size())), kept(all + 1);
    std::vector<double> costs(all + 1);
    std::vector<unsigned> splits(all + 1);
    for (unsigned set = 1; set <= all; ++set)
      inside[set] =
          inside[set & (set - 1)] | labels[open[llvm::countr_zero(set)]];
    for (unsigned set = 1; set <= all; ++set) {
      kept[set] = llvm::has_single_bit(set)
                      ? inside[set]
                      : inside[set] & (inside[all ^ set] | wanted);
      for (unsigned left = set; (left = (left - 1) & set);) {
        unsigned right = set ^ left;
        double cost =
            costs[left] + costs[right] + count(kept[left] | kept[right]);
        if (left < right && (!splits[set] || cost < costs[set])) {
          costs[set] = cost;
          splits[set] = left;
        }
      }
    }
    SmallVector<unsigned> leaves = open;
    auto build = [&](auto &self, unsigned set) -> unsigned {
      if (!splits[set])
        return leaves[llvm::countr_zero(set)];
      return contract({self(self, splits[set]), self(self, set ^ splits[set])});
    };
    build(build, all);
  }

  const SizedEinsum &whole;
  /// These two go by an array's number.
  std::vector<Slot> slots;
  std::vector<Labels> labels;
  Labels wanted;
  SmallVector<double> extents;
  /// The arrays that no step has taken yet.
  SmallVector<unsigned> open;
  std::vector<ContractionStep> steps;
};
} // namespace

std::vector<ContractionStep>
remora::orderContraction(const SizedEinsum &whole) {
  return Planner(whole).run();
}
