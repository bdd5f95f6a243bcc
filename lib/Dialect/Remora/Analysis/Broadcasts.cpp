//===- Broadcasts.cpp - Broadcasting, markers and holes -------------------===//
//
// A broadcast bounds its result by each argument, and stretches the arguments
// to that result. A `remora.mark` in the draft is such a stretch, whose spec is
// chosen when all sizes are known.
//
//===----------------------------------------------------------------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

using Role = RowSolver::Role;

Solver::Origin Elaborator::addRowOrigin(Location loc, RowOrigin description) {
  Solver::Origin origin = unifier.addOrigin(loc);
  rowOrigins[origin] = std::move(description);
  return origin;
}

Term Elaborator::fillHoles(const Term &term, Location loc) {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    if (!isHole(variable))
      return std::nullopt;
    std::string subject = "_";
    if (!std::holds_alternative<Shape>(term) ||
        std::get<Shape>(term).size() > 1)
      subject += " in " + unifier.show(term);
    return getTerm(context,
                   rows.makeUnknown(variable.getSort(), Role::Parameter,
                                    addRowOrigin(loc, {subject})));
  });
}

bool Elaborator::accept(const RowSolver::Outcome &conflict) {
  if (!conflict)
    return true;
  Location loc = unifier.getLocation(conflict->origin);
  auto [subject, noun, shapes] = rowOrigins.lookup(conflict->origin);
  auto show = [&](const Shape &shape) {
    return shape.size() == 1 && shape.hasKnownRank()
               ? unifier.show(shape.getDim(0))
               : unifier.show(shape);
  };
  if (conflict->kind == RowSolver::Conflict::Hidden) {
    reporter.error(
        loc, "hidden dimension: nothing says how large " + subject + " is",
        {"write the size, or use the array where one is needed"});
    return false;
  }
  std::string problem = conflict->kind == RowSolver::Conflict::Cycle
                            ? "the result would need more axes than itself"
                        : conflict->kind == RowSolver::Conflict::Rank
                            ? "the result is used with shape " +
                                  unifier.show(conflict->left) +
                                  ", which has too few axes"
                            : "the size " + show(conflict->left) +
                                  " meets the size " + show(conflict->right);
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

bool Elaborator::settleRank(const Shape &shape, bool isFrame) {
  if (!hasOpenRank(unifier.resolve(shape)))
    return true;
  if (!accept(rows.propagate()))
    return false;
  rows.closeAnchored(shape);
  Shape rest = isFrame ? unifier.resolve(shape) : Shape();
  for (const Letter &letter : rest.getLetters())
    if (isUnknownShape(letter) && rows.findProvenance(*asUnknown(letter)))
      unifier.equate({letter}, {}, draft.source.getLoc());
  return accept(rows.propagate());
}

void Elaborator::closeModule() {
  if (!accept(rows.close(0)))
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

std::optional<Shape> Elaborator::broadcastRows(ArrayRef<Row> operands,
                                               Location loc,
                                               RowOrigin description) {
  Solver::Origin origin = addRowOrigin(loc, std::move(description));
  Row result{{}, rows.makeUnknown(Sort::Shape, Role::Interior, origin), {}};
  for (const Row &operand : operands) {
    while (result.leading.size() < operand.leading.size())
      result.leading.append(
          Letter(Dim(rows.makeUnknown(Sort::Dim, Role::Interior, origin))));
    // An unknown that is taken not to stretch might have been 1.
    forEachVariable(operand.flatten(), [&](Variable variable) {
      if (variable.isUnknown() && !rows.findProvenance(variable))
        reporter.noteGuess();
    });
  }
  for (const Row &operand : operands)
    if (!accept(rows.bound({result, operand, origin})))
      return std::nullopt;
  rows.closeUnbounded(result.flatten());
  return unifier.resolve(result.flatten());
}

Value Elaborator::stretch(Value array, size_t marker, const Shape &shape,
                          Location loc) {
  return MarkOp::create(builder, loc,
                        ArrayType::get(typeOf(array).getAtom(), shape), array,
                        marker, nullptr);
}

bool Elaborator::checkScalarFunction(Entity function, const Twine &role,
                                     Location loc) {
  std::optional<Ranks> ranks =
      function.is(Pending::Number) ? std::nullopt : getRanks(function);
  if (!ranks || llvm::all_of(*ranks, [](int64_t rank) { return rank == 0; }))
    return true;
  StringRef name = getName(function);
  reporter.error(loc, role + " must take scalars, but " +
                          (name.empty() ? "this one" : name) + " takes arrays");
  return false;
}

Value Elaborator::elaborateBroadcast(BroadcastOp op, Scope &scope, Type hint) {
  Location loc = op.getLoc();
  Entity function = lookUp(op.getFunction(), scope);
  if (function.is(Pending::Postponed) &&
      !(function = force(function, nullptr, loc)))
    return nullptr;
  if (!checkScalarFunction(function, "the function of broadcast", loc))
    return nullptr;

  Call call{loc, getName(function), {}, hint};
  SmallVector<Row> operands;
  RowOrigin description{"the shapes of broadcast", "array"};
  size_t marker = 0;
  for (Value source : op.getArguments()) {
    // A literal stays pending, so that it adapts as it does in any application.
    Entity &argument = call.arguments.emplace_back(lookUp(source, scope));
    if (!argument.is(Pending::Number) &&
        !(argument = force(argument, nullptr, loc)))
      return nullptr;
    Shape shape = argument.value ? typeOf(argument.value).getShape() : Shape();
    operands.push_back(Row::of(shape, markers.lookup(argument.value)));
    marker = std::max(marker, operands.back().leading.size());
    description.shapes.push_back(shape);
  }
  std::optional<Shape> shape =
      broadcastRows(operands, loc, std::move(description));
  if (!shape)
    return nullptr;
  for (auto [argument, row] : llvm::zip(call.arguments, operands))
    if (!row.flatten().empty())
      argument = stretch(argument.value, row.leading.size(), *shape, loc);
  Value result = apply(function, call);
  if (result && marker)
    markers[result] = marker;
  return result;
}

Value Elaborator::elaborateMark(MarkOp op, Scope &scope) {
  Location loc = op.getLoc();
  Value array = forceOperand(op.getArray(), scope);
  if (!array)
    return nullptr;
  ArrayAttr bases = op.getBasesAttr();
  Shape dims = unifier.makeDims(bases ? bases.size() : op.getMarker()),
        rest = bases ? Shape() : unifier.makeShape();
  if (!unifier.equate(typeOf(array).getShape(), dims + rest, loc))
    return reporter.error(
        loc, "this has shape " + unifier.show(typeOf(array).getShape()) +
                 ", but its mark needs " + (bases ? "" : "at least ") +
                 Twine(dims.size()) + " axes");
  dims = unifier.resolve(dims);
  Shape tagged;
  for (size_t axis = 0; axis < dims.size(); ++axis) {
    StringRef tag = bases ? cast<StringAttr>(bases[axis]).getValue() : "";
    tagged.append(tag.empty() ? dims[axis] : withBasis(dims.getDim(axis), tag));
  }
  Value result = stretch(array, 0, tagged + rest, loc);
  markers[result] = op.getMarker();
  return result;
}
