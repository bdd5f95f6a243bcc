//===- Definitions.cpp - Definitions and their uses -----------------------===//

#include "Definitions.h"
#include "ElaborationState.h"
#include "Expressions.h"
#include "Instances.h"
#include "Messages.h"
#include "Polymorphism.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

/// Whether uses of `def` need only its written type, so that it may recurse.
static bool isDeclared(DefOp def) {
  return isa<ArrayType>(def.getType()) && def.isAbstraction() &&
         !def.getLibrary();
}

/// Whether a definition is just a literal, functions without types, or another
/// name, all of which may stay pending.
static bool mayStayPending(DefOp def) {
  return isa<UnknownType>(def.getType()) &&
         llvm::all_of(
             def.getBody().front().without_terminator(), [](Operation &op) {
               if (!op.hasOneUse() ||
                   !isa<UnknownType>(op.getResult(0).getType()))
                 return false;
               if (auto literal = dyn_cast<LiteralOp>(op))
                 return literal.getShape().empty() &&
                        isa<YieldOp>(*op.user_begin());
               if (isa<FnOp>(op))
                 return llvm::any_of(op.getRegion(0).getArgumentTypes(),
                                     llvm::IsaPred<UnknownType>);
               return isa<PrimitiveOp, RefOp, FrameOp>(op);
             });
}

Entity Definitions::use(DefOp def, Location loc) {
  auto reportCycle = [&] {
    StringRef name = def.getDisplayName();
    if (!def.isAbstraction())
      return state.reporter.error(loc, name + " is defined in terms of itself");
    return state.reporter.error(
        loc,
        name + " is recursive, so it must give the types of all its "
               "parameters and of its result",
        {("as in (define (" + name + " (n Int) : Int) ...)").str()});
  };

  if (!state.draft.definitions.contains(def) && mayStayPending(def)) {
    auto [found, isNew] = pendingDefinitions.try_emplace(def, nullptr);
    if (!isNew)
      return found->second ? Entity(found->second) : reportCycle();
    // What this leaves in the scratch module is never copied.
    OpBuilder::InsertionGuard guard(state.builder);
    state.builder.setInsertionPointToEnd(state.draft.scratch->getBody());
    size_t firstPending = state.pendings.getCount();
    Entity entity = elaborateBlock(state, def.getBody().front(),
                                   state.scopes.open(nullptr));
    if (entity.pending && !entity.is(Pending::Postponed)) {
      state.pendings.moveToTopLevel(def, firstPending);
      return pendingDefinitions[def] = entity.pending;
    }
    if (!entity) {
      Instance &failed = state.builder.startInstance(def, def.getLoc());
      failed.state = Instance::State::Failed;
      state.draft.definitions[def] = &failed;
    }
  }

  if (isDeclared(def))
    return useInstance(state, declare(def), {}, loc);
  Instance &instance = draftOnce(def);
  if (instance.state == Instance::State::Drafting)
    return reportCycle();
  if (instance.state == Instance::State::Failed && !instance.type)
    return nullptr;
  return useInstance(state, instance, {}, loc);
}

Entity Definitions::use(RefOp ref) {
  return use(
      symbols.lookupNearestSymbolFrom<DefOp>(ref, ref.getDefinitionAttr()),
      ref.getLoc());
}

void Definitions::elaborate(DefOp def) {
  OpBuilder::InsertionGuard guard(state.builder);
  state.builder.setInsertionPointToEnd(state.draft.scratch->getBody());
  if (isDeclared(def))
    draftOnce(def);
  else
    use(def, def.getLoc());
}

Instance &Definitions::declare(DefOp def) {
  if (Instance *known = state.draft.definitions.lookup(def))
    return *known;
  Instance &instance = state.builder.startInstance(def, def.getLoc());
  state.draft.definitions[def] = &instance;
  instance.isWholeDefinition = true;
  instance.state = Instance::State::Declared;
  instance.type = dyn_cast<ArrayType>(def.getType());
  return instance;
}

Instance &Definitions::draftOnce(DefOp def) {
  Unifier &unifier = state.unifier;
  Instance &instance = declare(def);
  if (instance.state != Instance::State::Declared)
    return instance;
  instance.state = Instance::State::Drafting;
  ArrayType declared = instance.type;

  auto hidden = state.reporter.enterDefinition();
  draftInstance(state, instance, unifier.tick(), [&]() -> Value {
    size_t firstPromotion = state.promotions.getOpenCount();
    Entity body = elaborateBlock(state, def.getBody().front(),
                                 state.scopes.open(nullptr));
    Value value =
        !declared
            ? force(state, body, nullptr, def.getLoc())
            : check(state, body, declared, def.getLoc(), [&](ArrayType actual) {
                reportMismatch(state.draft, def.getLoc(), def.getDisplayName(),
                               actual, "its type is given as", declared);
              });
    if (!value || def.isAbstraction())
      return value;
    // A value is computed once, so all its uses share one type. The first use
    // of a computed function may still decide that type.
    state.promotions.settle(firstPromotion, def.getLoc());
    if (containsType(unifier.typeOf(value), llvm::IsaPred<FnType>)) {
      state.draft.hasUnappliedFunction = true;
    } else {
      state.promotions.close(firstPromotion, def.getLoc());
      unifier.applyDefaults(unifier.typeOf(value));
    }
    unifier.age(unifier.typeOf(value), 0);
    return value;
  });
  return instance;
}

ArrayType Definitions::findMostGeneralType(DefOp def) {
  Unifier &unifier = state.unifier;
  state.builder.setInsertionPointToEnd(state.draft.scratch->getBody());
  Value value = force(state, use(def, def.getLoc()), nullptr, def.getLoc());
  state.promotions.close(0, def.getLoc());
  bool isPrincipal = unifier.getSolver().takeWaitingSince(0).empty();
  isPrincipal &= unifier.getRows().takeSince(0).unknowns.empty();
  return value && isPrincipal ? unifier.typeOf(value) : nullptr;
}
