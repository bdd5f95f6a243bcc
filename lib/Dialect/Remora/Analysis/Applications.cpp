//===- Applications.cpp - Cells, frames and their agreement ---------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value Elaborator::elaborateApply(ApplyOp op, Scope &scope, Type hint) {
  Entity function = lookUp(op.getFunction(), scope);
  Call call{op.getLoc(), getName(function), {}, hint};
  for (Value argument : op.getArguments())
    call.arguments.push_back(lookUp(argument, scope));
  return apply(function, call);
}

Value Elaborator::apply(Entity function, Call &call) {
  call.values.resize(call.arguments.size());
  call.frames.resize(call.arguments.size());
  if (hasOrdinals)
    if (std::optional<Value> result = applyTransfinite(function, call))
      return *result;
  if (function.is(Pending::Lambda))
    return applyLambda(*function.pending, call);
  if (function.is(Pending::Builtin))
    return applyBuiltin(*function.pending, call);
  if (function.is(Pending::Functions))
    return applyFunctions(*function.pending, call);
  Value value = force(function, nullptr, call.loc);
  return value ? applyValue(value, call) : nullptr;
}

bool Elaborator::checkArity(const Call &call, size_t arity) {
  size_t given = call.arguments.size();
  if (given == arity)
    return true;
  std::string hint;
  if (call.primitive && call.primitive->id == PrimitiveId::Subtract &&
      given == 1)
    hint = "to negate a number, write (neg x)";
  else if (call.primitive && call.primitive->isScalar() && arity == 2)
    hint = given > 2 ? ("nest the calls, as in (" + call.name + " a (" +
                        call.name + " b c))")
                           .str()
                     : ("to combine the items of an array, write (reduce " +
                        call.name + " xs)")
                           .str();
  else
    hint = suggestUsage(call);
  reporter.error(call.loc,
                 describeCallee(call) + " takes " + Twine(arity) +
                     (arity == 1 ? " argument" : " arguments") +
                     ", but is given " + Twine(given),
                 {hint});
  return false;
}

/// The rank of the array that a pending function is.
static int64_t getPendingRank(Operation *op) {
  auto frame = dyn_cast_if_present<FrameOp>(op);
  if (!frame)
    return 0;
  return frame.getShape().size() +
         getPendingRank(frame.getCells()[0].getDefiningOp());
}

Value Elaborator::applyLambda(Pending &lambda, Call &call) {
  auto op = cast<FnOp>(lambda.op);
  if (!checkArity(call, op.getBody().getNumArguments()))
    return nullptr;
  // A function that has no type yet is passed as it is, so that the callee can
  // use it at any types. The instance then has no parameter for it.
  SmallVector<ArrayType> cells = makeCells(op, openScope(lambda.scope));
  SmallVector<Pending *> statics(cells.size());
  for (auto [position, argument] : llvm::enumerate(call.arguments)) {
    int64_t rank = (*op.getRanks())[position];
    if (argument.isPendingFunction() &&
        isa<UnknownType>(op.getBody().getArgument(position).getType()) &&
        (rank == FnOp::wholeArray ||
         rank == getPendingRank(argument.pending->op))) {
      statics[position] = shareAsArgument(*argument.pending);
      cells[position] = nullptr;
    }
  }
  if (!matchArguments(call, cells))
    return nullptr;
  Value function = useLambda(lambda, cells, statics, call.resultHint, call.loc);
  return function ? finishCall(function, call) : nullptr;
}

Value Elaborator::applyFunctions(Pending &functions, Call &call) {
  Ranks ranks = *getRanks(&functions);
  if (!checkArity(call, ranks.size()))
    return nullptr;
  auto cells =
      llvm::map_to_vector(ranks, [&](int64_t rank) { return makeCell(rank); });
  if (!matchArguments(call, cells))
    return nullptr;
  Value function =
      force(&functions, FnType::get(context, cells, makeCell(FnOp::wholeArray)),
            call.loc);
  return function ? finishCall(function, call) : nullptr;
}

static std::string suggestInsteadOfApplying(ArrayType type) {
  if (!type.isScalar())
    return "to take an item of an array, write (index xs i)";
  if (asQuantified(type.getAtom(), Quantifier::Sigma))
    return suggestUnboxing(type.getAtom());
  if (isa<RecordType>(type.getAtom()))
    return "to take a field of a record, write (field r name)";
  return "parentheses apply their first item, as in (+ 1 2); a vector is "
         "written [1 2]";
}

Value Elaborator::applyValue(Value function, Call &call) {
  function = instantiateFully(function, call.loc);
  Type atom = typeOf(function).getAtom();
  if (unifier.getPossible(atom) == atoms::anything) {
    // Nothing says what its cells are, so it is taken not to lift.
    reporter.noteGuess();
    SmallVector<ArrayType> cells;
    while (cells.size() < call.arguments.size())
      cells.push_back(makeCell(FnOp::wholeArray));
    unifier.unify(atom, FnType::get(context, cells, makeCell(FnOp::wholeArray)),
                  call.loc);
    atom = unifier.resolve(atom);
  }
  auto type = dyn_cast<FnType>(atom);
  if (!type)
    return reporter.error(call.loc,
                          (call.name.empty() ? "this" : call.name) +
                              " has type " + unifier.show(typeOf(function)) +
                              ", so it cannot be applied",
                          {suggestInsteadOfApplying(typeOf(function))});
  if (!checkArity(call, type.getParameters().size()) ||
      !matchArguments(call, type.getParameters()))
    return nullptr;
  return finishCall(function, call);
}

/// A null cell is a parameter that takes no value. Data goes first, because it
/// tells the types at which the function arguments are needed.
bool Elaborator::matchArguments(Call &call, ArrayRef<ArrayType> cells,
                                llvm::function_ref<void()> beforeFunctions) {
  SmallVector<unsigned, 3> data, functions;
  SmallVector<bool, 3> isWhole(cells.size());
  for (auto [position, cell] : llvm::enumerate(cells)) {
    if (!cell)
      continue;
    isWhole[position] = hasOpenRank(unifier.resolve(cell.getShape()));
    (isa<FnType>(cell.getAtom()) ? functions : data).push_back(position);
  }
  auto match = [&](unsigned position) {
    return matchArgument(call, position, cells[position], isWhole[position]);
  };
  if (!llvm::all_of(data, match))
    return false;
  if (beforeFunctions)
    beforeFunctions();
  return llvm::all_of(functions, match);
}

bool Elaborator::matchArgument(Call &call, unsigned position, ArrayType cell,
                               bool isWhole) {
  Location loc = call.loc;
  Entity argument = call.arguments[position];
  Type atom = unifier.resolve(cell.getAtom());
  auto wanted = dyn_cast<FnType>(atom);
  // A primitive lifts a function argument over the cells that it passes.
  bool mayLift = call.primitive && isa<FnType>(cell.getAtom());
  // These two pass the item and the state in opposite orders.
  auto explain = [&] { return explainStep(call.primitive->id, wanted); };
  llvm::SaveAndRestore outerLoop(reporter.loop);
  if (mayLift && !reporter.isInLibrary(loc) &&
      llvm::is_contained({PrimitiveId::Fold, PrimitiveId::Scan},
                         call.primitive->id))
    reporter.loop = {loc, explain};
  if (mayLift && argument.is(Pending::Postponed) &&
      !(argument = force(argument, atom, loc)))
    return false;
  mayLift = mayLift && (argument.value ? typeOf(argument.value).isScalar() &&
                                             getRanks(argument)
                                       : argument.is(Pending::Lambda) ||
                                             argument.is(Pending::Builtin));
  Value value = mayLift ? adapt(argument, wanted, /*mayLift=*/true, loc)
                        : force(argument, atom, loc);
  if (value)
    value = coerce(value, atom, loc, [&](ArrayType actual) {
      reportAtoms(call, position, actual, atom);
    });
  if (!value)
    return false;
  call.values[position] = value;

  Shape shape = typeOf(value).getShape(),
        suffix = unifier.resolve(cell.getShape());
  Shape &frame = call.frames[position];
  if (!isWhole && hasOpenRank(shape.takeBack(suffix.size())))
    frame = unifier.makeShape();
  else if (!isWhole)
    frame = shape.dropBack(std::min(suffix.size(), shape.size()));
  if (unifier.equate(shape, frame + suffix, loc))
    return suffix.empty() ||
           settleRank(isWhole ? shape : frame, /*isFrame=*/!isWhole);
  reportCell(call, position, suffix, isWhole);
  return false;
}

std::optional<Shape> Elaborator::joinFrames(const Shape &left,
                                            const Shape &right, Location loc) {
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
  if (rows.closeAnchored(left + right))
    return joinFrames(unifier.resolve(left), unifier.resolve(right), loc);
  // Either could be the longer. Equal frames are the likeliest, so go first.
  reporter.noteGuess();
  if (unifier.equate(left, right, loc) ||
      unifier.equate(left, right + unifier.makeShape(), loc))
    return left;
  if (unifier.equate(left + unifier.makeShape(), right, loc))
    return right;
  return std::nullopt;
}

Value Elaborator::finishCall(Value function, Call &call) {
  ArrayType functions = typeOf(function);
  Shape principal = functions.getShape();
  int leader = -1;
  SmallVector<Value> arguments;
  for (auto [position, value] : llvm::enumerate(call.values)) {
    if (!value)
      continue;
    arguments.push_back(value);
    Shape frame = unifier.resolve(call.frames[position]);
    principal = unifier.resolve(principal);
    std::optional<Shape> joined = joinFrames(principal, frame, call.loc);
    if (!joined) {
      reportFrames(call, leader, principal, position, frame);
      return nullptr;
    }
    if (joined->size() > principal.size())
      leader = position;
    principal = *joined;
  }
  ArrayType result = cast<FnType>(functions.getAtom()).getResult();
  return ApplyOp::create(builder, call.loc, result.inFrame(principal), function,
                         arguments);
}
