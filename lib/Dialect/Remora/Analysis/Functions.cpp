//===- Functions.cpp - Functions as values --------------------------------===//

#include "Functions.h"
#include "Applications.h"
#include "Builtins.h"
#include "Data.h"
#include "Expressions.h"
#include "Messages.h"
#include "Polymorphism.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

ArrayType inference::makeCell(ElaborationState &state, int64_t rank) {
  Unifier &unifier = state.unifier;
  return ArrayType::get(unifier.makeAtom(), rank == FnOp::wholeArray
                                                ? unifier.makeShape()
                                                : unifier.makeDims(rank));
}

SmallVector<ArrayType> inference::makeCells(ElaborationState &state, FnOp op,
                                            Scope &scope) {
  for (Variable binder : getBinders(op.getBindsAttr()))
    scope.variables.emplace_back(binder,
                                 state.unifier.makeUnknown(binder.getSort()));
  SmallVector<ArrayType> cells;
  for (BlockArgument parameter : op.getBody().getArguments()) {
    auto written = dyn_cast<ArrayType>(parameter.getType());
    if (written)
      written = cast<ArrayType>(std::get<Type>(
          state.rows.fillHoles(scope.translate(written), parameter.getLoc())));
    cells.push_back(
        written ? written
                : makeCell(state, (*op.getRanks())[parameter.getArgNumber()]));
  }
  return cells;
}

Value inference::elaborateFunction(ElaborationState &state, FnOp op,
                                   Scope &outer, ArrayRef<ArrayType> cells,
                                   ArrayRef<Pending *> statics,
                                   Type resultHint) {
  Unifier &unifier = state.unifier;
  Scope &scope = state.scopes.open(&outer);
  if (op.getBinds())
    for (auto [written, cell] : llvm::zip(makeCells(state, op, scope), cells))
      if (cell && !unifier.unify(written, cell, op.getLoc()))
        return state.reporter.error(
            op.getLoc(), "a parameter of type " + unifier.show(written) +
                             " cannot take " + unifier.show(cell));

  SmallVector<ArrayType> parameters;
  SmallVector<Attribute> names;
  for (auto [position, cell] : llvm::enumerate(cells)) {
    if (cell)
      parameters.push_back(cell);
    if (cell && op.getNames())
      names.push_back((*op.getNames())[position]);
  }
  auto inBinder = state.reporter.enterBinder(op);
  Value function = state.builder.buildFunction(
      parameters, op.getLoc(), [&](ValueRange values) {
        auto next = values.begin();
        for (auto [position, parameter] :
             llvm::enumerate(op.getBody().getArguments()))
          scope.values[parameter] =
              cells[position] ? Entity(*next++) : statics[position];
        return force(state, elaborateBlock(state, op.getBody().front(), scope),
                     resultHint, op.getLoc());
      });

  if (function && op.getNames())
    function.getDefiningOp<FnOp>().setNamesAttr(
        state.builder.getArrayAttr(names));
  return function;
}

static int64_t getCellRank(ArrayType cell) {
  return cell.getShape().hasKnownRank() ? int64_t(cell.getShape().size())
                                        : FnOp::wholeArray;
}

std::optional<Ranks> inference::getRanks(ElaborationState &state,
                                         Entity function) {
  Type atom;
  if (function.value) {
    atom = state.unifier.typeOf(function.value).getAtom();
    while (isPolymorphic(atom))
      atom = cast<QuantifiedType>(atom).getBody().getAtom();
  } else if (function.is(Pending::Builtin)) {
    // Only the explicit indices matter here: they make cells definite.
    const Primitive &primitive =
        cast<PrimitiveOp>(function.pending->op).getPrimitive();
    std::vector<Term> terms;
    for (Variable variable : primitive.getVariables())
      terms.push_back(getTerm(state.context, variable));
    llvm::copy(function.pending->indices,
               llvm::find_if(terms, [](const Term &term) {
                 return isIndexSort(getSort(term));
               }));
    atom = primitive.instantiate(state.context, terms);
  } else if (function.is(Pending::Functions)) {
    std::optional<Ranks> common;
    for (Value cell : function.pending->op->getOperands()) {
      std::optional<Ranks> ranks =
          getRanks(state, state.scopes.lookUp(cell, *function.pending->scope));
      if (!common || llvm::is_contained(*common, FnOp::wholeArray))
        common = ranks;
    }
    return common;
  } else if (auto op = dyn_cast<FnOp>(function.pending->op)) {
    Ranks ranks;
    for (BlockArgument parameter : op.getBody().getArguments()) {
      auto written = dyn_cast<ArrayType>(parameter.getType());
      ranks.push_back(written ? getCellRank(written)
                              : (*op.getRanks())[parameter.getArgNumber()]);
    }
    return ranks;
  }
  auto type = dyn_cast_if_present<FnType>(atom);
  if (!type)
    return std::nullopt;
  return Ranks(llvm::map_range(type.getParameters(), getCellRank));
}

StringRef inference::getName(ElaborationState &state, Entity function) {
  if (function.value) {
    Operation *op = function.value.getDefiningOp();
    if (isa_and_present<TypeAppOp, IndexAppOp>(op))
      return getName(state, op->getOperand(0));
    auto use = state.draft.uses.find(op);
    return use == state.draft.uses.end() ? StringRef()
                                         : use->second.instance->name;
  }
  Operation *op = function.pending->op;
  if (auto named = dyn_cast<NameLoc>(op->getLoc()))
    return named.getName();
  if (auto primitive = dyn_cast<PrimitiveOp>(op))
    return primitive.getName();
  auto def = dyn_cast<DefOp>(op->getParentOp());
  return def && getYielded(def.getBody()) == op->getResult(0)
             ? def.getDisplayName()
             : "";
}

Value inference::forceFunction(ElaborationState &state, Pending &function,
                               Type hint, Location loc) {
  if (function.kind == Pending::Functions)
    return elaborateFrame(state, cast<FrameOp>(function.op), *function.scope,
                          hint);
  if (hint && isPolymorphic(hint))
    return generalize(state, &function, cast<QuantifiedType>(hint), loc,
                      [&](ArrayType actual) {
                        reportMismatch(state.draft, loc, "this function",
                                       actual, "it is needed at",
                                       ArrayType::get(hint));
                      });
  if (auto type = dyn_cast_if_present<FnType>(hint))
    return adapt(state, &function, type, /*mayLift=*/false, loc);
  if (function.kind == Pending::Builtin)
    return buildBuiltin(state, function,
                        cast<PrimitiveOp>(function.op).getPrimitive(), loc);
  return state.lambdas.use(function,
                           makeCells(state, cast<FnOp>(function.op),
                                     state.scopes.open(function.scope)),
                           {}, nullptr, loc);
}

static Value removeWrapper(ElaborationState &state, FnOp wrapper) {
  Block &body = wrapper.getBody().front();
  auto call = getYielded(wrapper.getBody()).getDefiningOp<ApplyOp>();
  if (!call || !llvm::equal(call.getArguments(), body.getArguments()) ||
      state.unifier.typeOf(call.getFunction()) != state.unifier.typeOf(wrapper))
    return wrapper;
  Value function = call.getFunction();
  wrapper->getBlock()->getOperations().splice(
      wrapper->getIterator(), body.getOperations(), body.begin(),
      call->getIterator());
  wrapper.erase();
  return function;
}

Value inference::adapt(ElaborationState &state, Entity function, FnType type,
                       bool mayLift, Location loc) {
  Unifier &unifier = state.unifier;
  StringRef name = getName(state, function);
  std::string subject = name.empty() ? "this function" : name.str();
  ArrayRef<ArrayType> parameters = type.getParameters();
  std::optional<Ranks> ranks = getRanks(state, function);
  if (ranks && ranks->size() == parameters.size()) {
    for (auto [position, rank] : llvm::enumerate(*ranks)) {
      Shape shape = unifier.resolve(parameters[position].getShape());
      if (rank == FnOp::wholeArray || (mayLift && !hasOpenRank(shape)) ||
          unifier.equate(shape, unifier.makeDims(rank), loc))
        continue;
      return state.reporter.error(
          loc,
          subject + " takes cells of rank " + Twine(rank) + " as argument " +
              Twine(position + 1) + ", but is needed here for cells of shape " +
              unifier.show(shape),
          {"give it other cell ranks with ~(RANK ...), or "
           "all for the whole array"});
    }
  }

  Value wrapper = state.builder.buildFunction(
      parameters, loc, [&](ValueRange arguments) -> Value {
        Call call{loc, name, llvm::to_vector_of<Entity, 3>(arguments),
                  unifier.resolve(type.getResult().getAtom())};
        Value result = apply(state, function, call);
        if (!result)
          return nullptr;
        return check(
            state, result, type.getResult(), loc, [&](ArrayType actual) {
              reportMismatch(state.draft, loc, "the result of " + subject,
                             actual, "here it must return", type.getResult());
            });
      });
  return wrapper ? removeWrapper(state, wrapper.getDefiningOp<FnOp>())
                 : nullptr;
}
