//===- RowConstraints.cpp - Bounds on shapes, and holes -------------------===//

#include "RowConstraints.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Role = RowSolver::Role;

Solver::Origin RowConstraints::addOrigin(Location loc, RowOrigin description) {
  Solver::Origin origin = unifier.addOrigin(loc);
  rowOrigins[origin] = std::move(description);
  return origin;
}

Term RowConstraints::fillHoles(const Term &term, Location loc) {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    if (!isHole(variable))
      return std::nullopt;
    if (variable.getSort() == Sort::Atom)
      return unifier.makeAtom();
    std::string subject = "_";
    if (!std::holds_alternative<Shape>(term) ||
        std::get<Shape>(term).size() > 1)
      subject += " in " + unifier.show(term);
    return getTerm(context,
                   solver.makeUnknown(variable.getSort(), Role::Parameter,
                                      addOrigin(loc, {subject})));
  });
}

static std::string describeConflict(Unifier &unifier,
                                    const RowSolver::Conflict &conflict) {
  if (conflict.kind == RowSolver::Conflict::Cycle)
    return "the result would need more axes than itself";
  if (conflict.kind == RowSolver::Conflict::Rank)
    return "the result is used with shape " + unifier.show(conflict.left) +
           ", which has too few axes";
  auto show = [&](const Shape &shape) {
    bool isOneDim = shape.size() == 1 && shape.hasKnownRank();
    return isOneDim ? unifier.show(shape.getDim(0)) : unifier.show(shape);
  };
  return "the size " + show(conflict.left) + " meets the size " +
         show(conflict.right);
}

bool RowConstraints::accept(const RowSolver::Outcome &conflict) {
  if (!conflict)
    return true;
  Location loc = unifier.getLocation(conflict->origin);
  auto [subject, noun, shapes] = rowOrigins.lookup(conflict->origin);
  if (conflict->kind == RowSolver::Conflict::Hidden) {
    reporter.error(
        loc, "hidden dimension: nothing says how large " + subject + " is",
        {"write the size, or use the array where one is needed"});
    return false;
  }
  std::string problem = describeConflict(unifier, *conflict);
  SmallVector<std::string> parts;
  for (auto [position, shape] : llvm::enumerate(shapes))
    parts.push_back(noun + " " + std::to_string(position + 1) + " has shape " +
                    unifier.show(shape));
  if (parts.empty())
    reporter.error(loc, "no size fits " + subject + ": " + problem);
  else
    reporter.error(loc,
                   subject + " do not agree: " + problem + "; " +
                       llvm::join(parts, ", "),
                   {"shapes align on the right, and only a dimension that is "
                    "known to be 1 stretches"},
                   Reporter::Topic::Shapes);
  return false;
}

bool RowConstraints::settleRank(const Shape &shape, bool isFrame) {
  if (!hasOpenRank(unifier.resolve(shape)))
    return true;
  if (!propagate())
    return false;
  solver.closeAnchored(shape);
  Shape rest = isFrame ? unifier.resolve(shape) : Shape();
  for (const Letter &letter : rest.getLetters())
    if (isUnknownShape(letter) && solver.findProvenance(*asUnknown(letter)))
      unifier.equate({letter}, {}, draft.source.getLoc());
  return propagate();
}

void RowConstraints::shareOpenSince(Time start) {
  for (const RowSolver::Provenance &open : solver.getOpenSince(start)) {
    unifier.getSolver().age(open.unknown, 0);
    if (open.role == Role::Parameter)
      sharedHoles.push_back(open);
  }
}

void RowConstraints::closeModule() {
  if (!close(0))
    return;
  for (const RowSolver::Provenance &hole : sharedHoles) {
    bool isOpen = false;
    forEachFreeVariable(
        unifier.resolve(getTerm(context, hole.unknown)),
        [&](Variable variable) { isOpen |= variable.isUnknown(); });
    if (isOpen)
      return (void)reporter.error(
          unifier.getLocation(hole.origin),
          "hidden dimension: only the entry's arguments say how large " +
              rowOrigins.lookup(hole.origin).subject +
              " is, but a top-level value has one size",
          {"give the entry's parameters their sizes, or bind this value inside "
           "it"});
  }
}

std::optional<Shape> RowConstraints::broadcast(ArrayRef<Row> operands,
                                               Location loc,
                                               RowOrigin description) {
  Solver::Origin origin = addOrigin(loc, std::move(description));
  Row result{{}, solver.makeUnknown(Sort::Shape, Role::Interior, origin), {}};
  for (const Row &operand : operands) {
    while (result.leading.size() < operand.leading.size())
      result.leading.append(
          Letter(Dim(solver.makeUnknown(Sort::Dim, Role::Interior, origin))));
    // An unknown that is taken not to stretch might have been 1.
    forEachVariable(operand.flatten(), [&](Variable variable) {
      if (variable.isUnknown() && !solver.findProvenance(variable))
        reporter.noteGuess();
    });
  }
  for (const Row &operand : operands)
    if (!accept(solver.bound({result, operand, origin})))
      return std::nullopt;
  solver.closeUnbounded(result.flatten());
  return unifier.resolve(result.flatten());
}
