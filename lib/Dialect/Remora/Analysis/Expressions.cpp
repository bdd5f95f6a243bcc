//===- Expressions.cpp - Blocks, ops and their forcing --------------------===//

#include "Expressions.h"
#include "Applications.h"
#include "Broadcasts.h"
#include "Coercions.h"
#include "Data.h"
#include "Einsums.h"
#include "Entries.h"
#include "Functions.h"
#include "Hints.h"
#include "Messages.h"
#include "Parts.h"
#include "Polymorphism.h"
#include "Sizes.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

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

/// The one user of `op`, if that is in its block.
static Operation *getNearbyUser(Operation *op) {
  Operation *user = op->hasOneUse() ? *op->user_begin() : nullptr;
  return user && user->getBlock() == op->getBlock() ? user : nullptr;
}

/// Whether `op` can be postponed until `user` says what type it expects.
static bool mayWaitFor(Operation *op, Operation *user) {
  // An application may read or print, so it waits only if that keeps its place.
  if (isa<ApplyOp, LetSizeOp, CoerceOp>(op))
    return user == op->getNextNode() && isa<YieldOp, AnnotateOp, HideOp>(user);
  return isa<FrameOp, RecordOp, BoxOp, UnboxOp, IfOp, FnOp, TypeFnOp, IndexFnOp,
             HideOp>(op);
}

static Entity findPendingForm(ElaborationState &state, Operation *op,
                              Scope &scope) {
  if (isa<ArrayType>(op->getResult(0).getType()))
    return nullptr;
  Operation *user = getNearbyUser(op);
  if (auto literal = dyn_cast<LiteralOp>(op))
    return literal.getShape().empty()
               ? state.pendings.make(Pending::Number, op, scope)
               : nullptr;
  if (auto primitive = dyn_cast<PrimitiveOp>(op)) {
    Pending *builtin = state.pendings.make(Pending::Builtin, op, scope);
    for (const Term &index : getTerms(primitive.getTerms()))
      builtin->indices.push_back(
          state.rows.fillHoles(scope.translate(index), op->getLoc()));
    return builtin;
  }
  if (isa<FnOp>(op) && llvm::any_of(op->getRegion(0).getArgumentTypes(),
                                    llvm::IsaPred<UnknownType>)) {
    Pending *lambda = state.pendings.make(Pending::Lambda, op, scope);
    lambda->isShared = !user || isa<DefOp>(op->getParentOp());
    return lambda;
  }
  if (isa<FrameOp>(op) && op->getNumOperands() &&
      llvm::all_of(op->getOperands(), [&](Value cell) {
        return state.scopes.lookUp(cell, scope).isPendingFunction();
      })) {
    for (Value cell : op->getOperands())
      state.scopes.lookUp(cell, scope).pending->isShared = true;
    return state.pendings.make(Pending::Functions, op, scope);
  }
  return user && mayWaitFor(op, user)
             ? state.pendings.make(Pending::Postponed, op, scope)
             : nullptr;
}

static Value elaborateAnnotation(ElaborationState &state, AnnotateOp op,
                                 Scope &scope) {
  ArrayType expected = scope.translate(op.getExpected());
  return check(state, state.scopes.lookUp(op.getValue(), scope), expected,
               op.getLoc(), [&](ArrayType actual) {
                 reportMismatch(state.draft, op.getLoc(), "this", actual,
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

static Value elaborateIf(ElaborationState &state, IfOp op, Scope &scope,
                         Type hint) {
  Unifier &unifier = state.unifier;
  DraftBuilder &builder = state.builder;
  Location loc = op.getLoc();
  auto scalarBool = ArrayType::get(builder.getI1Type());
  Value condition = check(
      state, state.scopes.lookUp(op.getCondition(), scope), scalarBool, loc,
      [&](ArrayType actual) {
        state.reporter.error(
            loc,
            "the condition of if must be a scalar Bool, but it has type " +
                unifier.show(actual),
            {suggestCondition(unifier.resolve(actual.getAtom()))});
      });
  if (!condition)
    return nullptr;
  auto result = IfOp::create(builder, loc, builder.getPlaceholder(), condition);
  Value first = builder.fillRegion(result.getThenRegion(), {}, [&](Block &) {
    return force(state,
                 elaborateBlock(state, op.getThenRegion().front(),
                                state.scopes.open(&scope)),
                 hint, loc);
  });
  if (!first)
    return nullptr;
  result.getResult().setType(first.getType());
  Value second = builder.fillRegion(result.getElseRegion(), {}, [&](Block &) {
    return check(state,
                 elaborateBlock(state, op.getElseRegion().front(),
                                state.scopes.open(&scope)),
                 unifier.typeOf(first), loc, [&](ArrayType actual) {
                   reportMismatch(state.draft, loc, "the second branch of if",
                                  actual, "the first has",
                                  unifier.typeOf(first));
                 });
  });
  return second ? result.getResult() : nullptr;
}

/// `value`, or null if its type is past a limit.
static Value checkLimits(ElaborationState &state, Value value, Location loc) {
  ArrayType type = state.unifier.typeOf(value);
  if (int64_t parts = 0; isTooLarge(type, parts, 0))
    return state.reporter.error(
        loc, "limit: a type may have at most " + Twine(maxTypeParts) +
                 " parts, nested " + Twine(syntax::maxNesting) + " deep");
  const Shape &shape = type.getShape();
  if (int64_t(shape.size()) > maxRank)
    return state.reporter.error(loc, "limit: this array has more than " +
                                         Twine(maxRank) + " axes");
  if (shape.isTooLarge())
    return state.reporter.error(
        loc, "limit: a dimension of this array is too large");
  return value;
}

static Entity elaborateNow(ElaborationState &state, Operation *op, Scope &scope,
                           Type hint) {
  DraftBuilder &builder = state.builder;
  Location loc = op->getLoc();
  auto written = dyn_cast<ArrayType>(op->getResult(0).getType());
  Entity entity =
      llvm::TypeSwitch<Operation *, Entity>(op)
          .Case([&](LiteralOp op) { return elaborateLiteral(state, op); })
          .Case([&](ConstantOp op) -> Value {
            ShapedType tensor = op.getValue().getType();
            Type atom = written ? written.getAtom() : tensor.getElementType();
            return ConstantOp::create(
                builder, loc,
                ArrayType::get(atom, Shape::ofExtents(tensor.getShape())),
                op.getValue());
          })
          .Case([&](DimOp op) -> Value {
            Dim dim = std::get<Dim>(scope.translate(op.getDim().getValue()));
            return DimOp::create(
                builder, loc, ArrayType::get(builder.getI64Type()),
                DimAttr::get(state.context, dim), op.getIsSigned());
          })
          .Case([&](PrimitiveOp op) -> Value {
            std::vector<Term> terms = getTerms(op.getTerms());
            for (Term &term : terms)
              term = scope.translate(term);
            return PrimitiveOp::create(builder, loc, scope.translate(written),
                                       op.getPrimitive(), terms);
          })
          .Case([&](RefOp op) { return state.definitions.use(op); })
          .Case([&](FnOp op) {
            auto type = dyn_cast_if_present<FnType>(hint);
            return elaborateFunction(
                state, op, scope, makeCells(state, op, scope), {},
                type ? type.getResult().getAtom() : nullptr);
          })
          .Case([&](FrameOp op) {
            return elaborateFrame(state, op, scope, hint);
          })
          .Case([&](RecordOp op) {
            return elaborateRecord(state, op, scope, hint);
          })
          .Case([&](FieldOp op) { return elaborateField(state, op, scope); })
          .Case([&](BoxOp op) { return elaborateBox(state, op, scope, hint); })
          .Case([&](UnboxOp op) {
            return elaborateUnbox(state, op, scope, hint);
          })
          .Case([&](LetSizeOp op) {
            return elaborateLetSize(state, op, scope, hint);
          })
          .Case(
              [&](HideOp op) { return elaborateHide(state, op, scope, hint); })
          .Case([&](CoerceOp op) {
            return elaborateCoercion(state, op, scope, hint);
          })
          .Case([&](AtOp op) { return elaborateAt(state, op, scope); })
          .Case([&](SetOp op) { return elaborateSet(state, op, scope); })
          .Case([&](WithOp op) { return elaborateWith(state, op, scope); })
          .Case([&](IfOp op) { return elaborateIf(state, op, scope, hint); })
          .Case([&](AnnotateOp op) {
            return elaborateAnnotation(state, op, scope);
          })
          .Case([&](ApplyOp op) {
            return elaborateApply(state, op, scope, hint);
          })
          .Case([&](EinsumOp op) { return elaborateEinsum(state, op, scope); })
          .Case([&](BroadcastOp op) {
            return elaborateBroadcast(state, op, scope, hint);
          })
          .Case([&](MarkOp op) { return elaborateMark(state, op, scope); })
          .Case<TypeFnOp, IndexFnOp>([&](Operation *) {
            return elaborateAbstraction(state, op, scope, hint);
          })
          .Case<TypeAppOp, IndexAppOp>([&](Operation *) {
            return elaborateInstantiation(state, op, scope);
          })
          .Case([&](InvalidOp) {
            state.reporter.hasFailed = true;
            return nullptr;
          })
          .Default([&](Operation *) {
            return state.reporter.error(
                loc, op->getName().getStringRef() +
                         " belongs to a stage after inference");
          });
  if (!entity.value)
    return entity;
  if (state.unifier.getRows().hasBounds() && !state.rows.propagate())
    return nullptr;
  return checkLimits(state, entity.value, loc);
}

bool inference::elaborateOp(ElaborationState &state, Operation *op,
                            Scope &scope) {
  for (Value operand : op->getOperands())
    if (!state.scopes.lookUp(operand, scope))
      return false;
  if (auto fromTensor = dyn_cast<FromTensorOp>(op))
    return elaborateFromTensor(state, fromTensor, scope);
  if (auto toTensor = dyn_cast<ToTensorOp>(op))
    return elaborateToTensor(state, toTensor, scope);
  if (auto emit = dyn_cast<EmitOp>(op))
    return elaborateEmit(state, emit, scope);
  if (!isa_and_present<RemoraDialect>(op->getDialect()))
    return elaborateForeign(state, op, scope);
  if (op->getNumResults() != 1 ||
      !isa<ArrayType, UnknownType>(op->getResult(0).getType())) {
    state.reporter.error(op->getLoc(), "inference cannot take " +
                                           op->getName().getStringRef() +
                                           " here");
    return false;
  }

  Entity entity = findPendingForm(state, op, scope);
  auto written = dyn_cast<ArrayType>(op->getResult(0).getType());
  if (written)
    written = scope.translate(written);
  if (!entity)
    entity =
        elaborateNow(state, op, scope, written ? written.getAtom() : nullptr);
  if (entity && written)
    entity = check(state, entity, written, op->getLoc(), [&](ArrayType actual) {
      reportMismatch(state.draft, op->getLoc(), "this", actual,
                     "its result is written as", written);
    });
  scope.values[op->getResult(0)] = entity;
  return bool(entity);
}

Entity inference::elaborateBlock(ElaborationState &state, Block &block,
                                 Scope &scope) {
  for (Operation &op : block.without_terminator())
    if (!elaborateOp(state, &op, scope))
      return nullptr;
  return state.scopes.lookUp(block.back().getOperand(0), scope);
}

Value inference::force(ElaborationState &state, Entity entity, Type hint,
                       Location loc) {
  if (!entity.pending)
    return entity.value;
  Pending &pending = *entity.pending;
  if (hint)
    hint = state.unifier.resolve(hint);
  if (entity.is(Pending::Number))
    return elaborateLiteral(state, cast<LiteralOp>(pending.op));
  if (entity.is(Pending::Postponed))
    return force(state, elaborateNow(state, pending.op, *pending.scope, hint),
                 hint, loc);
  return forceFunction(state, pending, hint, loc);
}

Value inference::forceOperand(ElaborationState &state, Value operand,
                              Scope &scope, Type hint) {
  return force(state, state.scopes.lookUp(operand, scope), hint,
               operand.getLoc());
}
