//===- EinsumShapes.cpp - The sizes of an einsum's labels -----------------===//

#include "Einsums.h"
#include "Hints.h"
#include "Messages.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Axis = EinsumSpec::Axis;
using Topic = Reporter::Topic;

std::string EinsumElaborator::describeOperand(unsigned operand) {
  return "operand " + std::to_string(operand + 1) + ", of shape " +
         unifier.show(unifier.typeOf(call.values[operand]).getShape());
}

/// Finds the operand's frame, and what each axis of its slot stands for.
bool EinsumElaborator::splitOperand(unsigned operand) {
  const EinsumSpec::Slot &slot = spec.operands[operand];
  Shape shape = unifier.typeOf(call.values[operand]).getShape(), cell;
  size_t rank = 0;
  for (const Axis &axis : slot) {
    rank += !spec.isRow(axis);
    cell.append(pieces[operand].emplace_back(
        spec.isRow(axis) ? unifier.makeShape() : unifier.makeDims(1)));
  }
  Shape &frame = call.frames[operand];
  if (rank == slot.size())
    frame = unifier.makeShape();
  Solver::Origin origin = unifier.addOrigin(loc);
  RowSolver::Outcome conflict =
      unifier.getRows().equate(Row::of(frame + cell), Row::of(shape), origin);
  if (!conflict || conflict->origin != origin)
    return state.rows.accept(conflict) &&
           state.rows.settleRank(frame, /*isFrame=*/true);
  Type atom = unifier.typeOf(call.values[operand]).getAtom();
  reporter.error(
      loc,
      "operand " + Twine(operand + 1) + " of einsum has shape " +
          unifier.show(shape) + ", but \"" + spec.describe(slot) +
          "\" needs at least " + Twine(rank) + (rank == 1 ? " axis" : " axes"),
      {suggestUnboxing(atom), explainUnknownRank(shape)}, Topic::Shapes);
  return false;
}

/// In NumPy's notation, the operands' ellipses need only broadcast together.
bool EinsumElaborator::broadcastEllipses() {
  RowOrigin description{"the ellipses of einsum", "operand"};
  SmallVector<Row> ellipses;
  SmallVector<std::pair<unsigned, unsigned>> places;
  for (auto [operand, slot] : llvm::enumerate(spec.operands)) {
    description.shapes.push_back(
        unifier.typeOf(call.values[operand]).getShape());
    for (auto [position, axis] : llvm::enumerate(slot)) {
      if (!spec.isRow(axis))
        continue;
      places.emplace_back(operand, position);
      ellipses.push_back(Row::of(unifier.resolve(pieces[operand][position])));
    }
  }
  if (llvm::all_equal(ellipses))
    return true;
  std::optional<Shape> common =
      state.rows.broadcast(ellipses, loc, std::move(description));
  if (!common)
    return false;
  for (auto [operand, position] : places) {
    pieces[operand][position] = *common;
    Shape whole;
    for (const Shape &piece : pieces[operand])
      whole.append(piece);
    call.values[operand] =
        state.builder.stretch(call.values[operand], position, whole, loc);
  }
  return true;
}

bool EinsumElaborator::matchLabel(unsigned operand, unsigned position) {
  const Axis &axis = spec.operands[operand][position];
  unsigned label = axis.labels[0];
  const Shape &size = einsum.sizes[label], &piece = pieces[operand][position];
  unsigned first = *(sources[label] = sources[label].value_or(operand));
  if (unifier.equate(size, piece, loc))
    return true;
  bool isRow = spec.isRow(axis);
  auto show = [&](const Shape &shape) {
    return isRow ? "shape " + unifier.show(shape)
                 : "size " + unifier.show(shape.getDim(0));
  };
  bool wouldStretch = llvm::is_contained(
      {unifier.resolve(size), unifier.resolve(piece)}, Shape{Dim(1)});
  reporter.error(
      loc,
      (isRow ? "the row " : "the label ") + spec.describe(axis) +
          " of einsum has " + show(size) + " in " + describeOperand(first) +
          ", but " + show(piece) +
          (first == operand ? " there too" : " in " + describeOperand(operand)),
      {explainConflict(state.draft),
       wouldStretch ? "an axis of length 1 does not stretch here; write 0 in "
                      "place of its label"
                    : ""},
      Topic::Shapes);
  return false;
}

/// Where a label could only be a difference of symbolic sizes, such as
/// `(- $n 2)`, makes it that. The run then checks that it is not negative.
bool EinsumElaborator::solveByDifference(const Dim &size, const Dim &extent) {
  Dim excess = std::get<Dim>(unifier.resolve(Term(size - extent)));
  SmallVector<Variable> unknowns;
  forEachVariable(excess, [&](Variable variable) {
    if (variable.isUnknown())
      unknowns.push_back(variable);
  });
  if (unknowns.size() != 1 || unknowns[0].getSort() != Sort::Dim)
    return false;
  Dim label(unknowns[0]);
  Dim rest = substitute(excess, [&](Variable variable) -> std::optional<Index> {
    return variable.isUnknown() ? std::optional<Index>(Dim(0)) : std::nullopt;
  });
  std::optional<Dim> value =
      (0 - rest).divideExactly(*(excess - rest).divideExactly(label));
  return value && unifier.equate({label}, {*value}, loc);
}

bool EinsumElaborator::matchCompound(unsigned operand, unsigned position) {
  const Axis &axis = spec.operands[operand][position];
  Shape size =
            withoutBases(unifier.resolve(spec.instantiate(axis, einsum.sizes))),
        extent = withoutBases(unifier.resolve(pieces[operand][position]));
  if (unifier.equate(size, extent, loc) ||
      solveByDifference(size.getDim(0), extent.getDim(0)))
    return true;

  SmallVector<Shape> named = einsum.sizes;
  SmallVector<std::string> notes;
  for (unsigned label : axis.labels) {
    const std::string &name = spec.labels[label].name;
    named[label] = unifier.resolve(named[label]);
    if (asUnknown(named[label][0]))
      named[label] = {
          Dim(Variable::named(Sort::Dim, name.empty() ? "_" : name))};
    else if (sources[label])
      notes.push_back("the label " + name + " has size " +
                      unifier.show(named[label].getDim(0)) + " in " +
                      describeOperand(*sources[label]));
  }
  std::string need =
      axis.kind == Axis::Fixed
          ? "at least " + std::to_string(axis.offset + 1)
          : unifier.show(spec.instantiate(axis, named).getDim(0));
  reporter.error(loc,
                 "the axis " + spec.describe(axis) + " of einsum has size " +
                     unifier.show(extent.getDim(0)) + " in " +
                     describeOperand(operand) + ", but its size must be " +
                     need,
                 notes, Topic::Shapes);
  return false;
}

bool EinsumElaborator::matchShapes() {
  pieces.resize(spec.operands.size());
  sources.resize(spec.labels.size());
  call.frames.resize(spec.operands.size());
  for (const EinsumSpec::Label &label : spec.labels)
    einsum.sizes.push_back(label.isRow ? unifier.makeShape()
                                       : unifier.makeDims(1));
  auto operands = llvm::seq<unsigned>(spec.operands.size());
  auto matchAxes = [&](bool arePlain) {
    for (unsigned operand : operands)
      for (auto [position, axis] : llvm::enumerate(spec.operands[operand]))
        if ((axis.kind == Axis::Plain) == arePlain &&
            !(arePlain ? matchLabel(operand, position)
                       : matchCompound(operand, position)))
          return false;
    return true;
  };
  if (!llvm::all_of(operands,
                    [&](unsigned operand) { return splitOperand(operand); }) ||
      (spec.isNumPy && !broadcastEllipses()) || !matchAxes(/*arePlain=*/true))
    return false;

  // A label that is no operand's axis is a hole.
  llvm::SmallBitVector iterated = spec.getLabels(spec.result);
  for (const EinsumSpec::Slot &slot : spec.operands)
    iterated |= spec.getLabels(slot);
  for (unsigned label : iterated.set_bits()) {
    if (sources[label])
      continue;
    std::string subject =
        "the label " + spec.describe(Axis{Axis::Plain, {label}}) + " of einsum";
    unifier.getRows().declare({*asUnknown(einsum.sizes[label][0]),
                               RowSolver::Role::Parameter,
                               state.rows.addOrigin(loc, {subject})});
  }
  return matchAxes(/*arePlain=*/false);
}
