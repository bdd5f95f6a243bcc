//===- Functions.cpp - Functions as values --------------------------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Value Elaborator::buildFunction(ArrayRef<ArrayType> parameters, Location loc,
                                llvm::function_ref<Value(ValueRange)> body) {
  auto op = FnOp::create(builder, loc, placeholder, nullptr, nullptr, nullptr);
  Value result = fillRegion(op.getBody(), parameters, [&](Block &block) {
    return body(block.getArguments());
  });
  if (!result)
    return nullptr;
  op.getResult().setType(
      ArrayType::get(FnType::get(context, parameters, getArrayType(result))));
  return op;
}

ArrayType Elaborator::makeCell(int64_t rank) {
  return ArrayType::get(unifier.makeAtom(), rank == FnOp::wholeArray
                                                ? unifier.makeShape()
                                                : unifier.makeDims(rank));
}

/// Also binds, in `scope`, the variables that each use of `op` chooses.
SmallVector<ArrayType> Elaborator::makeCells(FnOp op, Scope &scope) {
  for (Variable binder : getBinders(op.getBindsAttr()))
    scope.variables.emplace_back(binder, unifier.makeUnknown(binder.getSort()));
  SmallVector<ArrayType> cells;
  for (BlockArgument parameter : op.getBody().getArguments()) {
    auto written = dyn_cast<ArrayType>(parameter.getType());
    if (written)
      written = cast<ArrayType>(std::get<Type>(
          fillHoles(translate(written, scope), parameter.getLoc())));
    cells.push_back(written
                        ? written
                        : makeCell((*op.getRanks())[parameter.getArgNumber()]));
  }
  return cells;
}

Value Elaborator::elaborateFunction(FnOp op, Scope &outer,
                                    ArrayRef<ArrayType> cells,
                                    ArrayRef<Pending *> statics,
                                    Type resultHint) {
  Scope &scope = openScope(&outer);
  if (op.getBinds())
    for (auto [written, cell] : llvm::zip(makeCells(op, scope), cells))
      if (cell && !unifier.unify(written, cell, op.getLoc()))
        return reporter.error(op.getLoc(),
                              "a parameter of type " + unifier.show(written) +
                                  " cannot take " + unifier.show(cell));

  SmallVector<ArrayType> parameters;
  SmallVector<Attribute> names;
  for (auto [position, cell] : llvm::enumerate(cells)) {
    if (cell)
      parameters.push_back(cell);
    if (cell && op.getNames())
      names.push_back((*op.getNames())[position]);
  }
  openBinders.push_back(op);
  Value function =
      buildFunction(parameters, op.getLoc(), [&](ValueRange values) {
        auto next = values.begin();
        for (auto [position, parameter] :
             llvm::enumerate(op.getBody().getArguments()))
          scope.values[parameter] =
              cells[position] ? Entity(*next++) : statics[position];
        return force(elaborateBlock(op.getBody().front(), scope), resultHint,
                     op.getLoc());
      });
  openBinders.pop_back();
  if (function && op.getNames())
    function.getDefiningOp<FnOp>().setNamesAttr(builder.getArrayAttr(names));
  return function;
}

static int64_t getCellRank(ArrayType cell) {
  return cell.getShape().hasKnownRank() ? int64_t(cell.getShape().size())
                                        : FnOp::wholeArray;
}

std::optional<Ranks> Elaborator::getRanks(Entity function) {
  Type atom;
  if (function.value) {
    atom = typeOf(function.value).getAtom();
    while (isPolymorphic(atom))
      atom = cast<QuantifiedType>(atom).getBody().getAtom();
  } else if (function.is(Pending::Builtin)) {
    // Only the explicit indices matter here: they make cells definite.
    const Primitive &primitive =
        cast<PrimitiveOp>(function.pending->op).getPrimitive();
    std::vector<Term> terms;
    for (Variable variable : primitive.getVariables())
      terms.push_back(getTerm(context, variable));
    llvm::copy(function.pending->indices,
               llvm::find_if(terms, [](const Term &term) {
                 return getSort(term) <= Sort::Shape;
               }));
    atom = primitive.instantiate(context, terms);
  } else if (function.is(Pending::Functions)) {
    std::optional<Ranks> common;
    for (Value cell : function.pending->op->getOperands()) {
      std::optional<Ranks> ranks =
          getRanks(lookUp(cell, *function.pending->scope));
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

StringRef Elaborator::getName(Entity function) {
  if (function.value) {
    Operation *op = function.value.getDefiningOp();
    if (isa_and_present<TypeAppOp, IndexAppOp>(op))
      return getName(op->getOperand(0));
    auto use = draft.uses.find(op);
    return use == draft.uses.end() ? StringRef() : use->second.instance->name;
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

Value Elaborator::forceFunction(Pending &function, Type hint, Location loc) {
  if (function.kind == Pending::Functions)
    return elaborateFrame(cast<FrameOp>(function.op), *function.scope, hint);
  if (hint && isPolymorphic(hint))
    return generalize(&function, cast<QuantifiedType>(hint), loc,
                      [&](ArrayType actual) {
                        reportMismatch(loc, "this function", actual,
                                       "it is needed at", ArrayType::get(hint));
                      });
  if (auto type = dyn_cast_if_present<FnType>(hint))
    return adapt(&function, type, /*mayLift=*/false, loc);
  if (function.kind == Pending::Builtin)
    return buildBuiltin(function, cast<PrimitiveOp>(function.op).getPrimitive(),
                        loc);
  return useLambda(
      function, makeCells(cast<FnOp>(function.op), openScope(function.scope)),
      {}, nullptr, loc);
}

Value Elaborator::adapt(Entity function, FnType type, bool mayLift,
                        Location loc) {
  StringRef name = getName(function);
  std::string subject = name.empty() ? "this function" : name.str();
  ArrayRef<ArrayType> parameters = type.getParameters();
  std::optional<Ranks> ranks = getRanks(function);
  if (ranks && ranks->size() == parameters.size()) {
    for (auto [position, rank] : llvm::enumerate(*ranks)) {
      Shape shape = unifier.resolve(parameters[position].getShape());
      if (rank == FnOp::wholeArray || (mayLift && !hasOpenRank(shape)) ||
          unifier.equate(shape, unifier.makeDims(rank), loc))
        continue;
      return reporter.error(loc,
                            subject + " takes cells of rank " + Twine(rank) +
                                " as argument " + Twine(position + 1) +
                                ", but is needed here for cells of shape " +
                                unifier.show(shape),
                            {"give it other cell ranks with ~(RANK ...), or "
                             "all for the whole array"});
    }
  }

  Value wrapper =
      buildFunction(parameters, loc, [&](ValueRange arguments) -> Value {
        Call call{loc, name, llvm::to_vector_of<Entity, 3>(arguments),
                  unifier.resolve(type.getResult().getAtom())};
        Value result = apply(function, call);
        if (!result)
          return nullptr;
        return check(result, type.getResult(), loc, [&](ArrayType actual) {
          reportMismatch(loc, "the result of " + subject, actual,
                         "here it must return", type.getResult());
        });
      });
  return wrapper ? removeWrapper(wrapper.getDefiningOp<FnOp>()) : nullptr;
}

Value Elaborator::removeWrapper(FnOp wrapper) {
  Block &body = wrapper.getBody().front();
  auto call = getYielded(wrapper.getBody()).getDefiningOp<ApplyOp>();
  if (!call || !llvm::equal(call.getArguments(), body.getArguments()) ||
      typeOf(call.getFunction()) != typeOf(wrapper))
    return wrapper;
  Value function = call.getFunction();
  wrapper->getBlock()->getOperations().splice(
      wrapper->getIterator(), body.getOperations(), body.begin(),
      call->getIterator());
  wrapper.erase();
  return function;
}
