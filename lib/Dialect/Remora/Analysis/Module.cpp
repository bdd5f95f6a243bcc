//===- Module.cpp - The elaboration of a whole module ---------------------===//

#include "Module.h"
#include "Entries.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// Decides the equations between shapes that are still waiting. If `anyAnswer`,
/// one that has several answers is not an error.
static bool settleEquations(ElaborationState &state, bool anyAnswer) {
  Unifier &unifier = state.unifier;
  Solver &solver = unifier.getSolver();
  std::vector<Solver::Equation> waiting = solver.getWaiting();
  Solver::Outcome conflict = solver.settle(anyAnswer);
  if (!conflict)
    return true;
  std::string shapes = "the shapes here";
  for (const Solver::Equation &equation : waiting)
    if (equation.origin == conflict->origin)
      shapes =
          unifier.show(equation.left) + " and " + unifier.show(equation.right);
  std::string problem;
  switch (conflict->kind) {
  case Solver::Conflict::Ambiguous:
    problem = "there is more than one way to match " + shapes;
    break;
  case Solver::Conflict::Nonlinear:
    problem =
        "matching " + shapes + " would take " +
        (StringRef(shapes).contains("(div ") ? "undoing a division of sizes"
                                             : "factoring a product of sizes");
    break;
  case Solver::Conflict::TooHard:
    problem = "limit: the search for a way to match " + shapes + " is too long";
    break;
  default:
    state.reporter.error(unifier.getLocation(conflict->origin),
                         "no sizes make " + shapes + " match");
    return false;
  }
  state.reporter.error(
      unifier.getLocation(conflict->origin), problem,
      {"give the sizes with an annotation, (e : TYPE), or with i-app"});
  return false;
}

void inference::draftModule(ElaborationState &state) {
  for (Operation &op : state.draft.source.getOps()) {
    auto def = dyn_cast<DefOp>(op);
    if (!def)
      elaborateEntry(state, &op);
    else if (!def.getLibrary())
      state.definitions.elaborate(def);
  }
  state.promotions.close(0, state.draft.source.getLoc());
  state.promotions.adaptLargeIntegers();
}

void inference::elaborateModule(ElaborationState &state) {
  draftModule(state);
  if (!state.reporter.hasFailed)
    state.rows.closeModule();
  if (!state.reporter.hasFailed &&
      settleEquations(state, state.draft.hasUnappliedFunction))
    state.rows.propagate();
  // A wrong form may hide in a function that nothing uses.
  state.draft.source.walk([&](InvalidOp) { state.reporter.hasFailed = true; });
}
