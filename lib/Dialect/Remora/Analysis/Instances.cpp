//===- Instances.cpp - Drafts that each use fills in ----------------------===//

#include "Instances.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// Closes the instance's holes and broadcasts, unless its uses may bound them.
static bool settleRows(ElaborationState &state, Instance &instance, Time start,
                       ArrayType type) {
  Unifier &unifier = state.unifier;
  if (instance.isWholeDefinition && !instance.source.isAbstraction()) {
    state.rows.shareOpenSince(start);
    return true;
  }
  bool isVisible = false;
  forEachFreeVariable(type, [&](Variable variable) {
    isVisible |= variable.isUnknown() && isIndexSort(variable.getSort()) &&
                 unifier.getTime(variable) > start;
  });
  bool usesMayBound = isVisible && !instance.isWholeDefinition;
  return usesMayBound ? state.rows.propagate() : state.rows.close(start);
}

/// No use can make a complex of a type that it cannot see. Left to the uses,
/// such types would double in number with each level of calls.
static void closeHiddenLinks(ElaborationState &state, ArrayType type,
                             Instance &instance, Time start,
                             size_t firstPromotion) {
  Unifier &unifier = state.unifier;
  std::vector<Variable> seen = instance.parameters;
  forEachFreeVariable(type,
                      [&](Variable variable) { seen.push_back(variable); });
  state.promotions.makeReal(
      firstPromotion, instance.holder.getLoc(), [&](Type atom) {
        auto unknown = dyn_cast<VariableType>(unifier.resolve(atom));
        return unknown && unifier.getTime(unknown.getVariable()) > start &&
               !llvm::is_contained(seen, unknown.getVariable());
      });
}

static void collectParameters(ElaborationState &state, Instance &instance,
                              Time start, size_t firstPromotion) {
  Unifier &unifier = state.unifier;
  auto isParameter = [&](Variable variable) {
    return llvm::is_contained(instance.parameters, variable);
  };
  auto collect = [&](const Term &term) {
    forEachFreeVariable(term, [&](Variable variable) {
      if (variable.isUnknown() && unifier.getTime(variable) > start &&
          !isParameter(variable))
        instance.parameters.push_back(variable);
    });
  };
  collect(instance.type);
  instance.equations = unifier.getSolver().takeWaitingSince(start);
  for (const Solver::Equation &equation : instance.equations)
    collect(equation.left + equation.right);
  instance.rows = unifier.getRows().takeSince(start);
  for (const RowSolver::Bound &bound : instance.rows.bounds)
    collect(bound.lower.flatten() + bound.upper.flatten());
  for (const RowSolver::Provenance &open : instance.rows.unknowns)
    collect(getTerm(state.context, open.unknown));

  // Only a promotion between types that a use can see can still change.
  auto isVisible = [&](Type atom) {
    auto variable = dyn_cast<VariableType>(atom);
    return !variable || isParameter(variable.getVariable()) ||
           unifier.getTime(variable.getVariable()) <= start;
  };
  std::vector<Promotion> opened = state.promotions.takeFrom(firstPromotion);
  for (Promotion &promotion : opened) {
    promotion.from = unifier.resolve(promotion.from);
    promotion.to = unifier.resolve(promotion.to);
    // The ends of a link are settled together, so the use gets both.
    if (state.promotions.isLink(promotion)) {
      collect(promotion.from);
      collect(promotion.to);
    }
  }
  for (const Promotion &promotion : opened) {
    if (isVisible(promotion.from) && isVisible(promotion.to) &&
        !llvm::is_contained(instance.promotions, promotion))
      instance.promotions.push_back(promotion);
  }
}

void inference::draftInstance(ElaborationState &state, Instance &instance,
                              Time start, llvm::function_ref<Value()> body) {
  Unifier &unifier = state.unifier;
  size_t firstPromotion = state.promotions.getOpenCount();
  Value value = state.builder.fillRegion(instance.holder.getBody(), {},
                                         [&](Block &) { return body(); });
  if (value && !settleRows(state, instance, start, unifier.typeOf(value)))
    value = nullptr;
  instance.state = value ? Instance::State::Done : Instance::State::Failed;
  if (!value) {
    unifier.getRows().takeSince(start);
    unifier.getSolver().takeWaitingSince(start);
    return;
  }
  state.promotions.settle(firstPromotion, instance.holder.getLoc());
  closeHiddenLinks(state, unifier.typeOf(value), instance, start,
                   firstPromotion);
  instance.type = unifier.typeOf(value);
  if (!instance.isWholeDefinition || instance.source.isAbstraction())
    collectParameters(state, instance, start, firstPromotion);
}

Value inference::useInstance(ElaborationState &state, Instance &instance,
                             std::vector<Term> terms, Location loc) {
  Unifier &unifier = state.unifier;
  for (Variable parameter : llvm::drop_begin(instance.parameters, terms.size()))
    terms.push_back(unifier.makeLike(parameter));
  auto fillIn = [&](Variable variable) -> std::optional<Term> {
    auto found = llvm::find(instance.parameters, variable);
    if (found == instance.parameters.end())
      return std::nullopt;
    return terms[found - instance.parameters.begin()];
  };
  for (RowSolver::Provenance open : instance.rows.unknowns) {
    forEachFreeVariable(*fillIn(open.unknown),
                        [&](Variable copy) { open.unknown = copy; });
    unifier.getRows().declare(open);
  }
  auto fillInRow = [&](const Row &row) {
    return Row::of(std::get<Shape>(substituteTerm(row.flatten(), fillIn)),
                   row.leading.size());
  };
  for (const auto &[lower, upper, origin] : instance.rows.bounds)
    if (!state.rows.accept(unifier.getRows().bound(
            {fillInRow(lower), fillInRow(upper), origin})))
      return nullptr;
  for (const Solver::Equation &equation : instance.equations) {
    Term left = substituteTerm(equation.left, fillIn);
    Term right = substituteTerm(equation.right, fillIn);
    if (!unifier.equate(std::get<Shape>(left), std::get<Shape>(right), loc))
      return state.reporter.error(loc, "this use needs the shapes " +
                                           unifier.show(left) + " and " +
                                           unifier.show(right) + " to match");
  }
  for (const Promotion &promotion : instance.promotions)
    state.promotions.add({substituteType(promotion.from, fillIn),
                          substituteType(promotion.to, fillIn),
                          promotion.isRealType});

  Type type = substituteType(instance.type, fillIn);
  auto use = UnrealizedConversionCastOp::create(state.builder, loc, type,
                                                ValueRange());
  state.draft.uses[use] = {&instance, std::move(terms)};
  return use.getResult(0);
}
