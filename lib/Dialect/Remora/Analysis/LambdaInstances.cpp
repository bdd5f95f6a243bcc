//===- LambdaInstances.cpp - One draft for each pattern of uses -----------===//

#include "LambdaInstances.h"
#include "ElaborationState.h"
#include "Functions.h"
#include "Instances.h"
#include "Messages.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// How many uses of functions with cell ranks may be open at once, and how many
/// instances one program may have, beyond 10 for each such definition.
static constexpr size_t maxInstanceDepth = 5000, maxInstances = 10000;

namespace {
/// The types of a use, apart from which variables of its own they hold.
struct UsePattern {
  /// The variables that are not in scope where the instance will go.
  SmallVector<Variable> own;
  std::vector<uintptr_t> key;

  UsePattern(Unifier &unifier, ArrayRef<Type> types, const Anchor *anchor) {
    for (Type type : types) {
      Type pattern = type ? substituteType(type,
                                           [&](Variable variable) {
                                             return abstractVariable(
                                                 unifier, variable, anchor,
                                                 type.getContext());
                                           })
                          : nullptr;
      key.push_back(uintptr_t(pattern.getAsOpaquePointer()));
    }
  }

  std::optional<Term> abstractVariable(Unifier &unifier, Variable variable,
                                       const Anchor *anchor,
                                       MLIRContext *context) {
    if ((anchor && unifier.getTime(variable) < anchor->time) ||
        !getBasisTag(variable).empty())
      return std::nullopt;
    size_t position = llvm::find(own, variable) - own.begin();
    if (position == own.size()) {
      own.push_back(variable);
      key.push_back(variable.isUnknown());
      key.push_back(variable.isSigned());
      if (variable.isUnknown() && variable.getSort() == Sort::Atom) {
        AtomBounds bounds =
            *unifier.getBounds(VariableType::get(context, variable));
        llvm::append_range(key, bounds.getKey());
      } else if (variable.isUnknown()) {
        auto provenance = unifier.getRows().findProvenance(variable);
        key.push_back(provenance ? unsigned(provenance->role) + 1 : 0);
      }
    }
    return getTerm(context, Variable::named(variable.getSort(),
                                            "#" + std::to_string(position)));
  }
};
} // namespace

/// A name for a universal that stands for `variable`, which may be half of a
/// `*a`.
static std::string getStandInName(Variable variable) {
  return getDefaultName(variable.getSort()).front() +
         variable.getName().drop_front().str();
}

/// Where the instance goes: the first place where the function and its static
/// arguments are all in scope.
static const Anchor *findLatestAnchor(const Pending &lambda,
                                      ArrayRef<Pending *> statics) {
  const Anchor *anchor = lambda.anchor;
  for (Pending *argument : statics)
    if (argument && argument->anchor &&
        (!anchor || argument->anchor->time > anchor->time))
      anchor = argument->anchor;
  return anchor;
}

/// Replaces the use's own variables in `types` by new ones, so that the draft
/// suits every use with this pattern. The new universals become the first
/// parameters of `instance`.
static void replaceByStandIns(ElaborationState &state,
                              const UsePattern &pattern,
                              MutableArrayRef<Type> types, Instance &instance) {
  Unifier &unifier = state.unifier;
  // The universals come first, so that the unknowns may hold them.
  std::map<Variable, Term> standIns;
  for (Variable variable : pattern.own)
    if (variable.isNamed())
      standIns[variable] = getTerm(
          state.context, instance.parameters.emplace_back(
                             unifier.makeUniversal(getStandInName(variable))));
  for (Variable variable : pattern.own)
    if (variable.isUnknown())
      standIns[variable] = unifier.makeLike(variable);
  for (Type &type : types)
    type = !type ? nullptr : substituteType(type, [&](Variable variable) {
      auto found = standIns.find(variable);
      return found == standIns.end() ? std::nullopt
                                     : std::optional(found->second);
    });
}

/// Gives the parameters of `function` the types of the `cells` that are not
/// null.
static bool unifyCells(ElaborationState &state, ArrayRef<ArrayType> cells,
                       Value function, Location loc) {
  Unifier &unifier = state.unifier;
  auto type = cast<FnType>(getArrayType(function).getAtom());
  auto passed =
      llvm::make_filter_range(cells, [](ArrayType cell) { return bool(cell); });
  for (auto [cell, parameter] : llvm::zip(passed, type.getParameters())) {
    if (unifier.unify(cell, parameter, loc))
      continue;
    state.reporter.error(loc,
                         "this use needs cells of type " +
                             unifier.show(parameter) + ", not " +
                             unifier.show(cell),
                         {explainConflict(state.draft)});
    return false;
  }
  return true;
}

Value LambdaInstances::use(Pending &lambda, ArrayRef<ArrayType> cells,
                           ArrayRef<Pending *> statics, Type resultHint,
                           Location loc) {
  Unifier &unifier = state.unifier;
  auto op = cast<FnOp>(lambda.op);
  StringRef name = getName(state, &lambda);
  auto inUse = state.reporter.enterUse(loc, name);
  if (!lambda.isShared)
    return elaborateFunction(state, op, *lambda.scope, cells, statics,
                             resultHint);

  const Anchor *anchor = findLatestAnchor(lambda, statics);
  // Other hints change nothing, and would only multiply instances.
  if (resultHint &&
      !containsType(resultHint,
                    llvm::IsaPred<QuantifiedType, FnType, RecordType>))
    resultHint = nullptr;
  SmallVector<Type> types(cells.begin(), cells.end());
  types.push_back(resultHint);
  for (Type &type : types)
    type = type ? unifier.resolve(type) : nullptr;
  UsePattern pattern(unifier, types, anchor);
  InstanceKey functions = {uintptr_t(&lambda)};
  for (Pending *argument : statics)
    functions.push_back(uintptr_t(argument));
  llvm::append_range(pattern.key, functions);

  // Recursion may also meet new types at every call, and so no known instance.
  constexpr unsigned maxOpenDrafts = 8;
  unsigned &openCount = openDrafts[functions];
  Instance *&known = instances[pattern.key];
  bool isRecursive = known ? known->state == Instance::State::Drafting
                           : openCount == maxOpenDrafts;
  if (isRecursive)
    return state.reporter.error(
        loc,
        (name.empty() ? "this function" : name) +
            " is recursive, so it must give the types of all its parameters "
            "and of its result",
        {("as in (define (" + (name.empty() ? "f" : name) +
          " (n Int) : Int) ...)")
             .str()});
  if (!known) {
    if (state.reporter.getDepth() > maxInstanceDepth ||
        instances.size() >
            maxInstances + 10 * state.definitions.getPendingCount())
      return state.reporter.error(
          loc, "limit: functions with cell ranks are used at too "
               "many types here; if one is recursive, give its types");
    known =
        &state.builder.startInstance(op->getParentOfType<DefOp>(), op.getLoc());
    Instance &instance = *known;
    instance.name = name;
    instance.anchor = anchor;
    Time start = unifier.tick();
    replaceByStandIns(state, pattern, types, instance);
    Type hint = types.pop_back_val();
    auto ownCells =
        llvm::map_to_vector(types, llvm::CastIfPresentTo<ArrayType>);
    llvm::SaveAndRestore open(openCount, openCount + 1);
    draftInstance(state, instance, start, [&] {
      return elaborateFunction(state, op, *lambda.scope, ownCells, statics,
                               hint);
    });
  }
  if (known->state == Instance::State::Failed)
    return nullptr;

  std::vector<Term> terms;
  for (Variable variable : pattern.own)
    if (variable.isNamed())
      terms.push_back(getTerm(state.context, variable));
  Value function = useInstance(state, *known, std::move(terms), loc);
  return function && unifyCells(state, cells, function, loc) ? function
                                                             : nullptr;
}
