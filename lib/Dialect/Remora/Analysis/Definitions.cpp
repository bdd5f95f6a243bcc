//===- Definitions.cpp - Definitions, entries and their edges -------------===//

#include "Elaborator.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "remora/Dialect/Remora/IR/Transfinite.h"
#include "remora/Dialect/Remora/IR/TypeSyntax.h"

using namespace mlir;
using namespace remora;
using namespace remora::inference;

Elaborator::Elaborator(Draft &draft)
    : draft(draft), unifier(draft.unifier), reporter(draft.reporter),
      context(draft.source.getContext()), builder(context),
      placeholder(UnknownType::get(context)),
      hasOrdinals(mayBeTransfinite(draft.source)) {
  for (DefOp def : draft.source.getOps<DefOp>())
    if (auto position = def.getLoc()->findInstanceOf<FileLineColLoc>();
        position && def.getLibrary())
      reporter.libraryFile = position.getFilename();
}

/// Whether uses of `def` need only its written type, so that it may recurse.
static bool isDeclared(DefOp def) {
  return isa<ArrayType>(def.getType()) && def.isAbstraction() &&
         !def.getLibrary();
}

void Elaborator::elaborateModule() {
  for (Operation &op : draft.source.getOps()) {
    auto def = dyn_cast<DefOp>(op);
    if (!def)
      elaborateEntry(&op);
    else if (!def.getLibrary()) {
      OpBuilder::InsertionGuard guard(builder);
      builder.setInsertionPointToEnd(draft.scratch->getBody());
      if (isDeclared(def))
        draftDefinition(def);
      else
        elaborateDefinition(def, def.getLoc());
    }
  }
  settlePromotions(0, draft.source.getLoc());
  adaptLargeIntegers();
  if (!reporter.hasFailed)
    closeModule();
  if (!reporter.hasFailed && settle(hasUnappliedFunction))
    accept(rows.propagate());
  // A wrong form may hide in a function that nothing uses.
  draft.source.walk([&](InvalidOp) { reporter.hasFailed = true; });
}

/// Such an integer cannot be an Int that is then converted, so where it would
/// be, it has the float's type from the start.
void Elaborator::adaptLargeIntegers() {
  for (Type large : largeIntegers)
    for (const auto &[from, to] : openPromotions)
      if (unifier.resolve(from) == unifier.resolve(large) &&
          atoms::floats.includes(unifier.getPossible(to)))
        unifier.unify(from, to, draft.source.getLoc());
  if (!largeIntegers.empty())
    settlePromotions(0, draft.source.getLoc());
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

Entity Elaborator::elaborateDefinition(DefOp def, Location use) {
  auto reportCycle = [&] {
    StringRef name = def.getDisplayName();
    if (!def.isAbstraction())
      return reporter.error(use, name + " is defined in terms of itself");
    return reporter.error(
        use,
        name + " is recursive, so it must give the types of all its "
               "parameters and of its result",
        {("as in (define (" + name + " (n Int) : Int) ...)").str()});
  };

  if (!draft.definitions.contains(def) && mayStayPending(def)) {
    auto [found, isNew] = pendingDefinitions.try_emplace(def, nullptr);
    if (!isNew)
      return found->second ? Entity(found->second) : reportCycle();
    // What this leaves in the scratch module is never copied.
    OpBuilder::InsertionGuard guard(builder);
    builder.setInsertionPointToEnd(draft.scratch->getBody());
    size_t firstPending = pendings.size();
    Entity entity = elaborateBlock(def.getBody().front(), openScope(nullptr));
    if (entity.pending && !entity.is(Pending::Postponed)) {
      for (Pending &pending : llvm::drop_begin(pendings, firstPending))
        if (pending.op->getParentOp() == def)
          pending.anchor = nullptr;
      return pendingDefinitions[def] = entity.pending;
    }
    if (!entity) {
      Instance &failed = startInstance(def, def.getLoc());
      failed.state = Instance::State::Failed;
      draft.definitions[def] = &failed;
    }
  }

  if (isDeclared(def))
    return useInstance(declareDefinition(def), {}, use);
  Instance &instance = draftDefinition(def);
  if (instance.state == Instance::State::Drafting)
    return reportCycle();
  if (instance.state == Instance::State::Failed && !instance.type)
    return nullptr;
  return useInstance(instance, {}, use);
}

Instance &Elaborator::declareDefinition(DefOp def) {
  if (Instance *known = draft.definitions.lookup(def))
    return *known;
  Instance &instance = startInstance(def, def.getLoc());
  draft.definitions[def] = &instance;
  instance.isWholeDefinition = true;
  instance.state = Instance::State::Declared;
  instance.type = dyn_cast<ArrayType>(def.getType());
  return instance;
}

Instance &Elaborator::draftDefinition(DefOp def) {
  Instance &instance = declareDefinition(def);
  if (instance.state != Instance::State::Declared)
    return instance;
  instance.state = Instance::State::Drafting;
  ArrayType declared = instance.type;

  auto hidden = reporter.enterDefinition();
  draftInstance(instance, unifier.tick(), [&]() -> Value {
    size_t firstPromotion = openPromotions.size();
    Entity body = elaborateBlock(def.getBody().front(), openScope(nullptr));
    Value value =
        !declared ? force(body, nullptr, def.getLoc())
                  : check(body, declared, def.getLoc(), [&](ArrayType actual) {
                      reportMismatch(def.getLoc(), def.getDisplayName(), actual,
                                     "its type is given as", declared);
                    });
    if (!value || def.isAbstraction())
      return value;
    // A value is computed once, so all its uses share one type. The first use
    // of a computed function may still decide that type.
    settlePromotions(firstPromotion, def.getLoc());
    if (containsType(typeOf(value), llvm::IsaPred<FnType>))
      hasUnappliedFunction = true;
    else
      unifier.applyDefaults(typeOf(value));
    unifier.age(typeOf(value), 0);
    return value;
  });
  return instance;
}

ArrayType Elaborator::tryDefinition(DefOp def) {
  builder.setInsertionPointToEnd(draft.scratch->getBody());
  Value value =
      force(elaborateDefinition(def, def.getLoc()), nullptr, def.getLoc());
  settlePromotions(0, def.getLoc());
  bool isPrincipal = unifier.getSolver().takeWaitingSince(0).empty();
  isPrincipal &= rows.takeSince(0).unknowns.empty();
  return value && isPrincipal ? typeOf(value) : nullptr;
}

void Elaborator::elaborateEntry(Operation *op) {
  OpBuilder::InsertionGuard guard(builder);
  Block *block = draft.scratch->getBody();
  builder.setInsertionPointToEnd(block);
  Block *holder = builder.createBlock(
      &startInstance(nullptr, op->getLoc()).holder.getBody());
  if (!elaborateOp(op, openScope(nullptr)))
    reporter.hasFailed = true;
  else if (holder->empty())
    reporter.error(op->getLoc(), op->getName().getStringRef() +
                                     " must be in a definition or a function");
  else
    draft.entries[op] = &holder->back();
}

bool Elaborator::elaborateForeign(Operation *op, Scope &scope) {
  Location loc = op->getLoc();
  // Inference would rename a variable, but not in the op's attributes.
  auto isUnknown = [](Type type) {
    bool isOpen = isa<UnknownType>(type);
    if (isa<ArrayType>(type))
      forEachFreeVariable(type, [&](Variable) { isOpen = true; });
    return isOpen;
  };
  if (llvm::any_of(op->getOperandTypes(), isUnknown) ||
      llvm::any_of(op->getResultTypes(), isUnknown) ||
      llvm::any_of(op->getRegions(), [&](Region &region) {
        return llvm::any_of(region, [&](Block &block) {
          return llvm::any_of(block.getArgumentTypes(), isUnknown);
        });
      })) {
    reporter.error(loc,
                   op->getName().getStringRef() +
                       " cannot carry a value whose type is left to inference; "
                       "use remora.from_tensor and remora.to_tensor");
    return false;
  }

  Operation *copy = builder.insert(op->cloneWithoutRegions(foreignBlocks));
  for (OpOperand &operand : op->getOpOperands())
    copy->setOperand(operand.getOperandNumber(),
                     lookUp(operand.get(), scope).value);
  auto bind = [&](Value original, Value drafted, Scope &where) {
    if (auto array = dyn_cast<ArrayType>(original.getType()))
      drafted.setType(translate(array, scope));
    where.values[original] = drafted;
  };
  for (auto [original, drafted] :
       llvm::zip(op->getResults(), copy->getResults()))
    bind(original, drafted, scope);

  // Going on after an error lets one run report each top-level expression's.
  bool isValid = true;
  for (auto [region, drafted] :
       llvm::zip(op->getRegions(), copy->getRegions())) {
    OpBuilder::InsertionGuard guard(builder);
    Scope &inner = openScope(&scope);
    for (Block &block : region) {
      Block *blockCopy = builder.createBlock(&drafted, drafted.end());
      foreignBlocks.map(&block, blockCopy);
      for (BlockArgument argument : block.getArguments())
        bind(argument,
             blockCopy->addArgument(argument.getType(), argument.getLoc()),
             inner);
    }
    for (Block &block : region) {
      builder.setInsertionPointToEnd(foreignBlocks.lookup(&block));
      for (Operation &nested : block) {
        if (elaborateOp(&nested, inner))
          continue;
        isValid = false;
        for (Value result : nested.getResults())
          inner.values[result] = nullptr;
      }
    }
  }
  return isValid;
}

/// The attribute `name` of the function argument that `value` is, if any.
static Attribute findArgumentAttribute(Value value, StringRef name) {
  auto argument = dyn_cast<BlockArgument>(value);
  if (!argument || !argument.getOwner()->isEntryBlock())
    return nullptr;
  auto function =
      dyn_cast<FunctionOpInterface>(argument.getOwner()->getParentOp());
  return function ? function.getArgAttr(argument.getArgNumber(), name)
                  : nullptr;
}

/// The atom that a tensor or a scalar holds: `preferred` if it can.
static Type getAtomOfBuiltin(Type type, std::optional<Atom> preferred) {
  MLIRContext *context = type.getContext();
  Type element = getElementTypeOrSelf(type);
  bool fits = preferred && getStorageType(context, *preferred) == element;
  return getAtomType(context, fits ? *preferred : *findUsualAtom(element));
}

bool Elaborator::elaborateFromTensor(FromTensorOp op, Scope &scope) {
  SmallVector<Variable> universals = bindUniversals(op.getBindsAttr(), scope);
  SmallVector<Value> tensors;
  SmallVector<Type> types;
  for (auto [tensor, array] : llvm::zip(op.getTensors(), op.getArrays())) {
    tensors.push_back(lookUp(tensor, scope).value);
    if (auto written = dyn_cast<ArrayType>(array.getType())) {
      types.push_back(translate(written, scope));
      continue;
    }
    auto name = dyn_cast_if_present<StringAttr>(
        findArgumentAttribute(tensor, "remora.atom"));
    Type atom = getAtomOfBuiltin(
        tensor.getType(), name ? findAtom(name.getValue()) : std::nullopt);
    Attribute adapts = findArgumentAttribute(tensor, "remora.adapts");
    if (adapts)
      atom = unifier.makeAtom(
          {isa<FloatType>(atom) ? atoms::floats : atoms::numbers,
           /*isLiteral=*/true});
    if (adapts == builder.getStringAttr("exceeds_int")) {
      largeIntegers.push_back(atom);
      unifier.getBounds(atom)->isLarge = true;
    }
    Shape shape;
    if (auto ranked = dyn_cast<RankedTensorType>(tensor.getType()))
      for (int64_t extent : ranked.getShape())
        shape.append(ShapedType::isDynamic(extent) ? unifier.makeDims(1)
                                                   : Shape{Dim(extent)});
    for (const Letter &extent : shape.getLetters())
      if (std::optional<Variable> unknown = asUnknown(extent))
        rows.declare({*unknown, RowSolver::Role::Fixed, 0});
    types.push_back(ArrayType::get(atom, shape));
  }
  auto drafted = FromTensorOp::create(builder, op.getLoc(), types, tensors,
                                      getBindsAttr(context, universals));
  for (auto [array, value] : llvm::zip(op.getArrays(), drafted.getArrays()))
    scope.values[array] = Value(value);
  return true;
}

bool Elaborator::elaborateToTensor(ToTensorOp op, Scope &scope) {
  Location loc = op.getLoc();
  Value array = forceOperand(op.getArray(), scope);
  if (!array)
    return false;
  if (Shape tagged = typeOf(array).getShape(); withoutBases(tagged) != tagged)
    array = stretch(array, 0, withoutBases(tagged), loc);
  Type atom =
      getAtomOfBuiltin(op.getType(), asBaseAtom(typeOf(array).getAtom()));
  Shape shape;
  if (auto ranked = dyn_cast<RankedTensorType>(op.getType()))
    for (int64_t extent : ranked.getShape())
      shape.append(ShapedType::isDynamic(extent) ? unifier.makeDims(1)
                                                 : Shape{Dim(extent)});
  auto expected = ArrayType::get(atom, shape);
  array = check(array, expected, loc, [&](ArrayType actual) {
    reportMismatch(loc, "this", actual, "the tensor needs", expected);
  });
  if (array)
    scope.values[op] =
        Value(ToTensorOp::create(builder, loc, op.getType(), array));
  return bool(array);
}

bool Elaborator::elaborateEmit(EmitOp op, Scope &scope) {
  Value value = forceOperand(op.getValue(), scope);
  if (!value)
    return false;
  EmitOp::create(builder, op.getLoc(), value, op.getIsResult());
  hasUnappliedFunction |= containsType(typeOf(value), llvm::IsaPred<FnType>);
  return true;
}

bool Elaborator::settle(bool anyAnswer) {
  Solver &solver = unifier.getSolver();
  std::vector<Solver::Equation> waiting = solver.getWaiting();
  Solver::Outcome conflict = solver.settle(anyAnswer);
  if (!conflict)
    return true;
  std::string shapes = "the shapes here";
  for (const Solver::Equation &equation : waiting)
    if (equation.origin == conflict->origin)
      shapes =
          unifier.show(equation.left) + " and " + unifier.show(equation.right);
  std::string problem;
  switch (conflict->kind) {
  case Solver::Conflict::Ambiguous:
    problem = "there is more than one way to match " + shapes;
    break;
  case Solver::Conflict::Nonlinear:
    problem = "matching " + shapes + " would take factoring a product of sizes";
    break;
  case Solver::Conflict::TooHard:
    problem = "limit: the search for a way to match " + shapes + " is too long";
    break;
  default:
    reporter.error(unifier.getLocation(conflict->origin),
                   "no sizes make " + shapes + " match");
    return false;
  }
  reporter.error(
      unifier.getLocation(conflict->origin), problem,
      {"give the sizes with an annotation, (e : TYPE), or with i-app"});
  return false;
}
