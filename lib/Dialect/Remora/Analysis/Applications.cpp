//===- Applications.cpp - Cells, frames and their agreement ---------------===//

#include "Applications.h"
#include "Builtins.h"
#include "Expressions.h"
#include "Functions.h"
#include "Hints.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value inference::elaborateApply(ElaborationState &state, ApplyOp op,
                                Scope &scope, Type hint) {
  Entity function = state.scopes.lookUp(op.getFunction(), scope);
  Call call{op.getLoc(), getName(state, function), {}, hint};
  for (Value argument : op.getArguments())
    call.arguments.push_back(state.scopes.lookUp(argument, scope));
  return apply(state, function, call);
}

/// The rank of the array that a pending function is.
static int64_t getPendingRank(Operation *op) {
  auto frame = dyn_cast_if_present<FrameOp>(op);
  if (!frame)
    return 0;
  return frame.getShape().size() +
         getPendingRank(frame.getCells()[0].getDefiningOp());
}

static Value applyLambda(ElaborationState &state, Pending &lambda, Call &call) {
  auto op = cast<FnOp>(lambda.op);
  if (!checkArity(state, call, op.getBody().getNumArguments()))
    return nullptr;
  // A function that has no type yet is passed as it is, so that the callee can
  // use it at any types. The instance then has no parameter for it.
  SmallVector<ArrayType> cells =
      makeCells(state, op, state.scopes.open(lambda.scope));
  SmallVector<Pending *> statics(cells.size());
  for (auto [position, argument] : llvm::enumerate(call.arguments)) {
    int64_t rank = (*op.getRanks())[position];
    if (argument.isPendingFunction() &&
        isa<UnknownType>(op.getBody().getArgument(position).getType()) &&
        (rank == FnOp::wholeArray ||
         rank == getPendingRank(argument.pending->op))) {
      statics[position] = state.pendings.shareAsArgument(*argument.pending);
      cells[position] = nullptr;
    }
  }
  if (!matchArguments(state, call, cells))
    return nullptr;
  Value function =
      state.lambdas.use(lambda, cells, statics, call.resultHint, call.loc);
  return function ? finishCall(state, function, call) : nullptr;
}

static Value applyFunctions(ElaborationState &state, Pending &functions,
                            Call &call) {
  Ranks ranks = *getRanks(state, &functions);
  if (!checkArity(state, call, ranks.size()))
    return nullptr;
  auto cells = llvm::map_to_vector(
      ranks, [&](int64_t rank) { return makeCell(state, rank); });
  if (!matchArguments(state, call, cells))
    return nullptr;
  Value function = force(
      state, &functions,
      FnType::get(state.context, cells, makeCell(state, FnOp::wholeArray)),
      call.loc);
  return function ? finishCall(state, function, call) : nullptr;
}

static bool nestsToTheLeft(PrimitiveId id) {
  using enum PrimitiveId;
  return llvm::is_contained({Add, Subtract, Multiply, Min, Max, And, Or, BitAnd,
                             BitOr, BitXor, Append},
                            id);
}

/// Leaves `call` with two arguments: all but the last combined, and the last.
static bool combineFirstArguments(ElaborationState &state, Entity function,
                                  Call &call) {
  Entity total = call.arguments.front();
  for (Entity argument : ArrayRef(call.arguments).drop_front().drop_back()) {
    Call step{call.loc, call.name, {total, argument}};
    if (!(total = apply(state, function, step)))
      return false;
  }
  call.arguments = {total, call.arguments.back()};
  return true;
}

Value inference::apply(ElaborationState &state, Entity function, Call &call) {
  if (function.is(Pending::Builtin)) {
    PrimitiveId id = cast<PrimitiveOp>(function.pending->op).getPrimitive().id;
    if (id == PrimitiveId::Subtract && call.arguments.size() == 1)
      function = state.pendings.makeBuiltin(PrimitiveId::Negate, call.loc,
                                            *function.pending->scope);
    if (nestsToTheLeft(id) && call.arguments.size() > 2 &&
        !combineFirstArguments(state, function, call))
      return nullptr;
  }
  state.promotions.followLinks();
  call.values.resize(call.arguments.size());
  call.frames.resize(call.arguments.size());
  if (state.hasOrdinals)
    if (std::optional<Value> result = applyTransfinite(state, function, call))
      return *result;
  if (function.is(Pending::Lambda))
    return applyLambda(state, *function.pending, call);
  if (function.is(Pending::Builtin))
    return applyBuiltin(state, *function.pending, call);
  if (function.is(Pending::Functions))
    return applyFunctions(state, *function.pending, call);
  Value value = force(state, function, nullptr, call.loc);
  return value ? applyValue(state, value, call) : nullptr;
}

bool inference::checkArity(ElaborationState &state, const Call &call,
                           size_t arity) {
  size_t given = call.arguments.size();
  if (given == arity)
    return true;
  std::string hint;
  if (call.primitive && call.primitive->isScalar() && arity == 2)
    hint = given > 2 ? ("nest the calls, as in (" + call.name + " (" +
                        call.name + " a b) c)")
                           .str()
                     : ("to combine the items of an array, write (reduce " +
                        call.name + " xs)")
                           .str();
  else
    hint = suggestUsage(state.draft, call);
  state.reporter.error(call.loc,
                       describeCallee(state.draft, call) + " takes " +
                           Twine(arity) +
                           (arity == 1 ? " argument" : " arguments") +
                           ", but is given " + Twine(given),
                       {hint});
  return false;
}

static std::string suggestInsteadOfApplying(ArrayType type) {
  if (!type.isScalar())
    return "to take an item of an array, write (at xs i)";
  if (asQuantified(type.getAtom(), Quantifier::Sigma))
    return suggestUnboxing(type.getAtom());
  if (isa<RecordType>(type.getAtom()))
    return "to take a field of a record, write (field r name)";
  return "parentheses apply their first item, as in (+ 1 2); a vector is "
         "written [1 2]";
}

/// Whether `function` is the result of a call, or a definition of one.
static bool isComputed(ElaborationState &state, Value function) {
  auto use = state.draft.uses.find(function.getDefiningOp());
  if (use == state.draft.uses.end())
    return isa_and_present<ApplyOp>(function.getDefiningOp());
  Instance &instance = *use->second.instance;
  return instance.isWholeDefinition &&
         isa<UnknownType>(instance.source.getType()) &&
         getYielded(instance.source.getBody()).getDefiningOp<ApplyOp>();
}

Value inference::applyValue(ElaborationState &state, Value function,
                            Call &call) {
  Unifier &unifier = state.unifier;
  bool hasOneType = isComputed(state, function);
  function = state.builder.instantiateFully(function, call.loc);
  Type atom = unifier.typeOf(function).getAtom();
  if (unifier.getPossible(atom) == atoms::anything) {
    // Nothing says what its cells are, so it is taken not to lift.
    state.reporter.noteGuess();
    SmallVector<ArrayType> cells;
    while (cells.size() < call.arguments.size())
      cells.push_back(makeCell(state, FnOp::wholeArray));
    unifier.unify(
        atom,
        FnType::get(state.context, cells, makeCell(state, FnOp::wholeArray)),
        call.loc);
    atom = unifier.resolve(atom);
  }
  auto type = dyn_cast<FnType>(atom);
  if (!type)
    return state.reporter.error(
        call.loc,
        (call.name.empty() ? "this" : call.name) + " has type " +
            unifier.show(unifier.typeOf(function)) +
            ", so it cannot be applied",
        {suggestInsteadOfApplying(unifier.typeOf(function))});
  if (!checkArity(state, call, type.getParameters().size()))
    return nullptr;
  auto explain = [&] {
    return "a function that a call returns has one type for all its uses; "
           "this one has " +
           unifier.show(ArrayType::get(type));
  };
  llvm::SaveAndRestore outerCall(state.reporter.openCall);
  if (hasOneType && !state.reporter.isInLibrary(call.loc))
    state.reporter.openCall = {call.loc, explain};
  if (!matchArguments(state, call, type.getParameters()))
    return nullptr;
  state.reporter.openCall = outerCall.get();
  return finishCall(state, function, call);
}

/// Whether `entity` is a function, and not an array of them.
static bool isOneFunction(ElaborationState &state, Entity entity) {
  if (entity.value)
    return state.unifier.typeOf(entity.value).isScalar() &&
           getRanks(state, entity);
  return entity.is(Pending::Lambda) || entity.is(Pending::Builtin);
}

static bool matchArgument(ElaborationState &state, Call &call,
                          unsigned position, ArrayType cell, bool isWhole) {
  Unifier &unifier = state.unifier;
  Location loc = call.loc;
  Entity argument = call.arguments[position];
  Type atom = unifier.resolve(cell.getAtom());
  auto wanted = dyn_cast<FnType>(atom);
  // A primitive lifts a function argument over the cells that it passes.
  bool mayLift = call.primitive && isa<FnType>(cell.getAtom());
  // These two pass the item and the state in opposite orders.
  auto explain = [&] {
    return explainStep(state.draft, call.primitive->id, wanted);
  };
  llvm::SaveAndRestore outerCall(state.reporter.openCall);
  if (mayLift && !state.reporter.isInLibrary(loc) &&
      llvm::is_contained({PrimitiveId::Fold, PrimitiveId::Scan},
                         call.primitive->id))
    state.reporter.openCall = {loc, explain};
  if (mayLift && argument.is(Pending::Postponed) &&
      !(argument = force(state, argument, atom, loc)))
    return false;
  mayLift = mayLift && isOneFunction(state, argument);
  Value value = mayLift ? adapt(state, argument, wanted, /*mayLift=*/true, loc)
                        : force(state, argument, atom, loc);
  if (value)
    value = coerce(state, value, atom, loc, [&](ArrayType actual) {
      reportAtoms(state.draft, call, position, actual, atom);
    });
  if (!value)
    return false;
  call.values[position] = value;

  Shape shape = unifier.typeOf(value).getShape(),
        suffix = unifier.resolve(cell.getShape());
  Shape &frame = call.frames[position];
  if (!isWhole && hasOpenRank(shape.takeBack(suffix.size())))
    frame = unifier.makeShape();
  else if (!isWhole)
    frame = shape.dropBack(std::min(suffix.size(), shape.size()));
  if (unifier.equate(shape, frame + suffix, loc))
    return suffix.empty() ||
           state.rows.settleRank(isWhole ? shape : frame, /*isFrame=*/!isWhole);
  reportCell(state.draft, call, position, suffix, isWhole);
  return false;
}

bool inference::matchArguments(ElaborationState &state, Call &call,
                               ArrayRef<ArrayType> cells,
                               llvm::function_ref<void()> beforeFunctions) {
  SmallVector<unsigned, 3> data, functions;
  SmallVector<bool, 3> isWhole(cells.size());
  for (auto [position, cell] : llvm::enumerate(cells)) {
    if (!cell)
      continue;
    isWhole[position] = hasOpenRank(state.unifier.resolve(cell.getShape()));
    (isa<FnType>(cell.getAtom()) ? functions : data).push_back(position);
  }
  auto match = [&](unsigned position) {
    return matchArgument(state, call, position, cells[position],
                         isWhole[position]);
  };
  if (!llvm::all_of(data, match))
    return false;
  if (beforeFunctions)
    beforeFunctions();
  return llvm::all_of(functions, match);
}

static std::optional<Shape> joinFrames(ElaborationState &state,
                                       const Shape &left, const Shape &right,
                                       Location loc) {
  Unifier &unifier = state.unifier;
  if (left.startsWith(right))
    return left;
  if (right.startsWith(left))
    return right;
  const Shape &shorter = left.size() <= right.size() ? left : right;
  const Shape &longer = &shorter == &left ? right : left;
  if (!hasOpenRank(shorter) && !hasOpenRank(longer.takeFront(shorter.size()))) {
    bool agree = unifier.equate(shorter, longer.takeFront(shorter.size()), loc);
    return agree ? std::optional(longer) : std::nullopt;
  }
  if (unifier.getRows().closeAnchored(left + right))
    return joinFrames(state, unifier.resolve(left), unifier.resolve(right),
                      loc);
  // Either could be the longer. Equal frames are the likeliest, so go first.
  state.reporter.noteGuess();
  if (unifier.equate(left, right, loc) ||
      unifier.equate(left, right + unifier.makeShape(), loc))
    return left;
  if (unifier.equate(left + unifier.makeShape(), right, loc))
    return right;
  return std::nullopt;
}

Value inference::finishCall(ElaborationState &state, Value function,
                            Call &call) {
  Unifier &unifier = state.unifier;
  ArrayType functions = unifier.typeOf(function);
  Shape principal = functions.getShape();
  int leader = Call::functionPosition;
  SmallVector<Value> arguments;
  for (auto [position, value] : llvm::enumerate(call.values)) {
    if (!value)
      continue;
    arguments.push_back(value);
    Shape frame = unifier.resolve(call.frames[position]);
    principal = unifier.resolve(principal);
    std::optional<Shape> joined = joinFrames(state, principal, frame, call.loc);
    if (!joined) {
      reportFrames(state.draft, call, leader, principal, position, frame);
      return nullptr;
    }
    if (joined->size() > principal.size())
      leader = position;
    principal = *joined;
  }
  ArrayType result = cast<FnType>(functions.getAtom()).getResult();
  return ApplyOp::create(state.builder, call.loc, result.inFrame(principal),
                         function, arguments);
}
