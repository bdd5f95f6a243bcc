//===- Broadcasts.cpp - Broadcasting and markers --------------------------===//
//
// A broadcast bounds its result by each argument, and stretches the arguments
// to that result. A `remora.mark` in the draft is such a stretch, whose spec is
// chosen when all sizes are known.
//
//===----------------------------------------------------------------------===//

#include "Broadcasts.h"
#include "Applications.h"
#include "Expressions.h"
#include "Functions.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

bool inference::checkScalarFunction(ElaborationState &state, Entity function,
                                    const Twine &role, Location loc) {
  std::optional<Ranks> ranks =
      function.is(Pending::Number) ? std::nullopt : getRanks(state, function);
  if (!ranks || llvm::all_of(*ranks, [](int64_t rank) { return rank == 0; }))
    return true;
  StringRef name = getName(state, function);
  state.reporter.error(loc, role + " must take scalars, but " +
                                (name.empty() ? "this one" : name) +
                                " takes arrays");
  return false;
}

Value inference::elaborateBroadcast(ElaborationState &state, BroadcastOp op,
                                    Scope &scope, Type hint) {
  Location loc = op.getLoc();
  Entity function = state.scopes.lookUp(op.getFunction(), scope);
  if (function.is(Pending::Postponed) &&
      !(function = force(state, function, nullptr, loc)))
    return nullptr;
  if (!checkScalarFunction(state, function, "the function of broadcast", loc))
    return nullptr;

  Call call{loc, getName(state, function), {}, hint};
  SmallVector<Row> operands;
  RowOrigin description{"the shapes of broadcast", "array"};
  size_t marker = 0;
  for (Value source : op.getArguments()) {
    // A literal stays pending, so that it adapts as it does in any application.
    Entity &argument =
        call.arguments.emplace_back(state.scopes.lookUp(source, scope));
    if (!argument.is(Pending::Number) &&
        !(argument = force(state, argument, nullptr, loc)))
      return nullptr;
    Shape shape = argument.value
                      ? state.unifier.typeOf(argument.value).getShape()
                      : Shape();
    operands.push_back(Row::of(shape, state.rows.getMarker(argument.value)));
    marker = std::max(marker, operands.back().leading.size());
    description.shapes.push_back(shape);
  }
  std::optional<Shape> shape =
      state.rows.broadcast(operands, loc, std::move(description));
  if (!shape)
    return nullptr;
  for (auto [argument, row] : llvm::zip(call.arguments, operands))
    if (!row.flatten().empty())
      argument = state.builder.stretch(argument.value, row.leading.size(),
                                       *shape, loc);
  Value result = apply(state, function, call);
  if (result && marker)
    state.rows.setMarker(result, marker);
  return result;
}

Value inference::elaborateMark(ElaborationState &state, MarkOp op,
                               Scope &scope) {
  Unifier &unifier = state.unifier;
  Location loc = op.getLoc();
  Value array = forceOperand(state, op.getArray(), scope);
  if (!array)
    return nullptr;
  ArrayAttr bases = op.getBasesAttr();
  Shape dims = unifier.makeDims(bases ? bases.size() : op.getMarker()),
        rest = bases ? Shape() : unifier.makeShape();
  if (!unifier.equate(unifier.typeOf(array).getShape(), dims + rest, loc))
    return state.reporter.error(
        loc, "this has shape " +
                 unifier.show(unifier.typeOf(array).getShape()) +
                 ", but its mark needs " + (bases ? "" : "at least ") +
                 Twine(dims.size()) + " axes");
  dims = unifier.resolve(dims);
  Shape tagged;
  for (size_t axis = 0; axis < dims.size(); ++axis) {
    StringRef tag = bases ? cast<StringAttr>(bases[axis]).getValue() : "";
    tagged.append(tag.empty() ? dims[axis] : withBasis(dims.getDim(axis), tag));
  }
  Value result = state.builder.stretch(array, 0, tagged + rest, loc);
  state.rows.setMarker(result, op.getMarker());
  return result;
}
