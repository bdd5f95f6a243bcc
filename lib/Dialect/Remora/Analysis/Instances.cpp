//===- Instances.cpp - Elaboration for each use ---------------------------===//

#include "Elaborator.h"
#include "mlir/Transforms/RegionUtils.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// How many uses of functions with cell ranks may be open at once, and how many
/// instances one program may have, beyond 10 for each such definition.
static constexpr size_t maxInstanceDepth = 5000, maxInstances = 10000;

Instance &Elaborator::startInstance(DefOp source, Location loc) {
  Instance &instance = draft.instances.emplace_back();
  instance.source = source;
  if (source)
    instance.name = source.getDisplayName();
  auto atEnd = OpBuilder::atBlockEnd(draft.scratch->getBody());
  instance.holder =
      DefOp::create(atEnd, loc, "draft", nullptr, placeholder, nullptr);
  return instance;
}

void Elaborator::draftInstance(Instance &instance, Time start,
                               llvm::function_ref<Value()> body) {
  size_t firstPromotion = openPromotions.size();
  Value value = fillRegion(instance.holder.getBody(), {},
                           [&](Block &) { return body(); });
  if (value && !settleRows(instance, start, typeOf(value)))
    value = nullptr;
  instance.state = value ? Instance::State::Done : Instance::State::Failed;
  if (!value) {
    rows.takeSince(start);
    unifier.getSolver().takeWaitingSince(start);
    return;
  }
  settlePromotions(firstPromotion, instance.holder.getLoc());
  instance.type = typeOf(value);
  if (!instance.isWholeDefinition || instance.source.isAbstraction())
    collectParameters(instance, start, firstPromotion);
}

/// Closes the instance's holes and broadcasts, unless its uses may bound them.
bool Elaborator::settleRows(Instance &instance, Time start, ArrayType type) {
  if (instance.isWholeDefinition && !instance.source.isAbstraction()) {
    for (const RowSolver::Provenance &open : rows.getOpenSince(start)) {
      unifier.getSolver().age(open.unknown, 0);
      if (open.role == RowSolver::Role::Parameter)
        sharedHoles.push_back(open);
    }
    return true;
  }
  bool isVisible = false;
  forEachFreeVariable(type, [&](Variable variable) {
    isVisible |= variable.isUnknown() && variable.getSort() <= Sort::Shape &&
                 unifier.getTime(variable) > start;
  });
  return accept(isVisible && !instance.isWholeDefinition ? rows.propagate()
                                                         : rows.close(start));
}

void Elaborator::collectParameters(Instance &instance, Time start,
                                   size_t firstPromotion) {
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
  instance.rows = rows.takeSince(start);
  for (const RowSolver::Bound &bound : instance.rows.bounds)
    collect(bound.lower.flatten() + bound.upper.flatten());
  for (const RowSolver::Provenance &open : instance.rows.unknowns)
    collect(getTerm(context, open.unknown));

  // Only a promotion between types that a use can see can still change.
  auto isVisible = [&](Type atom) {
    auto variable = dyn_cast<VariableType>(atom);
    return !variable || isParameter(variable.getVariable()) ||
           unifier.getTime(variable.getVariable()) <= start;
  };
  for (const Promotion &open :
       llvm::drop_begin(openPromotions, firstPromotion)) {
    Promotion promotion{unifier.resolve(open.from), unifier.resolve(open.to)};
    if (isVisible(promotion.from) && isVisible(promotion.to) &&
        !llvm::is_contained(instance.promotions, promotion))
      instance.promotions.push_back(promotion);
  }
  openPromotions.resize(firstPromotion);
}

Value Elaborator::useInstance(Instance &instance, std::vector<Term> terms,
                              Location loc) {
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
    rows.declare(open);
  }
  auto fillInRow = [&](const Row &row) {
    return Row::of(std::get<Shape>(substituteTerm(row.flatten(), fillIn)),
                   row.leading.size());
  };
  for (const auto &[lower, upper, origin] : instance.rows.bounds)
    if (!accept(rows.bound({fillInRow(lower), fillInRow(upper), origin})))
      return nullptr;
  for (const Solver::Equation &equation : instance.equations) {
    Term left = substituteTerm(equation.left, fillIn);
    Term right = substituteTerm(equation.right, fillIn);
    if (!unifier.equate(std::get<Shape>(left), std::get<Shape>(right), loc))
      return reporter.error(loc, "this use needs the shapes " +
                                     unifier.show(left) + " and " +
                                     unifier.show(right) + " to match");
  }
  for (const Promotion &promotion : instance.promotions)
    openPromotions.push_back({substituteType(promotion.from, fillIn),
                              substituteType(promotion.to, fillIn)});

  Type type = substituteType(instance.type, fillIn);
  auto use =
      UnrealizedConversionCastOp::create(builder, loc, type, ValueRange());
  draft.uses[use] = {&instance, std::move(terms)};
  return use.getResult(0);
}

Pending *Elaborator::shareAsArgument(Pending &function) {
  function.isShared = true;
  // Functions that capture nothing are all alike, however often they are made,
  // and so are the instances that take them.
  const void *identity = function.op;
  if (auto primitive = dyn_cast<PrimitiveOp>(function.op)) {
    if (!function.types.empty() || !function.indices.empty())
      return &function;
    if (!primitive.getFloatsOnly())
      identity = &primitive.getPrimitive();
  } else {
    bool isClosed = function.kind == Pending::Lambda;
    visitUsedValuesDefinedAbove(function.op->getRegions(),
                                [&](OpOperand *) { isClosed = false; });
    for (Scope *scope = function.scope; scope; scope = scope->parent)
      isClosed &= scope->variables.empty();
    if (!isClosed || !function.anchor)
      return &function;
  }
  Pending *&shared = closedFunctions[identity];
  if (!shared) {
    shared = &pendings.emplace_back(function);
    shared->anchor = nullptr;
  }
  return shared;
}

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

Value Elaborator::useLambda(Pending &lambda, ArrayRef<ArrayType> cells,
                            ArrayRef<Pending *> statics, Type resultHint,
                            Location loc) {
  auto op = cast<FnOp>(lambda.op);
  StringRef name = getName(&lambda);
  auto use = reporter.enterUse(loc, name);
  if (!lambda.isShared)
    return elaborateFunction(op, *lambda.scope, cells, statics, resultHint);

  // The instance goes where the function and its static arguments are all in
  // scope.
  const Anchor *anchor = lambda.anchor;
  for (Pending *argument : statics)
    if (argument && argument->anchor &&
        (!anchor || argument->anchor->time > anchor->time))
      anchor = argument->anchor;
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
  if (known ? known->state == Instance::State::Drafting
            : openCount == maxOpenDrafts)
    return reporter.error(
        loc,
        (name.empty() ? "this function" : name) +
            " is recursive, so it must give the types of all its parameters "
            "and of its result",
        {("as in (define (" + (name.empty() ? "f" : name) +
          " (n Int) : Int) ...)")
             .str()});
  if (!known) {
    if (reporter.getDepth() > maxInstanceDepth ||
        instances.size() > maxInstances + 10 * pendingDefinitions.size())
      return reporter.error(
          loc, "limit: functions with cell ranks are used at too "
               "many types here; if one is recursive, give its types");
    known = &startInstance(op->getParentOfType<DefOp>(), op.getLoc());
    Instance &instance = *known;
    instance.name = name;
    instance.anchor = anchor;
    Time start = unifier.tick();
    // The universals come first, so that the unknowns may hold them.
    std::map<Variable, Term> standIns;
    for (Variable variable : pattern.own)
      if (variable.isNamed())
        standIns[variable] = getTerm(
            context, instance.parameters.emplace_back(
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
    Type hint = types.pop_back_val();
    auto ownCells =
        llvm::map_to_vector(types, llvm::CastIfPresentTo<ArrayType>);
    llvm::SaveAndRestore open(openCount, openCount + 1);
    draftInstance(instance, start, [&] {
      return elaborateFunction(op, *lambda.scope, ownCells, statics, hint);
    });
  }
  if (known->state == Instance::State::Failed)
    return nullptr;

  std::vector<Term> terms;
  for (Variable variable : pattern.own)
    if (variable.isNamed())
      terms.push_back(getTerm(context, variable));
  Value function = useInstance(*known, std::move(terms), loc);
  if (!function)
    return nullptr;
  const ArrayType *parameter =
      cast<FnType>(getArrayType(function).getAtom()).getParameters().begin();
  for (ArrayType cell : cells)
    if (cell && !unifier.unify(cell, *parameter++, loc))
      return reporter.error(loc,
                            "this use needs cells of type " +
                                unifier.show(parameter[-1]) + ", not " +
                                unifier.show(cell),
                            {explainConflict()});
  return function;
}
