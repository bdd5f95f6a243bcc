//===- Expressions.cpp - Scopes, blocks and pending values ----------------===//

#include "Elaborator.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

bool inference::containsType(Type type,
                             llvm::function_ref<bool(Type)> predicate) {
  auto contains = [&](Type inner) { return containsType(inner, predicate); };
  if (predicate(type))
    return true;
  if (auto array = dyn_cast<ArrayType>(type))
    return contains(array.getAtom());
  if (auto function = dyn_cast<FnType>(type))
    return llvm::any_of(function.getParameters(), contains) ||
           contains(function.getResult());
  if (auto record = dyn_cast<RecordType>(type))
    return llvm::any_of(record.getFields(), contains);
  auto quantified = dyn_cast<QuantifiedType>(type);
  return quantified && contains(quantified.getBody());
}

static constexpr int64_t maxTypeParts = 20000;

/// Adds the parts of `type` to `parts`, and stops as soon as a limit is passed.
static bool isTooLarge(ArrayType type, int64_t &parts, unsigned depth) {
  auto check = [&](ArrayType inner) {
    return isTooLarge(inner, parts, depth + 1);
  };
  if (++parts > maxTypeParts || depth > syntax::maxNesting)
    return true;
  if (auto function = dyn_cast<FnType>(type.getAtom()))
    return llvm::any_of(function.getParameters(), check) ||
           check(function.getResult());
  if (auto record = dyn_cast<RecordType>(type.getAtom()))
    return llvm::any_of(record.getFields(), check);
  auto quantified = dyn_cast<QuantifiedType>(type.getAtom());
  return quantified && check(quantified.getBody());
}

Scope &Elaborator::openScope(Scope *parent) {
  scopes.emplace_back().parent = parent;
  return scopes.back();
}

Entity Elaborator::lookUp(Value value, Scope &scope) {
  for (Scope *outer = &scope; outer; outer = outer->parent)
    if (auto found = outer->values.find(value); found != outer->values.end())
      return found->second;
  return reporter.error(
      value.getLoc(),
      "inference needs each value to be defined above its uses");
}

Term Elaborator::translate(const Term &term, Scope &scope) {
  return substituteTerm(term, [&](Variable variable) -> std::optional<Term> {
    for (Scope *outer = &scope; outer; outer = outer->parent)
      for (auto &[binder, meaning] : outer->variables)
        if (binder == getBinder(variable))
          return meaning;
    return std::nullopt;
  });
}

ArrayType Elaborator::translate(ArrayType type, Scope &scope) {
  return cast<ArrayType>(std::get<Type>(translate(Term(type), scope)));
}

SmallVector<Variable> Elaborator::bindUniversals(ArrayAttr names,
                                                 Scope &scope) {
  SmallVector<Variable> universals;
  for (Variable binder : getBinders(names)) {
    universals.push_back(unifier.makeUniversal(binder.getName()));
    scope.variables.emplace_back(binder, getTerm(context, universals.back()));
  }
  return universals;
}

ArrayType Elaborator::typeOf(Value value) {
  return unifier.resolve(getArrayType(value));
}

Pending *Elaborator::makePending(Pending::Kind kind, Operation *op,
                                 Scope &scope) {
  Pending &pending = pendings.emplace_back(Pending{kind, op, &scope});
  Entity entity = &pending;
  if (entity.isPendingFunction() && builder.getInsertionBlock()) {
    Anchor *anchor = &anchors.emplace_back(Anchor{unifier.tick()});
    auto marker = UnrealizedConversionCastOp::create(builder, op->getLoc(),
                                                     TypeRange(), ValueRange());
    pending.anchor = draft.anchors[marker] = anchor;
  }
  return &pending;
}

/// The one user of `op`, if that is in its block.
static Operation *getNearbyUser(Operation *op) {
  Operation *user = op->hasOneUse() ? *op->user_begin() : nullptr;
  return user && user->getBlock() == op->getBlock() ? user : nullptr;
}

Entity Elaborator::findPendingForm(Operation *op, Scope &scope) {
  if (isa<ArrayType>(op->getResult(0).getType()))
    return nullptr;
  Operation *user = getNearbyUser(op);
  if (auto literal = dyn_cast<LiteralOp>(op))
    return literal.getShape().empty() ? makePending(Pending::Number, op, scope)
                                      : nullptr;
  if (auto primitive = dyn_cast<PrimitiveOp>(op)) {
    Pending *builtin = makePending(Pending::Builtin, op, scope);
    for (const Term &index : getTerms(primitive.getTerms()))
      builtin->indices.push_back(
          fillHoles(translate(index, scope), op->getLoc()));
    return builtin;
  }
  if (isa<FnOp>(op) && llvm::any_of(op->getRegion(0).getArgumentTypes(),
                                    llvm::IsaPred<UnknownType>)) {
    Pending *lambda = makePending(Pending::Lambda, op, scope);
    lambda->isShared = !user || isa<DefOp>(op->getParentOp());
    return lambda;
  }
  if (isa<FrameOp>(op) && op->getNumOperands() &&
      llvm::all_of(op->getOperands(), [&](Value cell) {
        return lookUp(cell, scope).isPendingFunction();
      })) {
    for (Value cell : op->getOperands())
      lookUp(cell, scope).pending->isShared = true;
    return makePending(Pending::Functions, op, scope);
  }
  // An application may read or print, so it waits only if that keeps its place.
  bool mayWait = isa<ApplyOp>(op) ? user == op->getNextNode() &&
                                        isa<YieldOp, AnnotateOp>(user)
                                  : isa<FrameOp, RecordOp, BoxOp, UnboxOp, IfOp,
                                        FnOp, TypeFnOp, IndexFnOp>(op);
  return user && mayWait ? makePending(Pending::Postponed, op, scope) : nullptr;
}

bool Elaborator::elaborateOp(Operation *op, Scope &scope) {
  for (Value operand : op->getOperands())
    if (!lookUp(operand, scope))
      return false;
  if (auto fromTensor = dyn_cast<FromTensorOp>(op))
    return elaborateFromTensor(fromTensor, scope);
  if (auto toTensor = dyn_cast<ToTensorOp>(op))
    return elaborateToTensor(toTensor, scope);
  if (auto emit = dyn_cast<EmitOp>(op))
    return elaborateEmit(emit, scope);
  if (!isa_and_present<RemoraDialect>(op->getDialect()))
    return elaborateForeign(op, scope);
  if (op->getNumResults() != 1 ||
      !isa<ArrayType, UnknownType>(op->getResult(0).getType())) {
    reporter.error(op->getLoc(), "inference cannot take " +
                                     op->getName().getStringRef() + " here");
    return false;
  }

  Entity entity = findPendingForm(op, scope);
  auto written = dyn_cast<ArrayType>(op->getResult(0).getType());
  if (written)
    written = translate(written, scope);
  if (!entity)
    entity = elaborateNow(op, scope, written ? written.getAtom() : nullptr);
  if (entity && written)
    entity = check(entity, written, op->getLoc(), [&](ArrayType actual) {
      reportMismatch(op->getLoc(), "this", actual, "its result is written as",
                     written);
    });
  scope.values[op->getResult(0)] = entity;
  return bool(entity);
}

Entity Elaborator::elaborateBlock(Block &block, Scope &scope) {
  for (Operation &op : block.without_terminator())
    if (!elaborateOp(&op, scope))
      return nullptr;
  return lookUp(block.back().getOperand(0), scope);
}

Entity Elaborator::elaborateNow(Operation *op, Scope &scope, Type hint) {
  Location loc = op->getLoc();
  auto written = dyn_cast<ArrayType>(op->getResult(0).getType());
  Entity entity =
      llvm::TypeSwitch<Operation *, Entity>(op)
          .Case([&](LiteralOp op) { return elaborateLiteral(op); })
          .Case([&](ConstantOp op) -> Value {
            ShapedType tensor = op.getValue().getType();
            Type atom = written ? written.getAtom() : tensor.getElementType();
            return ConstantOp::create(
                builder, loc,
                ArrayType::get(atom, Shape::ofExtents(tensor.getShape())),
                op.getValue());
          })
          .Case([&](DimOp op) -> Value {
            Dim dim = std::get<Dim>(translate(op.getDim().getValue(), scope));
            return DimOp::create(builder, loc,
                                 ArrayType::get(builder.getI64Type()),
                                 DimAttr::get(context, dim));
          })
          .Case([&](PrimitiveOp op) -> Value {
            std::vector<Term> terms = getTerms(op.getTerms());
            for (Term &term : terms)
              term = translate(term, scope);
            return PrimitiveOp::create(builder, loc, translate(written, scope),
                                       op.getPrimitive(), terms);
          })
          .Case([&](RefOp op) {
            return elaborateDefinition(symbols.lookupNearestSymbolFrom<DefOp>(
                                           op, op.getDefinitionAttr()),
                                       loc);
          })
          .Case([&](FnOp op) {
            auto type = dyn_cast_if_present<FnType>(hint);
            return elaborateFunction(op, scope, makeCells(op, scope), {},
                                     type ? type.getResult().getAtom()
                                          : nullptr);
          })
          .Case([&](FrameOp op) { return elaborateFrame(op, scope, hint); })
          .Case([&](RecordOp op) { return elaborateRecord(op, scope, hint); })
          .Case([&](FieldOp op) { return elaborateField(op, scope); })
          .Case([&](BoxOp op) { return elaborateBox(op, scope, hint); })
          .Case([&](UnboxOp op) { return elaborateUnbox(op, scope, hint); })
          .Case([&](IfOp op) { return elaborateIf(op, scope, hint); })
          .Case([&](AnnotateOp op) { return elaborateAnnotation(op, scope); })
          .Case([&](ApplyOp op) { return elaborateApply(op, scope, hint); })
          .Case([&](EinsumOp op) { return elaborateEinsum(op, scope); })
          .Case([&](BroadcastOp op) {
            return elaborateBroadcast(op, scope, hint);
          })
          .Case([&](MarkOp op) { return elaborateMark(op, scope); })
          .Case<TypeFnOp, IndexFnOp>([&](Operation *) {
            return elaborateAbstraction(op, scope, hint);
          })
          .Case<TypeAppOp, IndexAppOp>(
              [&](Operation *) { return elaborateInstantiation(op, scope); })
          .Case([&](InvalidOp) {
            reporter.hasFailed = true;
            return nullptr;
          })
          .Default([&](Operation *) {
            return reporter.error(loc,
                                  op->getName().getStringRef() +
                                      " belongs to a stage after inference");
          });
  if (!entity.value)
    return entity;
  if (rows.hasBounds() && !accept(rows.propagate()))
    return nullptr;
  ArrayType type = typeOf(entity.value);
  if (int64_t parts = 0; isTooLarge(type, parts, 0))
    return reporter.error(loc, "limit: a type may have at most " +
                                   Twine(maxTypeParts) + " parts, nested " +
                                   Twine(syntax::maxNesting) + " deep");
  const Shape &shape = type.getShape();
  if (int64_t(shape.size()) > maxRank)
    return reporter.error(loc, "limit: this array has more than " +
                                   Twine(maxRank) + " axes");
  if (shape.isTooLarge())
    return reporter.error(loc, "limit: a dimension of this array is too large");
  return entity;
}

Value Elaborator::force(Entity entity, Type hint, Location loc) {
  if (!entity.pending)
    return entity.value;
  Pending &pending = *entity.pending;
  if (hint)
    hint = unifier.resolve(hint);
  if (entity.is(Pending::Number))
    return elaborateLiteral(cast<LiteralOp>(pending.op));
  if (entity.is(Pending::Postponed))
    return elaborateNow(pending.op, *pending.scope, hint).value;
  return forceFunction(pending, hint, loc);
}

Value Elaborator::forceOperand(Value operand, Scope &scope, Type hint) {
  return force(lookUp(operand, scope), hint, operand.getLoc());
}

Value Elaborator::fillRegion(Region &region, ArrayRef<ArrayType> arguments,
                             llvm::function_ref<Value(Block &)> body) {
  OpBuilder::InsertionGuard guard(builder);
  Location loc = region.getLoc();
  Block *block = builder.createBlock(&region);
  for (ArrayType argument : arguments)
    block->addArgument(argument, loc);
  Value value = body(*block);
  if (value)
    YieldOp::create(builder, loc, value);
  return value;
}

Value Elaborator::elaborateAnnotation(AnnotateOp op, Scope &scope) {
  ArrayType expected = translate(op.getExpected(), scope);
  return check(lookUp(op.getValue(), scope), expected, op.getLoc(),
               [&](ArrayType actual) {
                 reportMismatch(op.getLoc(), "this", actual,
                                "its type is given as", expected);
               });
}

static std::string suggestCondition(Type atom) {
  if (atom.isInteger(1))
    return "to choose atom by atom, write (select c a b), or put the if in a "
           "function of scalars";
  if (asQuantified(atom, Quantifier::Sigma))
    return suggestUnboxing(atom);
  return "compare it to get a Bool, as in (!= x 0)";
}

Value Elaborator::elaborateIf(IfOp op, Scope &scope, Type hint) {
  Location loc = op.getLoc();
  auto scalarBool = ArrayType::get(builder.getI1Type());
  Value condition = check(
      lookUp(op.getCondition(), scope), scalarBool, loc, [&](ArrayType actual) {
        reporter.error(
            loc,
            "the condition of if must be a scalar Bool, but it has type " +
                unifier.show(actual),
            {suggestCondition(unifier.resolve(actual.getAtom()))});
      });
  if (!condition)
    return nullptr;
  auto result = IfOp::create(builder, loc, placeholder, condition);
  Value first = fillRegion(result.getThenRegion(), {}, [&](Block &) {
    return force(elaborateBlock(op.getThenRegion().front(), openScope(&scope)),
                 hint, loc);
  });
  if (!first)
    return nullptr;
  result.getResult().setType(first.getType());
  Value second = fillRegion(result.getElseRegion(), {}, [&](Block &) {
    return check(elaborateBlock(op.getElseRegion().front(), openScope(&scope)),
                 typeOf(first), loc, [&](ArrayType actual) {
                   reportMismatch(loc, "the second branch of if", actual,
                                  "the first has", typeOf(first));
                 });
  });
  return second ? result.getResult() : nullptr;
}
