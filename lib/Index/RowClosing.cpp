//===- RowClosing.cpp - Values for what is still open ---------------------===//
//
// Every commitment is followed by propagation to a fixpoint. A leaf row commits
// only to a number of axes: the rules for dimensions then take the join.
//
//===----------------------------------------------------------------------===//

#include "remora/Index/RowSolver.h"
#include "llvm/ADT/STLExtras.h"

using namespace remora;

/// A stage runs only when those before it have nothing left to do.
enum class RowSolver::Stage : uint8_t {
  CappedRows,
  Remainders,
  AnchoredRows,
  LeafRows,
  InteriorRows,
  CappedDims,
  LeafDims,
  InteriorDims,
  Done
};

/// How many letters, from the start of both, can face each other.
template <typename Letters>
static size_t countMatching(Letters left, Letters right) {
  return std::ranges::mismatch(left, right,
                               [](const Letter &a, const Letter &b) {
                                 return a == b ||
                                        (std::holds_alternative<Dim>(a) &&
                                         std::holds_alternative<Dim>(b));
                               })
             .in1 -
         left.begin();
}

std::optional<Row> RowSolver::findExtent(Variable row, Extents &known) const {
  if (auto [found, isNew] = known.try_emplace(row.getNumber()); !isNew)
    return found->second;
  std::optional<Row> extent;
  for (const Bound *bound : getBounds(row)) {
    const Row &cap = bound->lower;
    if (bound->upper != Row{{}, row, {}} || !cap.isRegular())
      continue;
    std::optional<Row> middle =
        cap.variable ? findExtent(*cap.variable, known) : Row();
    if (!middle && cap.leading.empty() && cap.trailing.empty())
      continue;
    Shape leading = cap.leading + middle.value_or(Row()).leading,
          trailing = middle.value_or(Row()).trailing + cap.trailing;
    if (extent) {
      leading = leading.takeFront(
          countMatching(leading.getLetters(), extent->leading.getLetters()));
      trailing = trailing.takeBack(
          countMatching(llvm::reverse(trailing.getLetters()),
                        llvm::reverse(extent->trailing.getLetters())));
    }
    extent = {leading, std::nullopt, trailing};
  }
  return known[row.getNumber()] = extent;
}

RowSolver::Outcome RowSolver::commit(const Provenance &open, Stage stage,
                                     bool &isClosed) {
  const auto &[unknown, role, origin, isRemainder] = open;
  bool isRow = unknown.getSort() == Sort::Shape, isLeaf = role >= Role::Leaf;
  if (role == Role::Fixed || isRow != (stage < Stage::CappedDims))
    return std::nullopt;
  auto closeTo = [&](const Row &value) {
    isClosed = true;
    return isRow ? bind(unknown, value, origin)
                 : unify({Dim(unknown)}, value.flatten(), origin);
  };
  auto closeUpIf = [&](bool condition) -> Outcome {
    if (!condition)
      return std::nullopt;
    return closeTo(isRow ? Row() : Row::of({Dim(1)}));
  };

  switch (stage) {
  case Stage::CappedRows: {
    Extents known;
    std::optional<Row> extent =
        isLeaf ? findExtent(unknown, known) : std::nullopt;
    if (!extent)
      return std::nullopt;
    return closeTo({makeLike(extent->leading, origin), std::nullopt,
                    makeLike(extent->trailing, origin)});
  }
  case Stage::Remainders:
    return closeUpIf(isLeaf && isRemainder);
  case Stage::AnchoredRows:
    return closeUpIf(role == Role::Anchored);
  case Stage::CappedDims:
    for (const Bound *bound : getBounds(unknown))
      if (isLeaf && bound->isOnDims() &&
          bound->upper.trailing == Shape{Dim(unknown)} &&
          !asFlexible(bound->lower.trailing.getDim(0)))
        return closeTo(Row(bound->lower));
    return std::nullopt;
  case Stage::LeafRows:
  case Stage::LeafDims:
    if (role == Role::Parameter)
      return Conflict{Conflict::Hidden, origin};
    return closeUpIf(isLeaf);
  case Stage::InteriorDims:
    // The greatest value below a leaf that stays open is that leaf.
    for (const Bound *bound : getBounds(unknown))
      if (bound->isOnDims() && bound->lower.trailing == Shape{Dim(unknown)})
        return closeTo(Row(bound->upper));
    return closeUpIf(true);
  default:
    return closeUpIf(true);
  }
}

RowSolver::Outcome RowSolver::close(Time time) {
  Outcome conflict = propagate();
  for (Stage stage = {}; !conflict && stage != Stage::Done;) {
    bool isClosed = false;
    for (const Provenance &listed : getOpenSince(time)) {
      std::optional<Provenance> open = findProvenance(listed.unknown);
      if (!open || solver.getTime(open->unknown) < time)
        continue;
      if ((conflict = commit(*open, stage, isClosed)) ||
          (conflict = propagate()))
        break;
    }
    stage = isClosed ? Stage() : Stage(unsigned(stage) + 1);
  }
  return conflict;
}

void RowSolver::closeUnbounded(const Shape &shape) {
  Shape resolved = solver.resolve(shape);
  for (const Letter &letter : resolved.getLetters()) {
    std::optional<Variable> unknown = asUnknown(letter);
    std::optional<Provenance> open =
        unknown ? findProvenance(*unknown) : std::nullopt;
    if (open && open->role < Role::Leaf && getBounds(*unknown).empty())
      unify({letter}, isUnknownShape(letter) ? Shape() : Shape{Dim(1)},
            open->origin);
  }
}

bool RowSolver::closeAnchored(const Shape &shape) {
  bool isClosed = false;
  Shape resolved = solver.resolve(shape);
  for (const Letter &letter : resolved.getLetters()) {
    std::optional<Provenance> open = isUnknownShape(letter)
                                         ? findProvenance(*asUnknown(letter))
                                         : std::nullopt;
    // A bound that is still to be looked at may need more axes.
    if (open && open->role == Role::Anchored && queue.empty() &&
        llvm::all_of(getBounds(open->unknown), [](const Bound *bound) {
          return bound->upper.isRegular();
        }))
      isClosed |= !unify({letter}, {}, open->origin);
  }
  return isClosed;
}
